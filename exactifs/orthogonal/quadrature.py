"""Gauss rules with proved nodes and weights, and the bounds on a distribution that they give."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import prod
from typing import Any

import sympy
from flint import arb, arb_poly, ctx

from exactifs.foundations import limits
from exactifs.foundations.accuracy import binary_size
from exactifs.foundations.balls import ball
from exactifs.foundations.cells import Formula
from exactifs.foundations.enclosure import Enclosure, refine
from exactifs.foundations.exceptions import InputError
from exactifs.foundations.fields import exact_field
from exactifs.foundations.origins import recorded
from exactifs.foundations.parser import measured
from exactifs.foundations.progress import progress
from exactifs.foundations.signs import vanishes
from exactifs.foundations.tables import Table, Tabular
from exactifs.orthogonal.jacobi import checked_source, exact_recurrence, in_ball_arithmetic, loss
from exactifs.systems.system import System


def _isolated(alpha: list[arb], beta: list[arb]) -> Iterator[tuple[arb, arb]]:
    """Yield a short interval around each zero of P_n, by Sturm's counts. This proves nothing."""
    with ctx.workprec(min(ctx.prec, 256)):
        pairs = [((a + 0).mid(), (b + 0).mid()) for a, b in zip(alpha, [arb(0), *beta[1:]])]
        reach = 3 * max(b for _, b in pairs).sqrt().mid() + arb(2) ** -40
        lower, upper = (min(pairs)[0] - reach).mid(), (max(pairs)[0] + reach).mid()

        def below(x: arb) -> int:
            pivot, total = arb(1), 0
            for a, b in pairs:
                pivot = (a - x - b / pivot).mid() or arb(2) ** -500
                total += pivot < 0
            return total

        stack, found = [(lower, 0, upper, len(pairs), 0)], []
        while stack:
            a, m, b, n, extra = stack.pop()
            middle = (a + (b - a) * 0.4837).mid()  # off centre, so as to miss symmetric zeros
            if n > m and not a < middle < b:
                raise ZeroDivisionError
            if n == m + 1 and extra >= 3:
                found.append((a, b))
            elif n > m:
                k, extra = below(middle), extra + (n == m + 1)
                stack += [(middle, k, b, n, extra), (a, m, middle, k, extra)]
    return iter(found)


def gauss_rule(alpha: list[arb], beta: list[arb]) -> list[tuple[arb, arb]]:
    """Return the nodes and weights. n sign changes in n disjoint intervals prove the nodes."""
    before, p = arb_poly([]), arb_poly([1])
    for a, b in zip(alpha, beta):
        before, p = p, p * arb_poly([-a, 1]) - before * b
    slope, norm, rule = p.derivative(), prod(beta[: len(alpha)]), []
    with progress("nodes", len(alpha)) as advance:
        for lower, upper in _isolated(alpha, beta):
            x, rising = ((lower + upper) / 2).mid(), p(upper) > 0
            for _ in range(200):  # Newton's method, kept inside its bracket
                value = p(x)
                step = value / slope(x)
                if 0 in value or not step.is_finite():
                    break
                lower, upper = (lower, x) if (value > 0) == rising else (x, upper)
                following = (x - step).mid()
                x = following if lower <= following <= upper else ((lower + upper) / 2).mid()
                if binary_size(step) < binary_size(x) + 8 - ctx.prec:
                    break
            width = (
                abs(step) * 8 + abs(x) * arb(2) ** (16 - ctx.prec) + arb(2) ** (-2 * ctx.prec)
            ).upper()
            left, right = (x - width).mid(), (x + width).mid()
            node = left.union(right) if p(left) * p(right) < 0 else arb.nan()
            rule.append((node, norm / (before(node) * slope(node))))
            advance(1)
    if len(rule) < len(alpha) or not all(a[0] < b[0] for a, b in pairwise(rule)):
        raise ZeroDivisionError  # the precision is too low
    return rule


@dataclass(frozen=True, repr=False)
class GaussRule(Tabular):
    """The result of ``gauss_quadrature``: enclosed ``nodes``, in order, and ``weights``."""

    source: Any
    digits: int
    nodes: tuple[Enclosure, ...]
    weights: tuple[Enclosure, ...]

    def _table(self) -> Table:
        rows = [(k, *pair) for k, pair in enumerate(zip(self.nodes, self.weights), 1)]
        return Table(
            "Gauss quadrature", (Formula("k", "k"), "node", "weight"), rows, (), {"result": "gauss"}
        )


@recorded
def gauss_quadrature(source: Any, n: int, *, digits: int = 30) -> GaussRule:
    """Return the rule of n nodes that is exact up to degree 2 n - 1, for a system or moments.

    A measure with fewer atoms is its own rule.

    >>> from exactifs import catalogue
    >>> gauss_quadrature(catalogue["lebesgue"], 2, digits=10).nodes
    (0.2113248654..., 0.7886751345...)
    """
    source, n = checked_source(source), limits.whole_number(n, "n", 1, 5000)
    if not isinstance(source, System) and len(source) < 2 * n:
        raise InputError(f"too few moments: {n} nodes need g_0 .. g_{2 * n - 1}")
    compute, digits = in_ball_arithmetic(source, n - 1), limits.checked_digits(digits)

    def values() -> dict[int, arb]:
        alpha, beta = compute()
        left = min(b.rel_accuracy_bits() for b in beta) + 64  # any more bits would be noise
        with ctx.workprec(max(64, min(left, ctx.prec))):
            return dict(enumerate(v for pair in gauss_rule(alpha, beta) for v in pair))

    found = tuple(refine(values, digits, loss(n) + 5 * n).values())
    return GaussRule(source, digits, found[::2], found[1::2])


@recorded
def cdf_bounds(moments: Any, x: Any) -> Enclosure:
    """Return bounds on the mass of (-oo, x] for every measure with these moments.

    They are the sharp bounds of Chebyshev, Markov and Stieltjes: the weights of the rule that
    has a node at x, summed without that node and with it.

    >>> bounds = cdf_bounds([1, 0, 1], 2)
    >>> bounds.lower.round(6), bounds.upper
    (0.800000, 1)
    """
    g, point = checked_source(moments), measured(x)
    if isinstance(g, System) or point.free_symbols or g[0] != 1:
        raise InputError("this takes moments from g_0 = 1 on, and a number")
    n = (len(g) - 1) // 2
    alpha, beta = exact_recurrence(g, n) or ([], [])
    field = exact_field([*alpha, *beta, point])
    before, value = field.integer(0), field.integer(1)
    for a, b in zip(alpha[:n], beta):
        before, value = value, (field(point) - field(a)) * value - field(b) * before
    atomic, on_node = len(beta) <= n, vanishes(field.to_sympy(value))
    alpha = alpha[:n]
    if not atomic and not on_node:
        # Choose the last alpha so that the next polynomial vanishes at x.
        alpha.append(field.to_sympy(field(point) - field(beta[n]) * before / value))
        on_node = True

    def sums() -> dict[int, arb]:
        rule, t = gauss_rule(list(map(ball, alpha)), list(map(ball, beta))), ball(point)
        if sum(node.overlaps(t) for node, _ in rule) != on_node:
            raise ZeroDivisionError
        upper = sum((w for node, w in rule if not node > t), arb(0))
        return {0: upper if atomic else sum((w for node, w in rule if node < t), arb(0)), 1: upper}

    found = refine(sums, 30, loss(n))
    return Enclosure(max(found[0].lower, sympy.S.Zero), min(found[1].upper, sympy.S.One))
