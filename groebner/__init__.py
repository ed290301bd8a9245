"""Gröbner bases over the rationals, and exact solutions of polynomial systems."""

from groebner.bases import Basis, basis
from groebner.exceptions import GroebnerError, TimeLimitError
from groebner.solving import solve

__all__ = ["Basis", "GroebnerError", "TimeLimitError", "basis", "solve"]
