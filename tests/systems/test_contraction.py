import itertools

import numpy as np
import pytest
import sympy
from examples import line_systems, plane_systems, x, y
from hypothesis import given

import exactifs as ei

R = sympy.Rational
SHEARS = [("x/2", "5x + 0.9y"), ("x/2 + 1/2", "1 - 7x - 0.95y")]
PROJECTIONS = [("0.9x", "0.9x"), ("1 - 0.9y", "0.9y")]


@pytest.mark.parametrize(
    "maps, kind",
    [
        (["x/3", "1 - x/2"], "euclidean"),
        (["(1 - 10^-60)*x", "x/2 + 1"], "euclidean"),
        (SHEARS, "adapted"),
        (PROJECTIONS, "power"),
        (["x/4", "3x/2 + 1"], "average"),
        (["x/2", "1 - x"], "average"),
        (["x^2/2", "x^2/2 + 1/2"], "average"),
        (["x/(1 + x)", "1/(2 - x)"], "average"),
        (["Piecewise((x/2, x < 1/2), (x/3, True))", "x/2 + 1/2"], "unknown"),
        (["s*x", "x/2 + 1"], "assumed"),
    ],
)
def test_kinds(maps, kind):
    assert ei.IFS(maps).contraction.kind == kind


def test_kinds_on_a_given_domain():
    assert ei.IFS(["sin(x)"], domain=(0, 1)).contraction.kind == "weak"
    assert ei.IFS(["1/(1 + x)", "1/(2 + x)"], domain=(0, 1)).contraction.kind == "power"
    assert ei.IFS(["4x(1 - x)"], domain=(0, 1)).contraction.kind == "unknown"
    assert ei.IFS(["abs(x - 1/2)"], domain=(0, 1)).contraction.kind == "unknown"
    cycle = ei.GraphIFS([("u", "v", "2x", 1), ("v", "u", "x/8 + 1", 1)]).contraction
    assert (cycle.kind, cycle.power) == ("power", 2)


@pytest.mark.parametrize(
    "build",
    [
        lambda: ei.IFS(["2x", "3x + 1"]),
        lambda: ei.IFS(["2x", "x/2 + 1"]),
        lambda: ei.IFS(["x", "1 - x"]),
        lambda: ei.IFS([("2x", "y/8"), ("2x + 1", "y/8")]),
        lambda: ei.IFS(["2x", "2x + 1"], ["p", "1 - p"]),
        lambda: ei.IFS(["x^2 + 1", "x^2 + 2"]),
        lambda: ei.IFS(["x^3 + 2x"]),
        lambda: ei.GIFS(["x + y", "x + 1"]),
        lambda: ei.GraphIFS([("u", "u", "x/2", 1), ("v", "v", "2x + 1", 1)]),
    ],
)
def test_expanding_systems_are_refused(build):
    with pytest.raises(ei.ContractionError, match="contract"):
        build()


def check_rate(system):
    found = system.contraction
    change = np.eye(2) if found.norm is None else np.array(found.norm, float)
    matrices = [np.array(sympy.Matrix(w).jacobian([x, y]), float) for w in system.maps]
    for word in itertools.product(matrices, repeat=found.power):
        product = np.linalg.multi_dot([change, *word, np.linalg.inv(change)])
        assert np.linalg.norm(product, 2) <= float(found.rate) + 1e-9 < 1 + 1e-9


@pytest.mark.parametrize("maps", [SHEARS, PROJECTIONS, ei.catalogue["fern"].maps])
def test_the_reported_rate_is_true(maps):
    check_rate(ei.IFS(maps))


@given(plane_systems())
def test_rates_and_boxes_of_random_systems(system):
    check_rate(system)
    points = ei.chaos_game(system, 2000)
    for values, (lower, upper) in zip(points.T, system.bounding_box):
        assert lower - 1e-9 <= values.min() and values.max() <= upper + 1e-9


@given(line_systems())
def test_the_domain_on_the_line_is_the_convex_hull(system):
    images = [w.subs(x, end) for w in system.maps for end in system.domain]
    assert (min(images), max(images)) == system.domain


@pytest.mark.parametrize(
    "maps, domain",
    [
        (["x^2/2", "x^2/2 + 1/2"], (0, 1)),
        ([f"x - x^2 + {i}/4" for i in range(4)], (0, 1)),
        (["x/(1 + x)", "1/(2 - x)"], (0, 1)),
        (["x/2", "x + 1"], (0, sympy.oo)),
        (["x/2", "1 - x"], (0, 1)),
        (["x/pi", "x/pi + 1"], (0, sympy.pi / (sympy.pi - 1))),
    ],
)
def test_found_domains(maps, domain):
    assert ei.IFS(maps).domain == domain


def test_a_rotation_that_keeps_no_box_gets_an_invariant_ball():
    dragon = ei.catalogue["twin_dragon"]
    ball = dragon.domain
    centre = ball.centre[0] + sympy.I * ball.centre[1]
    for w in dragon.maps:
        moved = abs(sympy.expand(w.subs("z", centre) - centre))
        assert moved + ball.radius / sympy.sqrt(2) <= ball.radius
