"""SymPy expressions as functions of NumPy arrays."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import sympy

from exactifs.foundations.enclosure import enclose_constant
from exactifs.foundations.evaluation import RELATIONS
from exactifs.foundations.exceptions import LimitError
from exactifs.foundations.printing import brief

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "Abs": np.abs,
    "Min": lambda *values: reduce(np.minimum, values),
    "Max": lambda *values: reduce(np.maximum, values),
    # Rounding may carry an argument just past the end of its proved range.
    "asin": lambda u: np.arcsin(np.clip(u, -1, 1)),
    "acos": lambda u: np.arccos(np.clip(u, -1, 1)),
    "atan": np.arctan,
    "atan2": np.arctan2,
    "cot": lambda u: 1 / np.tan(u),
    "erf": np.vectorize(math.erf, otypes=[float]),
}


def to_float(constant: sympy.Expr) -> float:
    """Return the nearest hardware float."""
    if constant.is_infinite:
        return float(constant)
    try:
        return (
            constant.p / constant.q
            if constant.is_Rational
            else float(enclose_constant(constant, 20))
        )
    except OverflowError:
        raise LimitError(f"{brief(constant)} is too large for hardware floats") from None


class _Floats:
    def constant(self, value: sympy.Expr) -> float:
        return to_float(value)

    def power(self, base: Any, exponent: sympy.Expr) -> Any:
        if exponent.is_Integer:
            return base ** int(exponent)
        return np.maximum(base, 0) ** to_float(exponent)

    def apply(self, name: str, *arguments: Any) -> Any:
        return (_FUNCTIONS.get(name) or getattr(np, name))(*arguments)

    def compare(self, difference: Any, relation: str) -> Any:
        return RELATIONS[relation](difference, 0)

    def connect(self, name: str, truths: list[Any]) -> Any:
        if name == "Not":
            return np.logical_not(truths[0])
        return reduce(np.logical_and if name == "And" else np.logical_or, truths)

    def select(self, branches: list[tuple[Any, Callable[[], Any]]]) -> Any:
        result: Any = np.nan
        for truth, value in reversed(branches):
            result = np.where(truth, value(), result)
        return result


FLOATS = _Floats()
