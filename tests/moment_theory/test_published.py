"""Values from the papers, or recomputed independently where the papers are wrong."""

import pytest
import sympy
from examples import agrees

import exactifs as ei

R = sympy.Rational


def fractions(text):
    return [R(word) for word in text.split()]


def test_cantor():
    assert list(ei.moments(ei.catalogue["cantor"], 9)) == fractions(
        "1 1/2 3/8 5/16 87/320 31/128 10215/46592 2675/13312 2030721/10915840 3791353/21831680"
    )


def test_biased_cantor():
    g = ei.moments(ei.catalogue["da_cunha_6_1"], 10)
    assert g[:6] == fractions("1 2/3 5/9 58/117 799/1755 54110/127413")
    assert g[10] == R(16313445679660723325, 48524163685162512633)


def test_symbolic_ratio():
    s = sympy.Symbol("s")
    g = ei.moments(ei.catalogue["cantor_family"], 4)
    assert sympy.cancel(g[2] - 1 / (2 * (1 + s))) == 0
    assert sympy.cancel(g[4] - (1 + s**2 - s**3) / (2 * (1 + s) ** 2 * (1 + s**2))) == 0


@pytest.mark.parametrize(
    "name, expected",
    [
        ("la_torre_2a", {1: "5/9", 2: "25/63"}),
        ("da_cunha_5_5", {(1, 0): "3/5", (0, 1): "7/10", (2, 0): "11/25", (1, 1): "31/75"}),
        ("da_cunha_5_5", {(0, 2): "14/25"}),
        ("fern", {(1, 0): "2659956/3338159", (0, 1): "20588360/3338159"}),
        ("da_cunha_gifs", {1: "21/71", 2: "10422/85697"}),
        ("da_cunha_extension", {(2, 0): "102249/839149"}),
        ("interpolation", {(0, 1): "49/143", (1, 1): "3493/23465"}),
        ("interpolation", {(0, 2): "111424356/777700495"}),
    ],
)
def test_exact_values(name, expected):
    g = ei.moments(ei.catalogue[name], 2)
    assert {index: g[index] for index in expected} == {k: R(v) for k, v in expected.items()}


def test_overlapping_maps_with_cantors_measure():
    overlapping, cantor = (ei.moments(ei.catalogue[n], 12) for n in ("williams_4_1", "cantor"))
    assert list(overlapping) == list(cantor)


def test_steemson_triangle():
    g = ei.moments(ei.catalogue["steemson"], 5)
    assert agrees(g[1, 0], "0.42416321429636") and agrees(g[0, 1], "0.26312438114931")
    assert agrees(g[0, 5], "0.022512244535667")


def test_graph_of_the_two_triangles():
    g = ei.moments(ei.catalogue["steemson_pedal"], 2)
    printed = {
        "1": "0.426546 0.264584 0.241002 0.097923 0.117965",
        "2": "0.432678 0.270517 0.244649 0.102150 0.120832",
    }
    for vertex, values in printed.items():
        assert [agrees(*pair) for pair in zip(g[vertex][1:], values.split())] == [True] * 5
