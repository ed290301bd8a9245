"""Random systems for property tests, and comparison with published decimals."""

from decimal import Decimal
from fractions import Fraction

import sympy
from hypothesis import strategies as st

import exactifs as ei

x, y = sympy.symbols("x y")


def rationals(lower, upper, denominator=12):
    between = st.fractions(Fraction(lower), Fraction(upper), max_denominator=denominator)
    return between.map(sympy.Rational)


@st.composite
def probabilities(draw, count):
    weights = draw(st.lists(st.integers(1, 6), min_size=count, max_size=count))
    return [sympy.Rational(w, sum(weights)) for w in weights]


@st.composite
def line_systems(draw, slope="3/4"):
    slopes = rationals("-" + slope, slope)
    pairs = draw(st.lists(st.tuples(slopes, rationals(-2, 2)), min_size=2, max_size=4))
    return ei.IFS([a * x + b for a, b in pairs], draw(probabilities(len(pairs))))


@st.composite
def unit_systems(draw, longest="1/2"):
    """Affine maps of [0, 1] into itself, none of them constant."""
    maps = []
    for _ in range(draw(st.integers(2, 3))):
        length = draw(rationals("1/8", longest))
        start = draw(rationals(0, 1, 6)) * (1 - length)
        maps.append(start + length * draw(st.sampled_from([x, 1 - x])))
    return ei.IFS(maps, draw(probabilities(len(maps))), domain=(0, 1))


@st.composite
def plane_systems(draw):
    def coordinate():
        a, b = (draw(rationals("-2/5", "2/5", 6)) for _ in range(2))
        return a * x + b * y + draw(rationals(-1, 1, 4))

    maps = [(coordinate(), coordinate()) for _ in range(draw(st.integers(2, 3)))]
    return ei.IFS(maps, draw(probabilities(len(maps))))


def agrees(value, printed):
    """True if all of an enclosure, or an exact value, is within a unit of the last digit."""
    decimal = Decimal(printed)
    centre = sympy.Rational(Fraction(decimal))
    unit = sympy.Rational(10) ** decimal.as_tuple().exponent
    return value in ei.Enclosure(centre - unit, centre + unit)


def conjugated(system, k):
    """Return a system on [0, 1] moved by a Möbius map, and the inverse of that map.

    The new measure gives f(inverse) the integral that the old one gives f.
    """
    forward, inverse = (1 + k) * x / (1 + k * x), x / (1 + k - k * x)
    maps = [sympy.cancel(forward.subs(x, w.subs(x, inverse))) for w in system.maps]
    weights = [sympy.cancel(p.subs(x, inverse)) for p in system.probabilities]
    return ei.IFS(maps, weights, domain=(0, 1)), inverse
