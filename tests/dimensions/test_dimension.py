import pickle

import pytest
import sympy
from examples import agrees, conjugated, rationals
from hypothesis import given, settings
from hypothesis import strategies as st

import exactifs as ei

R, log = sympy.Rational, sympy.log
CONTINUED = (
    "0.53128050627720514162446864736847178549305910901839877988839780392752953564383134591810957018"
    "11852398"
)


@pytest.mark.parametrize(
    "name, expected",
    [
        ("cantor", log(2) / log(3)),
        ("lebesgue", 1),
        ("sierpinski", log(3) / log(2)),
        ("sierpinski_carpet", log(8) / log(3)),
        ("sierpinski_tetrahedron", 2),
        ("koch", log(2) / log(sympy.sqrt(3))),
        ("minkowski", 1),
    ],
)
def test_closed_forms(name, expected):
    assert ei.dimension(ei.catalogue[name]) == expected
    assert expected in ei.dimension(ei.catalogue[name], digits=50)


def test_published_dimensions():
    assert agrees(ei.dimension(ei.catalogue["continued_fractions"], digits=102), CONTINUED)
    assert agrees(ei.dimension(ei.catalogue["steemson"]), "1.586665744746003392720736")
    on_the_unit_interval = ei.IFS(["1/(1 + x)", "1/(2 + x)"], domain=(0, 1))
    assert agrees(ei.dimension(on_the_unit_interval), CONTINUED[:30])


@settings(max_examples=12)
@given(
    rationals("1/8", "2/5"), rationals("1/8", "2/5"), rationals("1/8", 1), st.sampled_from([2, 40])
)
def test_conjugation_keeps_the_dimension_and_the_exponent(a, b, k, digits):
    system = ei.IFS([f"{a}*x", f"1 - {b}*x"], ["1/3", "2/3"])
    moved = conjugated(system, k)[0]
    value = ei.dimension(moved, digits=digits)
    assert value.has_digits(digits) and ei.dimension(system, digits=80) in value
    assert ei.lyapunov_exponent(system) in ei.lyapunov_exponent(moved, digits=digits)
    assert ei.measure_dimension(system) in ei.measure_dimension(moved, digits=digits)


def test_graphs():
    golden = ei.GraphIFS([("u", "u", "x/3"), ("v", "u", "(x + 2)/3"), ("u", "v", "x/3")])
    assert ei.dimension(golden) == log((1 + sympy.sqrt(5)) / 2) / log(3)
    # Going round through v composes 1/2 and 1/5.
    edges = [("u", "u", "x/3"), ("v", "u", "(x + 1)/2"), ("u", "v", "x/5"), ("u", "w", "x/7")]
    assert ei.dimension(ei.IFS(["x/3", "x/10 + 1/2"]), digits=60) in ei.dimension(
        ei.GraphIFS(edges)
    )
    periodic = [(u, v, w) for u, v in ("uv", "vu") for w in ("1/(1 + x)", "1/(2 + x)")]
    assert agrees(ei.dimension(ei.GraphIFS(periodic)), CONTINUED[:30])


@pytest.mark.parametrize(
    "system",
    [
        ei.catalogue["williams_4_1"],
        ei.catalogue["bernoulli_golden"],
        ei.IFS(["x/3", "x/3"]),
        ei.IFS(["1/(1 + x)", "1/(2 + x)", "1/(2 + x)"]),
        ei.IFS(["x/2, y/2", "x/4, y/4", "x/2 + 1, y/2"]),
        ei.IFS(["x/3, y/3, z/3", "x/9, y/9, z/9", "x/3 + 1, y/3, z/3"]),
    ],
)
def test_overlaps_give_only_an_upper_bound(system):
    for value in (ei.dimension(system), ei.measure_dimension(system, digits=10)):
        assert isinstance(value, ei.UpperBound) and value.lower == 0
        assert "only an upper bound" in repr(value) and pickle.loads(pickle.dumps(value)) == value


def test_the_bound_holds_the_true_dimension():
    bound = ei.dimension(ei.catalogue["williams_4_1"])
    assert log(2) / log(3) in bound and bound.formula in bound and bound.upper < 1


def test_a_critical_point_gives_a_bound_from_lipschitz_constants():
    bound = ei.dimension(ei.IFS(["x^2/8", "x^2/8 + 7/8"]))
    assert "critical point" in bound.reason and R(1, 2) <= bound.upper < R(51, 100)


def test_lyapunov_exponents_and_entropy():
    printed = "1.736720814737319877193356690960513773360"
    assert agrees(ei.lyapunov_exponent(ei.catalogue["da_cunha_6_3"], digits=42), printed)
    assert ei.lyapunov_exponent(ei.catalogue["sierpinski"]) == log(2)
    assert ei.measure_dimension(ei.catalogue["lebesgue"]) == 1
    natural = ei.catalogue["steemson"]
    assert ei.measure_dimension(natural).overlaps(ei.dimension(natural))
    # Each map has its own stationary share of the time on a graph: 2/3 at u and 1/3 at v.
    graph = ei.GraphIFS([("u", "u", "x/3"), ("v", "u", "(x + 2)/3"), ("u", "v", "x/5")])
    assert ei.entropy(graph) == 2 * log(2) / 3
    assert ei.lyapunov_exponent(graph) == 2 * log(3) / 3 + log(5) / 3


def test_entropy_of_probabilities_that_reach_zero():
    # The first two maps are equal, so the measure is Lebesgue's and the integral is elementary.
    system = ei.IFS(["x/2", "x/2", "x/2 + 1/2"], ["x/2", "(1 - x)/2", "1/2"])
    assert log(2) + R(1, 4) in ei.entropy(system, digits=8)


@pytest.mark.parametrize(
    "function, system, cause",
    [
        (ei.dimension, ei.catalogue["fern"], "not a similitude"),
        (ei.dimension, ei.catalogue["da_cunha_gifs"], "IFS or a graph"),
        (ei.dimension, ei.catalogue["cantor_family"], "parameters"),
        (ei.dimension, ei.IFS(["x/2", "x + 1"]), "only on average"),
        (ei.lyapunov_exponent, ei.IFS(["x/2", "1"]), "infinite"),
        (ei.lyapunov_exponent, ei.catalogue["vrscay_weil_half"], "unbounded"),
    ],
)
def test_refusals(function, system, cause):
    with pytest.raises(ei.ExactIFSError, match=cause):
        function(system)


def test_a_smooth_exponent_has_30_digits_by_default():
    assert ei.lyapunov_exponent(ei.catalogue["da_cunha_6_3"]).has_digits(30)


def test_entropy_on_a_grid():
    # A kink on the support leaves only the grid, which needs the slope of -p log p.
    system = ei.IFS(["abs(x - 1/3)/3", "x/3 + 2/3"], ["x/4 + 1/10", "9/10 - x/4"], domain=(0, 1))
    points = [(sympy.Float(0.5), 1)]
    for _ in range(9):
        points = [
            step
            for t, m in points
            for step in [
                (abs(t - 1 / 3) / 3, m * (t / 4 + 0.1)),
                (t / 3 + 2 / 3, m * (0.9 - t / 4)),
            ]
        ]
    summed = -sum(m * p * sympy.log(p) for t, m in points for p in (t / 4 + 0.1, 0.9 - t / 4))
    found = ei.entropy(system)
    assert found.width < 0.01 and found.lower - 1e-4 < summed < found.upper + 1e-4
