import mpmath
import pytest
import sympy
from flint import arb, ctx
from hypothesis import given, settings

import exactifs as ei
from tests.examples import agrees, rationals, unit_systems, x

C = ei.catalogue


def test_lebesgue_gives_legendre():
    found = ei.jacobi_coefficients(C["lebesgue"], 8)
    for n in range(9):
        legendre = sympy.Poly(sympy.legendre(n, 2 * x - 1), x)
        assert found.polynomial(n) == legendre.monic().as_expr()
    rule = ei.gauss_quadrature(C["lebesgue"], 40)
    with ctx.workprec(400):
        for k, (node, weight) in enumerate(zip(rule.nodes, rule.weights, strict=True)):
            root, mass = arb.legendre_p_root(40, k, weight=True)
            assert (1 - root) / 2 in node and mass / 2 in weight and node.has_digits(30)


@settings(max_examples=10)
@given(unit_systems())
def test_enclosures_hold_the_exact_coefficients_and_moments(system):
    exact, balls = (ei.jacobi_coefficients(system, 4, digits=d) for d in (None, 20))
    pairs = zip(exact.alpha + exact.beta, balls.alpha + balls.beta, strict=True)
    assert all(value in enclosure for value, enclosure in pairs)
    rule = ei.gauss_quadrature(system, 2)
    cubes = sum(t * t * t * w for t, w in zip(rule.nodes, rule.weights))
    assert ei.moments(system, 3)[3] in cubes


def test_minkowskis_variance():
    found = ei.jacobi_coefficients(C["minkowski"], 1, digits=12)
    assert agrees(found.beta[1], "0.04092647643") and "1/2" in found.alpha[1]


def test_atoms_end_the_sequence():
    moments = [1] + [sympy.Rational(1, 3)] * 10
    assert ei.jacobi_coefficients(moments, 5).atoms == 2
    rule = ei.gauss_quadrature(moments, 4)
    assert len(rule.nodes) == 2 and 1 in rule.nodes[1] and "1/3" in rule.weights[1]
    assert "2/3" in ei.cdf_bounds(moments, "1/2") and ei.cdf_bounds(moments, "1/2").width < 1e-25


@settings(max_examples=15)
@given(rationals(0, 1))
def test_bounds_hold_the_distribution_function_and_shrink(point):
    few, many = (ei.cdf_bounds(list(ei.moments(C["lebesgue"], n)), point) for n in (4, 12))
    assert point in few and point in many and many.width < few.width


def test_false_moments_are_refused():
    with pytest.raises(ei.InputError, match="no measure"):
        ei.jacobi_coefficients([1, 1, 0], 1)


@pytest.mark.parametrize("t", [1, 7, 1000])
def test_cantors_transform_is_the_cosine_product(t):
    with mpmath.workdps(60):
        product = mpmath.fprod(mpmath.cos(mpmath.mpf(t) / 3**k) for k in range(1, 100))
        expected = product * mpmath.expj(mpmath.mpf(t) / 2)
    found = ei.fourier_transform(C["cantor"], t)
    assert expected.real in found.real and expected.imag in found.imag


def test_minkowskis_measure():
    found = ei.jacobi_coefficients(C["minkowski"], 8, digits=12)
    assert all("1/2" in alpha for alpha in found.alpha)  # the measure is symmetric
    assert found.beta[1].overlaps(ei.integrate(C["minkowski"], "(x - 1/2)^2", digits=15))
