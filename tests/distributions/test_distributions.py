import pytest
import sympy
from hypothesis import given, settings
from sympy import stats

import exactifs as ei
from tests.examples import agrees, unit_systems, x

C = ei.catalogue


def test_example_6_2():
    found = ei.wasserstein(C["da_cunha_6_2a"], C["da_cunha_6_2b"], digits=52)
    assert agrees(found, "0.22104575422280099866866466482220832792443223279184")


@settings(max_examples=10)
@given(unit_systems())
def test_the_distance_to_an_end_is_the_mean(system):
    found = ei.wasserstein(system, [0], tolerance="1e-3")
    assert ei.moments(system, 1)[1] in found and found.width <= 1e-3


def test_crossing_distribution_functions():
    assert "1/16" in ei.wasserstein(C["lebesgue"], "3x^2 - 2x^3", tolerance="1e-3")
    assert ei.wasserstein([(0, 1), (1, 1)], ["1/2"]) == sympy.Rational(1, 2)
    with pytest.raises(ei.PrecisionError, match="dominate"):
        ei.wasserstein(C["lebesgue"], C["cantor"], digits=20)


@pytest.mark.parametrize(
    "name, arguments",
    [
        ("stenflo_exponential", {"cdf": "1 - exp(-x)", "support": (0, "oo")}),
        ("stenflo_exponential", {"cdf": stats.Exponential("X", 1)}),
        ("stenflo_triangular", {"density": "1 - abs(x - 1)", "support": (0, 2)}),
    ],
)
def test_closed_forms(name, arguments):
    for ours, printed in zip(ei.from_distribution(**arguments).maps, C[name].maps, strict=True):
        for point in map(sympy.Rational, ("1/5", "1", "7/4")):
            assert abs((ours - printed).subs(x, point).n(40)) < 1e-35


def test_inversion_in_balls():
    system = ei.from_distribution("(x + x^5)/2", support=(0, 1), n_maps=3)
    image, level = system.image(1, "1/2"), (system.cdf.subs(x, sympy.S.Half) + 1) / 3
    assert system.cdf.subs(x, image.lower) <= level <= system.cdf.subs(x, image.upper)
    assert image.width < 1e-30


@pytest.mark.parametrize(
    "source, mean, variance",
    [(stats.Exponential("X", 2), 0.5, 0.25), (stats.Normal("X", 1, 2), 1, 4)],
)
def test_the_chaos_game_has_the_distribution(source, mean, variance):
    points = ei.chaos_game(ei.from_distribution(source, n_maps=4), 20_000, seed=1)
    assert (points.mean(), points.var()) == pytest.approx((mean, variance), rel=0.1)


def test_a_mixture_without_closed_forms_displays_and_runs():
    system = ei.from_distribution(density="6x(1 - x)", support=(0, 1))
    mixed = system.compose(system)
    assert "quantile" in repr(mixed) and mixed.contraction.kind == "unknown"
    assert ei.chaos_game(mixed, 5000, burn_in=20).var() == pytest.approx(1 / 20, rel=0.1)


def test_a_mixture_runs():
    exponential = ei.from_distribution("1 - exp(-x)", support=(0, "oo"))
    assert ei.chaos_game(exponential.compose(exponential), 10**5).mean() == pytest.approx(1, 0.03)
    mixed = exponential.compose(ei.from_distribution("1 - exp(-2x)", support=(0, "oo")))
    assert len(mixed.maps) == 4 and 0.5 < ei.chaos_game(mixed, 10**5).mean() < 1


@pytest.mark.parametrize("cdf", ["Piecewise((x/2, x < 1/2), (x/2 + 1/2, True))", stats.Die("D")])
def test_atoms_are_refused(cdf):
    with pytest.raises(ei.ExactIFSError, match="atom"):
        ei.from_distribution(cdf, support=(0, 1))
