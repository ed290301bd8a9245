"""Ratios of similitudes, Moran's equation and natural probabilities."""

from collections.abc import Sequence
from math import lcm

import sympy
from flint import ctx
from gmpy2 import mpq

from exactifs.foundations.balls import ball
from exactifs.foundations.conversion import midpoint, simplest_between, to_rational
from exactifs.foundations.fields import exact_field
from exactifs.foundations.moran import moran
from exactifs.foundations.signs import vanishes
from exactifs.systems.contraction import absolute
from exactifs.systems.model import Affine

MOST_POWER = 12  # of a common base, in ratios that are found to be commensurable


def ratio(affine: Affine) -> sympy.Expr | None:
    """Return the factor by which a map scales every length, or None if there is none."""
    linear = sympy.Matrix(affine.linear)
    if linear.shape == (1, 1):
        return absolute(linear[0])
    if not linear.is_square:
        return None
    gram = linear.T * linear
    if not all(map(vanishes, gram - gram[0] * sympy.eye(gram.rows))):
        return None
    field = exact_field([gram[0]])
    square = field.to_sympy(field(gram[0]))
    if square.has(sympy.sin, sympy.cos):
        square = min(square, sympy.trigsimp(square), key=sympy.count_ops)
    return sympy.sqrt(square)


def natural_weights(ratios: Sequence[sympy.Expr]) -> tuple[sympy.Expr, list[sympy.Expr]]:
    """Return the D with sum r_i^D = 1, and the r_i^D, in closed form where one is found.

    >>> natural_weights([sympy.S(1) / 2, sympy.S(1) / 4])[1]
    [-1/2 + sqrt(5)/2, 3/2 - sqrt(5)/2]
    """
    n = len(ratios)
    if all(vanishes(r - ratios[0]) for r in ratios):
        return log_ratio(sympy.Integer(n), 1 / ratios[0]), [sympy.Rational(1, n)] * n
    root = moran(*ratios)
    if root.free_symbols:
        root = sympy.S.One if vanishes(sum(ratios) - 1) else root
        return root, [r**root for r in ratios]
    guess = nearby_rational(root)
    if guess is not None and vanishes(sum(r**guess for r in ratios) - 1):
        return guess, [r**guess for r in ratios]
    powers = common_powers(ratios)
    if powers is None:
        return root, [r**root for r in ratios]
    # With r_i = r^k_i, Moran's equation is a polynomial equation for t = r^D.
    t = sympy.Symbol("t")
    weight = sympy.Poly(sum(t**k for k in powers) - 1, t).real_roots()[-1]
    dimension = powers[0] * log_ratio(sympy.radsimp(1 / weight).expand(), 1 / ratios[0])
    return dimension, [(weight**k).expand() for k in powers]


def log_ratio(a: sympy.Expr, b: sympy.Expr) -> sympy.Expr:
    """Return log(a)/log(b), as a rational if it is one."""
    value = sympy.log(a) / sympy.log(b)
    guess = None if value.free_symbols else nearby_rational(value)
    return guess if guess is not None and vanishes(a**guess.q - b**guess.p) else value


def common_powers(ratios: Sequence[sympy.Expr]) -> list[int] | None:
    """Return small coprime k_i with r_i = r^k_i for one r, or None."""
    logs = [log_ratio(r, ratios[0]) for r in ratios]
    if not all(log.is_Rational for log in logs):
        return None
    powers = [int(log * lcm(*(log.q for log in logs))) for log in logs]
    return powers if max(powers) <= MOST_POWER else None


def nearby_rational(constant: sympy.Expr) -> sympy.Rational | None:
    """Return a simple rational that agrees with a constant to 25 digits. This proves nothing."""
    with ctx.workprec(128):
        value = ball(constant)
    if not value.is_finite():
        return None
    slack = mpq(1, 10**25)
    guess = simplest_between(midpoint(value) - slack, midpoint(value) + slack)
    return to_rational(guess) if guess.denominator <= MOST_POWER and abs(guess) < 100 else None
