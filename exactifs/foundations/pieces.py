"""Cutting a box into cells on each of which a piecewise expression has one formula."""

from collections.abc import Iterator, Sequence
from functools import cmp_to_key, reduce
from itertools import combinations, pairwise

import sympy
from sympy.core.relational import Relational

from exactifs.foundations.conversion import to_rational
from exactifs.foundations.evaluation import RELATIONS, evaluator
from exactifs.foundations.intervals import INTERVALS, Interval
from exactifs.foundations.polynomials import terms
from exactifs.foundations.signs import is_at_most, is_less, sign, vanishes
from exactifs.foundations.symbols import substitute

Box = tuple[tuple[sympy.Expr, sympy.Expr], ...]
Variables = Sequence[sympy.Symbol]
MOST_DEGREE = 12  # of a polynomial whose roots are found exactly
KINKS = (sympy.Abs, sympy.Min, sympy.Max)


def as_piecewise(expression: sympy.Expr) -> sympy.Expr:
    """Write each ``Abs``, ``Min`` and ``Max`` of a variable as a ``Piecewise``."""

    def rewrite(kink: sympy.Expr) -> sympy.Expr:
        options = (kink.args[0], -kink.args[0]) if isinstance(kink, sympy.Abs) else kink.args
        order = sympy.Le if isinstance(kink, sympy.Min) else sympy.Ge
        return reduce(lambda a, b: sympy.Piecewise((a, order(a - b, 0)), (b, True)), options)

    return expression.replace(lambda f: isinstance(f, KINKS) and bool(f.free_symbols), rewrite)


def derivative(expression: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr:
    """Return the derivative, piece by piece."""
    return as_piecewise(expression).diff(variable)


def is_piecewise(expression: sympy.Expr) -> bool:
    return any(f.free_symbols for f in expression.atoms(sympy.Piecewise, *KINKS))


def pieces(
    expression: sympy.Expr, variables: Variables, box: Box
) -> Iterator[tuple[Box, sympy.Expr]]:
    """Yield cells that cover the box, each with the formula that holds inside it.

    A break point is a cell of its own, of width zero. Conditions whose break points cannot be
    found exactly, such as x < y, stay in the formula.

    >>> x = sympy.Symbol("x")
    >>> list(pieces(abs(x - 1), [x], ((sympy.S(0), sympy.S(2)),)))
    [(((0, 1),), 1 - x), (((1, 1),), x - 1), (((1, 2),), x - 1)]
    """
    expression = as_piecewise(expression)
    for condition in sorted(expression.atoms(Relational), key=sympy.default_sort_key):
        cells = _cells(condition, variables, box)
        if cells is not None:
            for cell, truth in cells:
                yield from pieces(expression.xreplace({condition: truth}), variables, cell)
            return
    yield box, expression


def _cells(
    condition: Relational, variables: Variables, box: Box
) -> list[tuple[Box, sympy.Basic]] | None:
    difference = condition.lhs - condition.rhs
    if len(difference.free_symbols) != 1 or not difference.free_symbols <= set(variables):
        return None
    (x,) = difference.free_symbols
    axis = list(variables).index(x)
    lower, upper = box[axis]
    roots = real_roots(difference, x)
    if roots is None or any(sign(r - end) is None for r in roots for end in box[axis]):
        return None
    inside = [r for r in roots if is_at_most(lower, r) and is_at_most(r, upper)]
    stops = [lower, *[r for r in inside if is_less(lower, r) and is_less(r, upper)], upper]
    spans = [(a, b) for a, b in pairwise(stops) if a != b or not inside]
    cells = []
    for a, b in sorted(spans + [(r, r) for r in inside], key=cmp_to_key(_in_order)):
        side = sign(substitute(difference, {x: inner_point(a, b)}))
        if side is None:
            return None
        truth = sympy.true if RELATIONS[condition.rel_op](side, 0) else sympy.false
        cells.append(((*box[:axis], (a, b), *box[axis + 1 :]), truth))
    return cells


def _in_order(first: tuple[sympy.Expr, ...], second: tuple[sympy.Expr, ...]) -> int:
    return next((sign(a - b) or 0 for a, b in zip(first, second) if a != b), 0)


def real_roots(expression: sympy.Expr, x: sympy.Symbol) -> list[sympy.Expr] | None:
    """Return the distinct real roots, in order, of a linear or a rational polynomial."""
    found = terms(expression, [x])
    if not found or max(found) == (0,):
        return None
    if max(found) == (1,):
        return [-found.get((0,), 0) / found[1,]] if sign(found[1,]) else None
    if max(found) > (MOST_DEGREE,) or not all(c.is_Rational for c in found.values()):
        return None
    return sympy.Poly(found, x).sqf_part().real_roots()


def inner_point(lower: sympy.Expr, upper: sympy.Expr) -> sympy.Expr:
    """Return a point strictly between two different ends, or the common end."""
    if lower.is_infinite or upper.is_infinite:
        return to_rational(Interval.between(lower, upper).centre)
    return (lower + upper) / 2


def resolved(expression: sympy.Expr, variables: Variables, box: Box) -> sympy.Expr:
    """Return the one formula that a piecewise expression has on a box, if it has only one."""
    if not is_piecewise(expression):
        return expression
    cells = list(pieces(expression, variables, box))
    formulas = {f for cell, f in cells if all(a != b for a, b in cell)}
    if len(formulas) == 1 and is_continuous(expression, variables, box):
        return formulas.pop()
    return expression


def pinned(expression: sympy.Expr, variables: Variables, box: Box) -> sympy.Expr:
    """Substitute the variables that the box fixes."""
    return substitute(expression, {x: a for x, (a, b) in zip(variables, box) if a == b})


def is_continuous(expression: sympy.Expr, variables: Variables, box: Box) -> bool:
    """Return True if the pieces of a well-defined expression are proved to join up."""
    if any(
        f.free_symbols and not _right_half(f, variables, box) for f in expression.atoms(sympy.atan2)
    ):
        return False
    if not expression.has(sympy.Piecewise):
        return True
    cells = list(pieces(expression, variables, box))
    if any(formula.has(sympy.Piecewise) for _, formula in cells):
        return False
    for (first, f), (second, g) in combinations(cells, 2):
        face = tuple(
            (c if is_less(a, c) else a, d if is_less(d, b) else b)
            for (a, b), (c, d) in zip(first, second)
        )
        if not any(is_less(b, a) for a, b in face) and not vanishes(pinned(f - g, variables, face)):
            return False
    return True


def _right_half(angle: sympy.atan2, variables: Variables, box: Box) -> bool:
    """Return True if the point whose angle is taken stays off the cut along the negative axis."""
    y, x = (value_range(part, variables, box) for part in angle.args)
    return x > 0 or y > 0 or y < 0


def value_range(expression: sympy.Expr, variables: Variables, box: Box) -> Interval:
    """Enclose the values of an expression on a box, in one step of interval arithmetic."""
    return evaluator(expression, variables, INTERVALS)([Interval.between(*side) for side in box])
