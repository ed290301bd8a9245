"""Exact conversion between the number types of Python, SymPy, gmpy2, FLINT and NumPy.

The libraries convert one another's numbers wrongly or not at all, so every crossing is here.
"""

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

import gmpy2
import mpmath
import sympy
from flint import arb, fmpq, fmpz
from gmpy2 import mpq

from exactifs.foundations import limits
from exactifs.foundations.exceptions import InputError, LimitError
from exactifs.foundations.printing import brief, coprime_rational


def to_rational(value: Any) -> sympy.Rational:
    """Return an integer or a fraction in lowest terms, of any library, as a SymPy rational."""
    return coprime_rational(int(value.numerator), int(value.denominator))


def to_fmpq(value: Any) -> fmpq:
    """Return an integer or a fraction of any library as a FLINT rational."""
    return fmpq(int(value.numerator), int(value.denominator))


def to_mpq(value: Any) -> mpq:
    """Return an integer or a fraction of any library as a GMP rational."""
    return mpq(int(value.numerator), int(value.denominator))


def to_arb(value: Any) -> arb:
    """Return a ball, at the working precision, that holds an integer or a fraction."""
    return arb(int(value.numerator)) / arb(int(value.denominator))


def midpoint(ball: arb) -> mpq:
    """Return the exact midpoint of a finite ball."""
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * mpq(2) ** int(exponent)


def endpoints(ball: arb) -> tuple[mpq, mpq]:
    """Return the exact ends of a finite ball."""
    centre, radius = midpoint(ball), midpoint(ball.rad())
    return centre - radius, centre + radius


def binary_value(value: Any) -> mpq:
    """Return the exact value of a finite float of Python, SymPy or mpmath."""
    if isinstance(value, float):
        return mpq(value)
    return mpq(*map(int, mpmath.libmp.to_rational(value._mpf_)))


def simplest_between(lower: mpq, upper: mpq) -> mpq:
    """Return the rational of least denominator in [lower, upper].

    >>> simplest_between(mpq(33, 100), mpq(34, 100))
    mpq(1,3)
    """
    if lower <= 0 <= upper:
        return mpq(0)
    if upper < 0:
        return -simplest_between(-upper, -lower)
    whole = -(-lower // 1)
    if whole <= upper:
        return mpq(whole)
    return whole - 1 + 1 / simplest_between(1 / (upper - whole + 1), 1 / (lower - whole + 1))


def exact_number(value: Any) -> sympy.Expr:
    """Return a coefficient as an exact SymPy number.

    A float that is a short decimal is that decimal. Any other float has already been rounded,
    so it is refused.

    >>> exact_number(0.355)
    71/200
    """
    if isinstance(value, bool):
        raise InputError(f"expected a number or an expression, not {value}")
    if isinstance(value, (numbers.Rational, fmpz, fmpq)):
        return to_rational(value)
    if isinstance(value, Decimal):
        return from_decimal(value)
    if isinstance(value, (sympy.Float, mpmath.mpf, gmpy2.mpfr, numbers.Real)):
        return _short_decimal(value)
    if isinstance(value, numbers.Complex):
        return exact_number(value.real) + sympy.I * exact_number(value.imag)
    if isinstance(value, arb):
        if not (value.is_exact() and value.is_finite()):
            raise InputError(f"the ball {value} is not an exact number; give an expression")
        return to_rational(midpoint(value))
    raise InputError(f"expected a number or an expression, not {type(value).__name__}")


def from_decimal(value: Decimal) -> sympy.Rational:
    """Return the exact value of a decimal."""
    sign, digits, exponent = value.as_tuple()
    if not isinstance(exponent, int):
        raise InputError(f"{value} is not a finite number")
    if (len(digits) + abs(exponent)) * 10 > limits.NUMBER_BITS * 3:
        raise LimitError(
            f"the number {brief(str(value))} is too large: the limit is {limits.NUMBER_BITS:,} bits"
        )
    mantissa = gmpy2.mpz("".join(map(str, digits)))
    return to_rational((-1) ** sign * mantissa * mpq(10) ** exponent)


def _short_decimal(value: Any) -> sympy.Rational:
    if isinstance(value, sympy.Float):
        bits = value._prec
        text = mpmath.libmp.to_str(value._mpf_, mpmath.libmp.prec_to_dps(bits))
    else:
        text = str(value)
        bits = {2: 11, 4: 24}.get(getattr(value, "itemsize", 8), 53)
    decimal = Decimal(text)
    exact = from_decimal(decimal)
    # A rounded number fills its precision; one typed as a decimal leaves digits to spare.
    significant = "".join(map(str, decimal.as_tuple().digits)).strip("0")
    if len(significant) <= max(bits * 3 // 10 - 3, bits // 4 if bits < 53 else 0):
        return exact
    near = Fraction(exact.p, exact.q).limit_denominator(10_000)
    close = abs(to_rational(near) - exact) <= abs(exact) / 2 ** (min(bits, 53) - 8)
    suggestion = f'"{near}"' if close else f'"{text}" for that decimal, or a formula like "sqrt(2)"'
    raise InputError(f"the float {text} has been rounded; write it as a string: {suggestion}")
