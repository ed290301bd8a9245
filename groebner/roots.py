"""Naming real algebraic numbers in SymPy, from FLINT's root isolation."""

from typing import NamedTuple

import sympy
from flint import arb, fmpq_poly, fmpz_poly

from groebner.polynomials import rational

_X = sympy.Symbol("x")


class RealRoot(NamedTuple):
    """The ``index``-th real root of an irreducible polynomial, and a ball that holds no other."""

    polynomial: fmpz_poly
    index_: int
    ball: arb


def real_roots(f: fmpq_poly) -> list[RealRoot]:
    """Isolate the distinct real roots at the working precision."""
    found = []
    for factor, _ in f.numer().factor()[1]:
        # Arb lists the real roots first, in increasing order, as SymPy does.
        balls = [z.real for z, _ in factor.complex_roots() if z.imag.is_zero()]
        found += [RealRoot(factor, k, ball) for k, ball in enumerate(balls)]
    return found


def named(polynomial: fmpz_poly, index: int) -> sympy.Expr:
    """Return a root as a rational, with a square root, or as a ``CRootOf``."""
    c = [int(a) for a in polynomial.coeffs()]
    if len(c) == 2:
        return sympy.Rational(-c[0], c[1])
    if len(c) == 3 and (discriminant := c[1] ** 2 - 4 * c[0] * c[2]).bit_length() < 256:
        return (-c[1] + (2 * index - 1) * sympy.sqrt(discriminant)) / (2 * c[2])
    # The polynomial is known to be irreducible, so SymPy need not factor it again.
    return sympy.CRootOf._new(sympy.PurePoly(c[::-1], _X), index)


def interval(ball: arb) -> tuple[sympy.Rational, sympy.Rational]:
    centre, radius = ball.mid().fmpq(), ball.rad().fmpq()
    return rational(centre - radius), rational(centre + radius)
