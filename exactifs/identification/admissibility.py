"""Which real solutions are iterated function systems of the kind that was asked for."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

import sympy
from flint import arb, ctx

from exactifs.foundations.balls import ball
from exactifs.identification.candidates import Map, decided, tidy
from exactifs.identification.charts import Target


class Wishes(NamedTuple):
    """What the user knows about the system."""

    equal_slopes: bool
    probabilities: Sequence[sympy.Rational] | None
    orientation_preserving: bool
    support: tuple[sympy.Rational, sympy.Rational] | None


def reflected(w: Map, target: Target) -> Map:
    """Return w composed with the reflection in the mean."""
    return Map(-w.a, tidy(w.b + 2 * w.a * target.mean), w.p)


def variants(maps: Sequence[Map], target: Target, wishes: Wishes) -> Iterator[list[Map]]:
    """Yield a solution and, for a symmetric measure, its allowed reflections, each in order."""
    options = [dict.fromkeys([w, reflected(w, target)] if target.symmetric else [w]) for w in maps]
    for choice in product(*options):
        if not (wishes.equal_slopes and any(decided(w.a - choice[0].a) for w in choice)) and not (
            wishes.orientation_preserving and any(decided(w.a) < 0 for w in choice)
        ):
            yield in_order(choice, target)


def _place(w: Map, target: Target) -> list[arb]:
    with ctx.workprec(256):
        return [
            (ball(v) * 2**200 + arb(1) / 2).mid().floor()
            for v in (w.a * target.mean + w.b, w.a, w.p)
        ]


def in_order(maps: Sequence[Map], target: Target) -> list[Map]:
    """Sort maps by where they send the mean, and then by slope."""
    return sorted(maps, key=lambda w: _place(w, target))


def ranked(solutions: Iterable[Sequence[Map]], target: Target) -> list[Sequence[Map]]:
    """Sort solutions by their maps, so that saved results do not depend on the method."""
    return sorted(solutions, key=lambda maps: [_place(w, target) for w in maps])


def objection(maps: Sequence[Map], target: Target, wishes: Wishes) -> str | None:
    """Return why a real solution is not admissible, or None if it is."""
    for k, (a, _, p) in enumerate(maps, 1):
        if decided(1 - a * a) <= 0:
            return f"map {k} does not contract"
        if decided(p) <= 0:
            return f"probability {k} is not positive"
        if wishes.orientation_preserving and decided(a) < 0 and not target.symmetric:
            return f"map {k} reverses orientation"
    for (i, v), (j, w) in combinations(enumerate(maps, 1), 2):
        for twin in [w, reflected(w, target)] if target.symmetric else [w]:
            if decided(v.a - twin.a) == 0 == decided(v.b - twin.b):
                return f"maps {i} and {j} are equal" + (", up to reflection" if twin != w else "")
    if wishes.support:
        left, right = wishes.support
        images = [w.a * end + w.b for w in maps for end in (left, right)]
        if any(decided(y - left) < 0 or decided(right - y) < 0 for y in images):
            return "the attractor does not have the given ends"
    return None
