"""Proofs that an expression is defined, or non-negative, on a box."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import sympy

from exactifs.foundations.conversion import simplest_between, to_rational
from exactifs.foundations.evaluation import Evaluator, entr, evaluator
from exactifs.foundations.intervals import INTERVALS, Interval
from exactifs.foundations.pieces import Box, Variables, inner_point, pieces, pinned, real_roots
from exactifs.foundations.printing import brief
from exactifs.foundations.signs import is_at_most, is_less, is_real, sign

CELLS = 3_000  # tried before a proof is given up


@dataclass(frozen=True)
class Failure:
    """A claim that was not proved. If ``point`` is given, the claim is false at or beside it."""

    point: tuple[sympy.Expr, ...] | None = None

    def where(self, variables: Variables) -> str:
        return ", ".join(f"{x} = {brief(a)}" for x, a in zip(variables, self.point or ()))


def refute_nonnegative(
    expression: sympy.Expr, variables: Variables, box: Box, strict: bool = False
) -> Failure | None:
    """Return None if a well-defined expression is proved >= 0 (or > 0) on the box.

    >>> x = sympy.Symbol("x")
    >>> refute_nonnegative(x - sympy.sin(x), [x], ((sympy.S(0), sympy.S(1)),)) is None
    True
    """
    for cell, formula in pieces(expression, variables, box):
        failure = _search(formula, tuple(variables), cell, strict)
        if failure:
            return failure
    return None


def _search(f: sympy.Expr, variables: Variables, box: Box, strict: bool) -> Failure | None:
    """Branch and bound. Where f is monotone its least value is on a face, which is exact."""
    value = _intervals(f, variables)
    smooth = not f.has(sympy.Piecewise, sympy.atan2)
    slopes = [_intervals(f.diff(x), variables) for x in variables] if smooth else []
    allowed = (1,) if strict else (0, 1)
    queue = deque([box])
    for _ in range(CELLS):
        if not queue:
            return None
        cell = queue.popleft()
        sides = [Interval.between(*side) for side in cell]
        if value(sides) > 0 or (not strict and value(sides) >= 0):
            continue
        point = tuple(inner_point(*side) for side in cell)
        rest = pinned(f, variables, cell)
        free = [k for k, x in enumerate(variables) if x in rest.free_symbols]
        if not free:
            side = sign(rest)
            if side not in allowed:
                return Failure(None if side is None else point)
            continue
        faces = _lowest_faces(cell, sides, slopes, free)
        if faces is None and len(free) == 1:
            faces = _critical_faces(rest, variables[free[0]], cell, free[0])
        if faces is not None:
            queue += faces
        elif value([Interval.between(a, a) for a in point]) < 0:
            return Failure(point)
        else:
            queue += _halves(cell, sides, max(free, key=lambda k: sides[k].width))
    return Failure() if queue else None


@lru_cache(maxsize=256)
def _intervals(f: sympy.Expr, variables: Variables) -> Evaluator:
    return evaluator(f, variables, INTERVALS)


def _with(cell: Box, axis: int, lower: sympy.Expr, upper: sympy.Expr) -> Box:
    return (*cell[:axis], (lower, upper), *cell[axis + 1 :])


def _lowest_faces(
    cell: Box, sides: list[Interval], slopes: list[Evaluator], free: list[int]
) -> list[Box] | None:
    for axis in free if slopes else ():
        slope = slopes[axis](sides)
        end = cell[axis][0] if slope >= 0 else cell[axis][1] if slope <= 0 else sympy.oo
        if not end.is_infinite:
            return [_with(cell, axis, end, end)]
    return None


def _critical_faces(f: sympy.Expr, x: sympy.Symbol, cell: Box, axis: int) -> list[Box] | None:
    """Return the ends and the critical points of a rational function on a bounded interval."""
    lower, upper = cell[axis]
    if lower.is_infinite or upper.is_infinite or not f.is_rational_function(x):
        return None
    roots = real_roots(sympy.numer(sympy.together(f.diff(x))), x)
    if roots is None:
        return None
    outside = [r for r in roots if is_at_most(r, lower) or is_at_most(upper, r)]
    points = [lower, upper, *[r for r in roots if r not in outside]]
    return [_with(cell, axis, a, a) for a in points]


def _halves(cell: Box, sides: list[Interval], axis: int) -> list[Box]:
    # Simple rationals are where tangencies usually are, and a cut there makes each half monotone.
    side, (lower, upper) = sides[axis], cell[axis]
    slack = side.width / 5 if side.is_bounded else 0
    cut = to_rational(simplest_between(side.centre - slack, side.centre + slack))
    if not (is_less(lower, cut) and is_less(cut, upper)):
        cut = inner_point(lower, upper)
    return [_with(cell, axis, lower, cut), _with(cell, axis, cut, upper)]


def why_undefined(expression: sympy.Expr, variables: Variables, box: Box) -> str | None:
    """Return None if an expression is proved real and finite on the box, or else the obstacle."""
    for cell, formula in pieces(expression, variables, box):
        if formula.has(sympy.nan, sympy.zoo):
            return "no branch gives it a value at " + Failure(
                tuple(inner_point(*side) for side in cell)
            ).where(variables)
        for part in sympy.postorder_traversal(formula):
            if isinstance(part, sympy.Piecewise) and part.args[-1].cond != sympy.true:
                return "its conditions may leave a gap; end it with (value, True)"
            for needed, wording in _requirements(part):
                if all(_search(g, tuple(variables), cell, strict) for g, strict in needed):
                    return f"{brief(part)} needs {wording}"
        rest = pinned(formula, variables, cell)
        if not rest.free_symbols and not is_real(rest):
            return f"{brief(rest)} is not a real number"
    return None


def _requirements(part: sympy.Basic) -> Iterator[tuple[list[tuple[sympy.Expr, bool]], str]]:
    """Yield what one operation needs: a choice of inequalities (g, strict), and its wording."""
    if not isinstance(part, sympy.Expr) or not part.free_symbols or not part.args:
        return
    u = part.args[0]
    if part.is_Pow and part.exp.is_Integer:
        if part.exp < 0:
            yield [(u, True), (-u, True)], f"{brief(u)} to have no zero"
    elif isinstance(part, entr) or (part.is_Pow and sign(part.exp) == 1):
        yield [(u, False)], f"{brief(u)} >= 0"
    elif part.is_Pow or isinstance(part, sympy.log):
        yield [(u, True)], f"{brief(u)} > 0"
    elif isinstance(part, (sympy.asin, sympy.acos)):
        yield [(1 - u, False)], f"{brief(u)} <= 1"
        yield [(1 + u, False)], f"{brief(u)} >= -1"
    elif isinstance(part, (sympy.tan, sympy.cot)):
        below = sympy.cos(u) if isinstance(part, sympy.tan) else sympy.sin(u)
        yield [(below, True), (-below, True)], f"{brief(below)} to have no zero"
