"""Proved signs of constants, and proofs that an expression vanishes."""

from functools import lru_cache

import sympy
from flint import ctx

from exactifs.foundations.balls import ball
from exactifs.foundations.exceptions import InputError
from exactifs.foundations.fields import exact_field
from exactifs.foundations.moran import moran
from exactifs.foundations.symbols import substitute


def sign(constant: sympy.Expr) -> int | None:
    """Return -1, 0 or 1 for a real constant, or None if that could not be proved.

    >>> sign(sympy.sqrt(2) + sympy.sqrt(3) - sympy.sqrt(5 + 2 * sympy.sqrt(6)))
    0
    """
    if constant.is_Rational:
        return (constant.p > 0) - (constant.p < 0)
    if constant.free_symbols:
        return None
    if constant in (sympy.oo, -sympy.oo):
        return 1 if constant > 0 else -1
    for precision in (64, 512, 16384):
        with ctx.workprec(precision):
            value = ball(constant)
        if value > 0 or value < 0:
            return 1 if value > 0 else -1
        if precision == 512 and vanishes(constant):
            return 0
    return None


def is_less(a: sympy.Expr, b: sympy.Expr) -> bool:
    """Return True if a < b is proved."""
    return a != b and sign(b - a) == 1


def is_at_most(a: sympy.Expr, b: sympy.Expr) -> bool:
    """Return True if a <= b is proved."""
    return a == b or sign(b - a) in (0, 1)


def is_real(constant: sympy.Expr) -> bool:
    """Return True if a constant is proved to be a finite real number."""
    for precision in (64, 2048):
        with ctx.workprec(precision):
            if ball(constant).is_finite():
                return True
    return False


@lru_cache(maxsize=1024)
def vanishes(expression: sympy.Expr) -> bool:
    """Return True if an expression is proved to be zero, for all values of its symbols."""
    if expression.is_Rational:
        return expression == 0
    if _visibly_nonzero(expression):
        return False
    equations = [sum(r**root for r in root.args) - 1 for root in expression.atoms(moran)]
    candidates = [expression, *[expression + k * zero for zero in equations for k in (1, -1)]]
    try:
        field = exact_field(candidates)
        if any(field.is_zero(field(candidate)) for candidate in candidates):
            return True
    except (ZeroDivisionError, InputError):
        return False
    return sympy.count_ops(expression) < 200 and sympy.simplify(expression) == 0


def _visibly_nonzero(expression: sympy.Expr) -> bool:
    symbols = sorted(expression.free_symbols, key=str)
    point = {s: sympy.Rational(17 + 6 * k, 97 + 10 * k) for k, s in enumerate(symbols)}
    with ctx.workprec(128):
        return 0 not in ball(substitute(expression, point))
