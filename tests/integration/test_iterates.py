import pytest
import sympy
from examples import x, y

import exactifs as ei

R = sympy.Rational


def by_definition(system, f, n):
    for _ in range(n):
        f = sum(p * f.subs(x, w) for w, p in zip(system.maps, system.probabilities))
    return f


@pytest.mark.parametrize("name", ["cantor", "la_torre_2a", "vrscay_weil_half", "minkowski"])
@pytest.mark.parametrize("n", [0, 1, 4])
def test_against_the_definition(name, n):
    system, f = ei.catalogue[name], x**3 - x
    expected = by_definition(system, f, n).subs(x, R(2, 7))
    assert ei.transfer_iterate(system, f, n, at="2/7") == expected
    assert ei.transfer_iterate(system, f, n).subs(x, R(2, 7)) == expected
    assert expected in ei.transfer_iterate(system, f, n, at="2/7", digits=30)


def test_fifteen_steps_as_in_the_paper():
    value = ei.transfer_iterate(ei.catalogue["vrscay_weil_half"], "x", 15, at="1/2")
    assert value.is_Rational and abs(value - R("0.3457017832")) < R(1, 10**5)


def test_in_the_plane():
    assert ei.transfer_iterate(ei.catalogue["sierpinski_right"], "x + y", 1) == (x + y) / 2 + R(
        1, 3
    )


@pytest.mark.parametrize("name", ["vrscay_weil_half", "minkowski"])
def test_too_many_steps(name):
    with pytest.raises(ei.LimitError):
        ei.transfer_iterate(ei.catalogue[name], "x", 60, at=1)
