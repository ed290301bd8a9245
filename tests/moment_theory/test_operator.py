import pytest
import sympy
from examples import agrees, line_systems, x
from hypothesis import given

import exactifs as ei

R = sympy.Rational


@pytest.mark.parametrize("name", ["cantor", "fern", "koch", "cantor_family", "la_torre_2a"])
def test_the_moments_are_a_fixed_point(name):
    g = ei.moments(ei.catalogue[name], 3)
    image = ei.moment_operator(ei.catalogue[name], 3).iterate(g, steps=2)
    assert [sympy.simplify(a - b) for a, b in zip(image, g)] == [0] * len(g)


def test_on_a_graph():
    system = ei.GraphIFS([("u", "v", "x/3", 1), ("v", "u", "x/2 + 1", 1)])
    phi, g = ei.moment_operator(system, 2), ei.moments(system, 2)
    assert phi.iterate(g) == [g[index] for index in phi.rows] and "u: 2" in repr(phi)


@given(line_systems())
def test_iteration_pushes_a_point_mass_forward(system):
    atoms = [(1, 0)]
    for _ in range(3):
        pairs = list(zip(system.maps, system.probabilities))
        atoms = [(m * p, w.subs(x, a)) for m, a in atoms for w, p in pairs]
    expected = [sum(m * a**n for m, a in atoms) for n in range(4)]
    assert ei.moment_operator(system, 3).iterate(steps=3) == expected


def test_iteration_converges():
    image = ei.moment_operator(ei.catalogue["cantor"], 9).iterate([1] * 10, steps=12)
    assert agrees(image[4], "0.27187") and agrees(image[9], "0.17366")


def test_a_polynomial_system_keeps_its_higher_columns():
    phi = ei.moment_operator(ei.catalogue["vrscay_weil_half"], 2)
    assert phi.matrix.tolist()[1:] == [
        [R(1, 4), 0, R(1, 2), 0, 0],
        [R(1, 8), 0, R(1, 4), 0, R(1, 4)],
    ]
    with pytest.raises(ei.NotClosedError, match="not square"):
        phi.iterate(steps=2)


def test_refusals():
    with pytest.raises(ei.UnsupportedError, match="GIFS"):
        ei.moment_operator(ei.catalogue["da_cunha_gifs"], 2)
    with pytest.raises(ei.LimitError):
        ei.moment_operator(ei.catalogue["fern"], 500)
    with pytest.raises(ei.InputError, match="3 moments"):
        ei.moment_operator(ei.catalogue["cantor"], 2).iterate([1, 1])
