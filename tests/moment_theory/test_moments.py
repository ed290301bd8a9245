from math import comb

import pytest
import sympy
from examples import line_systems, plane_systems, probabilities, rationals, x, y
from hypothesis import given
from hypothesis import strategies as st

import exactifs as ei

R = sympy.Rational


def integral(polynomial, variables, moment):
    return sum(c * moment(powers) for powers, c in sympy.Poly(polynomial, *variables).terms())


def assert_invariant(system, order, known):
    """Check the defining equation with SymPy's own expansion."""
    g = ei.moments(system, known)
    for index, value in ei.moments(system, order).items():
        powers = index if isinstance(index, tuple) else (index,)
        image = sum(
            p * sympy.prod(f**n for f, n in zip(w if system.dimension > 1 else [w], powers))
            for w, p in zip(system.maps, system.probabilities)
        )
        assert sympy.simplify(integral(image, system.variables, g.__getitem__) - value) == 0


@given(line_systems())
def test_the_line_against_the_textbook_recurrence(system):
    triples = [(p, w.coeff(x), w.subs(x, 0)) for w, p in zip(system.maps, system.probabilities)]
    g = [R(1)]
    for n in range(1, 27):
        terms = (
            comb(n, k) * p * a**k * b ** (n - k) * g[k] for k in range(n) for p, a, b in triples
        )
        g.append(sum(terms) / (1 - sum(p * a**n for p, a, _ in triples)))
    assert [(v.p, v.q) for v in ei.moments(system, 26)] == [(v.p, v.q) for v in g]


def test_lebesgue_measure_at_high_order():
    assert list(ei.moments(ei.catalogue["lebesgue"], 150)) == [R(1, n + 1) for n in range(151)]


def test_both_recurrences_agree_past_several_batches():
    maps, weights = ["x/3", "x/4 + 3/4"], ["2/5", "3/5"]
    graph = ei.GraphIFS([("u", "u", w, p) for w, p in zip(maps, weights)])
    assert list(ei.moments(ei.IFS(maps, weights), 80)) == list(ei.moments(graph, 80)["u"])


@given(plane_systems())
def test_invariance_in_the_plane(system):
    assert_invariant(system, 3, 3)


@given(st.one_of(line_systems(), plane_systems()), st.sampled_from([1, 5, 60]))
def test_enclosures_hold_the_exact_moments(system, digits):
    order = 30 if system.dimension == 1 else 5
    for exact, enclosure in zip(
        ei.moments(system, order), ei.moments(system, order, digits=digits)
    ):
        assert exact in enclosure and enclosure.has_digits(digits)


def test_tiny_moments_keep_their_significant_digits():
    system = ei.IFS(["-x/2 + 10^-30", "x/3 - 10^-30"])
    exact, enclosed = ei.moments(system, 60)[60], ei.moments(system, 60, digits=20)[60]
    assert exact in enclosed and 0 not in enclosed


@pytest.mark.parametrize("name", ["bernoulli_golden", "sierpinski", "koch", "da_cunha_5_7"])
def test_number_fields_against_balls(name):
    system = ei.catalogue[name]
    exact = ei.moments(system, 3)
    assert exact.digits is None
    assert all(g in e for g, e in zip(exact, ei.moments(system, 3, digits=40)))


def test_a_bernoulli_convolution_that_is_a_trapezoid():
    # With ratio 2^(-1/2) the measure is the law of U + sqrt(2) V, for U and V uniform on [-2, 2].
    g = ei.moments(ei.catalogue["bernoulli"].subs(s="1/sqrt(2)"), 6)
    uniform = [R(2**n, n + 1) * (1 - n % 2) for n in range(7)]
    for n in range(7):
        terms = (
            comb(n, k) * uniform[k] * uniform[n - k] / sympy.sqrt(2) ** k for k in range(n + 1)
        )
        assert g[n] == sum(terms)


def test_transcendental_coefficients_give_enclosures():
    g = ei.moments(ei.IFS(["x/pi - 1", "x/pi + 1"]), 3)
    assert 1 / (1 - sympy.pi**-2) in g[2] and g[2].has_digits(30) and 0 in g[3]


@pytest.mark.parametrize(
    "system, values",
    [
        (ei.IFS(["a*x", "b*x + sqrt(2)"], ["p", "1 - p"]), {"a": "1/3", "b": "-1/2", "p": "1/5"}),
        (ei.IFS.complex(["s*exp(I*pi/3)*z", "conj(z)/2 + 1"]), {"s": "2/3"}),
        (ei.IFS.complex(["exp(I*t)*z/2", "z/2 + 1"]), {"t": "pi/4"}),
        (ei.GIFS(["a*x + y/4", "x/3 - a*y + 1"]), {"a": "1/5"}),
    ],
)
def test_formulas_agree_with_numbers(system, values):
    g = ei.moments(system, 2)
    for formula, number in zip(g, g.subs(values)):
        assert abs((formula.subs(values) - number).evalf(40)) < 1e-30
    assert g.conditions


