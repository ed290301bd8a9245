import pytest
import sympy

import exactifs as ei

R = sympy.Rational
s, p = sympy.symbols("s p")


@pytest.mark.parametrize(
    "system",
    [
        ei.IFS(["s*x", "x/3 + s^2"], ["p", "1 - p"]),
        ei.IFS([("s*y", "x/2"), ("x/3 + 1", "p*y + sqrt(2)")]),
        ei.GIFS(["s*x + y/4", "x/3 + 1"], ["p", "1 - p"]),
        ei.IFS(["x/2", "x/2 + 1/2"], ["p - s*x", "1 - p + s*x"]),
    ],
)
def test_against_differentiating_the_formulas(system):
    at = {s: R(1, 5), p: R(1, 3)}
    expected = [g.diff(s) for g in ei.moments(system, 2)]
    symbolic = ei.moment_derivatives(system, 2, "s")
    exact = ei.moment_derivatives(system, 2, s, at=at)
    enclosed = ei.moment_derivatives(system, 2, s, at=at, digits=20)
    for formula, a, b, c in zip(expected, symbolic, exact, enclosed):
        assert sympy.expand(formula.subs(at) - b) == 0 == sympy.expand(a.subs(at) - b) and b in c


def test_natural_probabilities_against_a_difference_quotient():
    family, h = ei.IFS(["s*x", "x/3 + 1"], "natural"), R(1, 10**20)
    above, below = (ei.moments(family.subs(s=R(1, 2) + k), 2, digits=60)[2] for k in (h, -h))
    slope = ei.moment_derivatives(family, 2, "s", at={"s": "1/2"})[2]
    assert abs(((above - below) / (2 * h) - slope).midpoint) < R(1, 10**29)


def test_refusals():
    family = ei.IFS(["x/2 + abs(s)", "s*x"])
    with pytest.raises(ei.InputError, match="no derivative"):
        ei.moment_derivatives(family, 2, "s", at={"s": 0})
    with pytest.raises(ei.ContractionError):
        ei.moment_derivatives(family, 2, "s", at={"s": 3})
    with pytest.raises(ei.InputError, match="no parameter"):
        ei.moment_derivatives(family, 2, "t")
