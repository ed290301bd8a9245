import pickle

import pytest
import sympy
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

import groebner
from groebner.clock import Clock
from groebner.univariate import Representation, solves

x, y, z = sympy.symbols("x y z")


@given(
    st.lists(st.integers(-3, 3), min_size=1, max_size=4),
    st.lists(st.integers(-3, 3), min_size=1, max_size=3),
)
def test_planted_roots_with_multiplicities(first, second):
    system = [sympy.prod(x + y - a for a in first), sympy.prod(x - 2 * y - b for b in second)]
    found = groebner.solve(system, [x, y])
    expected = {
        (sympy.Rational(2 * a + b, 3), sympy.Rational(a - b, 3)): first.count(a) * second.count(b)
        for a in first
        for b in second
    }
    assert {tuple(s): s.multiplicity for s in found.real} == expected
    assert found.degree == len(first) * len(second)


def test_roots_without_radicals():
    found = groebner.solve([x**5 - 4 * x + 2, y - x**2], [x, y])
    assert [s[x] for s in found.real] == sympy.Poly(x**5 - 4 * x + 2).real_roots()
    for solution in found.real:
        assert abs((solution[y] - solution[x] ** 2).n(50)) < 1e-45
        assert all(a <= v.n(500) <= b for v, (a, b) in zip(solution, solution.intervals))
    values = [complex(s[x].n(15)) for s in found.complex]
    assert len(set(values)) == 5 and all(abs(v**5 - 4 * v + 2) < 1e-10 for v in values)
    assert pickle.loads(pickle.dumps(found)).real[0].multiplicity == 1 and "≈" in repr(found)


def test_complex_solutions_and_bezouts_bound():
    found = groebner.solve([x**2 + y**2 + 1, x - y], [x, y])
    assert found.real == [] and found.completeness.startswith("proved")
    assert {s[0].expand() for s in found.complex} == {k * sympy.sqrt(-2) / 2 for k in (1, -1)}
    assert groebner.solve([x * y - 1, x - 1], [x, y]).completeness.startswith("not proved")


def test_a_fat_point_and_very_close_roots():
    (point,) = groebner.solve([x**2, x * y, y**2, z - 1], [x, y, z]).real
    assert point == (0, 0, 1) and point.multiplicity == 3
    tiny = sympy.Rational(1, 10**200)
    lower, upper = groebner.solve([(x**3 - 2) * (x**3 - 2 - tiny), y - x], [x, y]).real
    assert lower.intervals[0][1] < upper.intervals[0][0]


def test_no_solution_and_infinitely_many():
    assert groebner.solve([x, x - 1], [x]).real == []
    family = groebner.solve([x * y], [x, y])
    assert (family.dimension, family.degree) == (1, 2)
    with pytest.raises(groebner.GroebnerError, match="dimension is 1"):
        _ = family.real


def test_the_check_by_substitution_can_fail():
    root_of_two = Representation([1], fmpq_poly([-2, 0, 1]), [fmpq_poly([4])], [])
    for constant, expected in ((2, True), (3, False)):
        assert solves(root_of_two, [{(2,): fmpq(1), (0,): fmpq(-constant)}], Clock()) == expected
