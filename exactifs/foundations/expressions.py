"""The expressions that the package accepts, and the checks on their size."""

import math
import re
from functools import lru_cache
from typing import Any

import sympy
from flint import ctx
from sympy.functions.elementary.piecewise import ExprCondPair

from exactifs.foundations import limits
from exactifs.foundations.balls import CONSTANTS, ball
from exactifs.foundations.conversion import exact_number
from exactifs.foundations.evaluation import FUNCTIONS, RELATIONS
from exactifs.foundations.exceptions import InputError, LimitError
from exactifs.foundations.moran import moran
from exactifs.foundations.printing import brief
from exactifs.foundations.symbols import substitute

NAME = re.compile(r"[^\W\d_]\w*")
_NODES = (
    sympy.Add, sympy.Mul, sympy.Pow, sympy.Piecewise, ExprCondPair, sympy.And, sympy.Or,
    sympy.Not, sympy.ITE, sympy.conjugate, sympy.re, sympy.im, moran, *FUNCTIONS.values(),
)  # fmt: skip
_LEAVES = (sympy.I, sympy.true, sympy.false, *CONSTANTS)


def checked(expression: sympy.Basic, depth: int = 0) -> sympy.Basic:
    """Return a SymPy expression with its floats made exact; refuse forms that have no method."""
    if depth > 2 * limits.NESTING:
        raise LimitError(f"the expression is nested too deeply: the limit is {limits.NESTING}")
    if expression.is_Float:
        return exact_number(expression)
    if expression.is_Rational or expression in _LEAVES or isinstance(expression, sympy.CRootOf):
        return expression
    if expression.is_Symbol:
        if not NAME.fullmatch(expression.name):
            raise InputError(
                f"the symbol {expression.name!r} needs a name of letters, digits and underscores"
            )
        return expression
    if isinstance(expression, sympy.AlgebraicNumber):
        return checked(expression.as_expr(), depth + 1)
    if expression in (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        raise InputError("the expression is not finite; is there a division by zero?")
    inequality = expression.is_Relational and expression.rel_op in RELATIONS
    if not (inequality or isinstance(expression, _NODES)):
        raise InputError(
            f"{type(expression).__name__} is not supported in an expression; "
            f"the functions are sqrt, Piecewise, {', '.join(FUNCTIONS)}"
        )
    parts = tuple(checked(part, depth + 1) for part in expression.args)
    if expression.is_Pow:
        _check_power(*parts)
    return expression if parts == expression.args else expression.func(*parts)


def power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """Return base^exponent, unless it is too large."""
    _check_power(base, exponent)
    return base**exponent


def exponential(argument: sympy.Expr) -> sympy.Expr:
    """Return exp(argument), unless it hides a large power: SymPy turns exp(n log b) into b^n."""
    for term in sympy.Add.make_args(argument):
        for logarithm in term.atoms(sympy.log):
            _check_power(logarithm.args[0], term / logarithm)
    return sympy.exp(argument)


def substitute_checked(f: sympy.Basic, values: dict[sympy.Symbol, sympy.Expr]) -> sympy.Basic:
    """Substitute a user's values, checking each power before it is formed."""
    return substitute(f, values, {sympy.Pow: power, sympy.exp: exponential})


def _check_power(base: sympy.Expr, exponent: sympy.Expr) -> None:
    """Refuse a power that would be too large to hold or to expand, before it is formed."""
    times = magnitude(exponent)
    bits, degree, _ = _size(base)
    if bits * times > limits.NUMBER_BITS:
        cause = f"numbers are limited to {limits.NUMBER_BITS:,} bits"
    elif degree * times > limits.DEGREE:
        cause = f"degrees are limited to {limits.DEGREE:,}"
    elif exponent.is_Rational and exponent.q > 1 and bits * exponent.q > 2 * limits.RADICAND_BITS:
        cause = f"a q-th root may be taken of {2 * limits.RADICAND_BITS:,}/q bits"
    else:
        return
    raise LimitError(f"the power ({brief(base)})^({brief(exponent)}) is too large: {cause}")


def check_size(expression: sympy.Expr) -> None:
    """Refuse an expression that would be too large once expanded."""
    for size, limit, unit in zip(
        _size(expression),
        (limits.NUMBER_BITS, limits.DEGREE, limits.EXPANDED_TERMS),
        ("bits in a number", "for the degree", "terms once expanded"),
    ):
        if size > limit:
            raise LimitError(f"{brief(expression)} is too large: the limit is {limit:,} {unit}")


def magnitude(expression: sympy.Expr) -> int:
    """Return roughly the largest constant in an expression, capped at 10^18."""
    if expression.is_Rational:
        return min(-(-abs(expression.p) // expression.q), 10**18)
    largest = max((magnitude(part) for part in _parts(expression)), default=1)
    if isinstance(expression, sympy.Expr) and not expression.free_symbols:
        with ctx.workprec(64):
            size = abs(ball(expression))
            if size.is_finite():
                return max(largest, int(size.upper().min(10**18).upper().ceil().fmpz()))
    return largest


def _parts(expression: sympy.Basic) -> tuple[sympy.Basic, ...]:
    return () if isinstance(expression, sympy.CRootOf) else expression.args


@lru_cache(maxsize=1024)
def _size(expression: Any) -> tuple[int, int, int]:
    """Estimate the bits of the coefficients, the degree and the terms of the expansion."""
    if expression.is_Rational:
        return max(expression.p.bit_length(), expression.q.bit_length()), 0, 1
    if not _parts(expression):
        return 0, 1, 1
    if expression.is_Pow:
        times = magnitude(expression.exp)
        bits, degree, terms = _size(expression.base)
        bits, degree = bits * times, max(degree * times, 1)
        terms = math.comb(min(terms, 10**6) + min(times, 2000) - 1, min(times, 2000))
    else:
        all_bits, degrees, all_terms = zip(*map(_size, expression.args))
        if expression.is_Mul:
            bits, degree, terms = sum(all_bits), sum(degrees), math.prod(all_terms)
        elif expression.is_Add:
            bits, degree, terms = max(all_bits) + 1, max(degrees), sum(all_terms)
        else:
            return max(all_bits), max(*degrees, 1), max(all_terms)
    atoms = len(expression.atoms(sympy.Symbol, sympy.Function, sympy.NumberSymbol, sympy.Pow))
    return bits, degree, min(terms, math.comb(min(degree, 2000) + atoms, atoms))
