import pytest
import sympy
from flint import arb, ctx, fmpq_series

import exactifs as ei
from exactifs.perturbation.radius import estimate_radius

R = sympy.Rational


@pytest.mark.parametrize("k, known", [(1, R(1, 8)), (2, R(1, 2)), (3, R(3, 8))])
def test_the_papers_families(k, known):
    family = ei.catalogue[f"vrscay_weil_family_{k}"]
    for series in ei.perturbation_series(family, "eps", 50):
        radius = series.radius()
        assert isinstance(radius, ei.Estimate) and len(radius.methods) == 5
        assert abs(radius.value - known) < min(radius.error, known * 3 / 100)
        assert radius.error < known / 5
    assert series.conjectured_radius().value == known
    assert "conjecture" in repr(series.conjectured_radius())
    with ctx.workprec(1024):
        c = ei.perturbation_series(family, "eps", 110, digits=60)[1]._balls()
        estimates = [estimate_radius(c[:order]) for order in range(21, 112, 3)]
    assert all(abs(r.value - known) < r.error for r in estimates)


@pytest.mark.parametrize(
    "f, known, sharp",
    [
        (lambda t: (1 + 3 * t).sqrt(), R(1, 3), 1e-6),
        (lambda t: (2 * t).atan(), R(1, 2), 1e-3),
        (lambda t: (1 - 8 * t**3).sqrt(), R(1, 2), 1e-3),
        (lambda t: 1 / (1 - t + 4 * t * t), R(1, 2), 1e-6),
        (lambda t: (1 - t + 4 * t * t).sqrt(), R(1, 2), 0.3),
        (lambda t: (1 - 2 * t).log() + 3 * (1 + 2 * t).sqrt(), R(1, 2), 0.4),
    ],
    ids=["alternating", "odd", "gaps", "conjugate poles", "conjugate branches", "opposite"],
)
def test_other_kinds_of_singularity(f, known, sharp, monkeypatch):
    monkeypatch.setattr(ctx, "cap", 51)
    series = f(fmpq_series([0, 1]))
    with ctx.workprec(1024):
        radius = estimate_radius([arb(series[k]) for k in range(51)])
    assert abs(radius.value - known) < min(radius.error, known / 20) and radius.error < sharp


def test_a_series_that_ends():
    series = ei.perturbation_series(ei.IFS(["x/2", "x/2 + eps"]), "eps", 12)[2]
    assert series.radius().value == sympy.oo == series.conjectured_radius().value


def test_an_irrational_conjecture():
    family = ei.IFS(["x/3 + eps^2*x^2", "x/3 + 2/3 + eps^2*x^2"])
    assert ei.perturbation_series(family, "eps", 1).conjectured_radius().value == 1 / sympy.sqrt(6)
    # The discriminant 1 + eps + 4 eps^2 has complex roots, of modulus 1/2.
    family = ei.IFS(["-eps*(1 + 4eps)*x^2/4 + 1"])
    assert ei.perturbation_series(family, "eps", 1).conjectured_radius().value == R(1, 2)


@pytest.mark.parametrize("order", [5, 40])
def test_summing_outside_the_radius_warns(order):
    series = ei.perturbation_series(ei.catalogue["vrscay_weil_family_1"], "eps", order)[1]
    series.partial_sum(order, at="1/10")
    with pytest.warns(ei.ExactIFSWarning, match="outside"):
        series.partial_sum(order, at="-1/7")
