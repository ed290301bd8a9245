"""Exact and proved computation with the invariant measures of iterated function systems."""

from exactifs.chaos.game import chaos_game, estimate_moments
from exactifs.chaos.validation import validate
from exactifs.dimensions.attractor import dimension
from exactifs.dimensions.bounds import UpperBound
from exactifs.dimensions.exponents import entropy, lyapunov_exponent, measure_dimension
from exactifs.foundations.enclosure import Enclosure
from exactifs.foundations.estimate import Estimate
from exactifs.foundations.exceptions import (
    ContractionError,
    ExactIFSError,
    InputError,
    LimitError,
    NotClosedError,
    PrecisionError,
    UnsupportedError,
)
from exactifs.integration.distribution import cdf, mass
from exactifs.integration.integrate import integrate
from exactifs.integration.iterates import transfer_iterate
from exactifs.moment_theory.derivatives import moment_derivatives
from exactifs.moment_theory.matrices import moment_operator
from exactifs.moment_theory.moments import moments
from exactifs.systems.catalogue import catalogue
from exactifs.systems.gifs import GIFS
from exactifs.systems.graph import GraphIFS
from exactifs.systems.ifs import IFS

__version__ = "0.1.0"

__all__ = [
    "GIFS",
    "IFS",
    "ContractionError",
    "Enclosure",
    "Estimate",
    "ExactIFSError",
    "GraphIFS",
    "InputError",
    "LimitError",
    "NotClosedError",
    "PrecisionError",
    "UnsupportedError",
    "UpperBound",
    "catalogue",
    "cdf",
    "chaos_game",
    "dimension",
    "entropy",
    "estimate_moments",
    "integrate",
    "lyapunov_exponent",
    "mass",
    "measure_dimension",
    "moment_derivatives",
    "moment_operator",
    "moments",
    "transfer_iterate",
    "validate",
]