@pytest.mark.parametrize(
    "maps, weights, known",
    [
        (["x/3", "x/3 + 2/3"], ["x/2 + 1/4", "3/4 - x/2"], 4),
        (["x/2", "1 - x/2"], ["1/2 - x/5", "1/2 + x/5"], 4),
        ([("x/2", "y/2 + x^2/4"), ("x/2 + 1/2", "y/3")], None, 6),
    ],
)
def test_relations_that_close_without_being_classical(maps, weights, known):
    system = ei.IFS(maps, weights)
    assert_invariant(system, 3, known)
    assert all(g in e for g, e in zip(ei.moments(system, 3), ei.moments(system, 3, digits=25)))
    assert ei.validate(system, samples=10**5).passed


@given(st.lists(rationals("-1/4", "1/4"), min_size=6, max_size=6), probabilities(2))
def test_a_gifs_of_order_three_takes_independent_points(c, weights):
    z = sympy.Symbol("z")
    maps = [c[0] * x + c[1] * y + c[2] * z, c[3] * x + c[4] * y + c[5] * z + 1]
    g = ei.moments(ei.GIFS(maps, weights, variables="x, y, z"), 4)
    image = sum(p * w**4 for w, p in zip(maps, weights))
    assert integral(image, (x, y, z), lambda a: g[a[0]] * g[a[1]] * g[a[2]]) == g[4]


def test_a_graph_whose_measures_are_uniform():
    edges = [("u", "v", "x/2", "1/4"), ("v", "v", "x*3/4 + 1/2", "3/4"), ("v", "u", "x/2", 1)]
    g = ei.moments(ei.GraphIFS(edges), 6)
    assert list(g["u"]) == [R(1, n + 1) for n in range(7)]
    assert list(g["v"]) == [R(2**n, n + 1) for n in range(7)]


def test_heavy_tails_get_only_the_moments_that_exist():
    system = ei.IFS(["x/4", "3x/2 + 1"])
    assert ei.moments(system, 1)[1] == 4
    with pytest.raises(ei.ContractionError, match="no moment of order 2"):
        ei.moments(system, 5)
    # The signed sum is 1/8, so the formal mean exists; the true one does not.
    with pytest.raises(ei.ContractionError, match="no moment of order 1"):
        ei.moments(ei.IFS(["-x/4", "9x/4 + 1", "-x*3/2"]), 1)
    with pytest.raises(ei.ContractionError, match="could not be proved finite"):
        ei.moments(ei.IFS([("x/4", "y/2"), ("3x/2 + 1", "y/2")]), 2)
    with pytest.raises(ei.ContractionError, match="whatever the parameters"):
        ei.moments(ei.IFS(["2x", "s*x + 1"]), 2)


def test_a_common_fixed_point_has_every_moment():
    assert list(ei.moments(ei.IFS(["x/4 + 3/4", "2x - 1"]), 4)) == [1] * 5


def test_a_map_of_probability_zero_does_not_count():
    system = ei.IFS(["x/3", "x/3 + 2/3", "5x"], ["1/2", "1/2", 0])
    assert ei.moments(system, 4)[4] == R(87, 320)


def test_several_invariant_measures_are_not_given_one_set_of_moments():
    with pytest.raises(ei.ExactIFSError, match="several invariant measures"):
        ei.moments(ei.IFS(["x/2", "x/2 + 1/2"], ["1 - x", "x"]), 2)


def test_relations_that_do_not_close():
    with pytest.raises(ei.NotClosedError, match="do not close"):
        ei.moments(ei.catalogue["vrscay_weil_family_1"], 3)


@pytest.mark.parametrize(
    "name, order, digits",
    [("cantor", 10**9, None), ("cantor", 20_000, None), ("fern", 500, None), ("fern", 5000, 10),
     ("cantor_family", 2000, None), ("cantor", 5, 10**9)],
)  # fmt: skip
def test_hopeless_requests_are_refused(name, order, digits):
    with pytest.raises(ei.LimitError, match="too large"):
        ei.moments(ei.catalogue[name], order, digits=digits)


def test_bad_arguments_and_indices():
    cantor = ei.catalogue["cantor"]
    for call in (
        lambda: ei.moments(cantor, -1),
        lambda: ei.moments(cantor, "3"),
        lambda: ei.moments(cantor, 3, digits=0),
        lambda: ei.moments("cantor", 3),
        lambda: ei.moments(ei.catalogue["bernoulli"], 3, digits=5),
        lambda: ei.moments(cantor, 3)[4],
        lambda: ei.moments(cantor, 3)[1, 1],
        lambda: ei.moments(ei.catalogue["steemson_pedal"], 1)[0],
        lambda: ei.moments(cantor, 3).complex(),
    ):
        with pytest.raises(ei.ExactIFSError):
            call()
