import pickle
import subprocess
import sys
from itertools import chain

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import groebner
from groebner import engines, lifting, msolve, polynomials
from groebner.clock import Clock
from groebner.f4.engine import reduced_basis

x, y, z = sympy.symbols("x y z")
R = sympy.Rational
needs_msolve = pytest.mark.skipif(not msolve.find(), reason="needs msolve")
ENGINES = ["builtin", pytest.param("msolve", marks=needs_msolve)]


def cyclic(n):
    u = sympy.symbols(f"u:{n}")
    sums = [sum(sympy.prod((u + u)[i : i + k]) for i in range(n)) for k in range(1, n)]
    return [*sums, sympy.prod(u) - 1], u


terms = st.tuples(st.integers(-9, 9), st.integers(0, 2), st.integers(0, 2), st.integers(0, 1))
ideals = st.lists(
    st.lists(terms, min_size=1, max_size=3).map(
        lambda ts: sum(R(c, 1 + i) * x**i * y**j * z**k for c, i, j, k in ts)
    ),
    min_size=1,
    max_size=3,
)


@pytest.mark.parametrize("order", ["lex", "grlex", "grevlex"])
@settings(max_examples=80)
@given(ideals)
def test_against_sympy(order, system):
    ours = groebner.basis(system, [x, y, z], order, engine="builtin")
    theirs = sympy.groebner(system, x, y, z, order=order, domain="QQ")
    assert list(ours) == theirs.polys
    f = (x + 2 * y - z + 1) ** 3
    assert ours.normal_form(f) == (theirs.reduce(f)[1] if theirs.polys else f.expand())


@needs_msolve
@given(ideals)
def test_the_engines_agree(system):
    first, second = (groebner.basis(system, [x, y, z], engine=e) for e in ("builtin", "msolve"))
    assert first == second


@pytest.mark.parametrize("position", [0, 1, 5])
def test_unlucky_primes(position):
    good = lifting.primes(25, 1)
    first = [next(good) for _ in range(6)]
    bad = first[position]
    # Modulo the bad prime the two lines are parallel, and the conic loses a term.
    system = [x + y + z - 1, x + (1 + bad) * y + z - 3, x**2 + (bad + 1) * z**2 - x * z * 2 + y]
    read = polynomials.read_all(system, [x, y, z])
    found = reduced_basis(read, polynomials.order_rows("grevlex", 3), Clock(), chain(first, good))
    expected = sympy.groebner(system, x, y, z, order="grevlex", domain="QQ").exprs
    assert [polynomials.write(g, [x, y, z]) for g in found[::-1]] == expected


def test_long_coefficients():
    big = sympy.Integer(3) ** 10000
    found = groebner.basis([big * x - 1, y**2 - x], [x, y], "lex", engine="builtin")
    assert found.exprs == [x - 1 / big, y**2 - 1 / big] and "long polynomials" in repr(found)


def test_williams_example_4_10():
    system = [x**2 + 4 * y**2 - 4, 9 * x**2 + y**2 - 2 * y - 8]
    graded, lex = (groebner.basis(system, [x, y], order) for order in ("grlex", "lex"))
    assert graded.exprs == [x**2 - R(8, 35) * y - R(4, 5), y**2 + R(2, 35) * y - R(4, 5)]
    assert graded.standard_monomials == [1, y, x, x * y] == lex.standard_monomials
    assert set(graded.border) == {x**2, y**2, x**2 * y, x * y**2} and graded.corners == [y**2, x**2]
    times_x, times_y = (graded.multiplication_matrix(v) for v in (x, y))
    assert times_x * times_y == times_y * times_x == graded.multiplication_matrix(x * y)
    assert times_x**2 + 4 * times_y**2 == 4 * sympy.eye(4)
    assert pickle.loads(pickle.dumps(graded)) == graded


@pytest.mark.parametrize("engine", ENGINES)
def test_dimension_degree_saturation_and_elimination(engine):
    def size(system, variables=(x, y, z), order="grevlex"):
        found = groebner.basis(system, variables, order, engine=engine)
        return found.dimension, found.degree

    cubic = [y - x**2, z - x**3]
    assert size(cubic) == size(cubic, (z, y, x), "lex") == (1, 3)
    assert size([x, x - 1]) == (-1, 0) and size([]) == (3, 1) and size(*cyclic(5)) == (0, 70)
    assert groebner.basis(cubic, [x, y, z], engine=engine).eliminate([x]).exprs == [y**3 - z**2]
    both = groebner.basis([x**2 * (x - 1), x**2 * (y - 2)], [x, y], engine=engine)
    assert both.saturate(x).exprs == [x - 1, y - 2] and x**3 - x**2 in both and x not in both


@pytest.mark.parametrize(
    "system, variables, cause",
    [
        (["x**2"], [x], "SymPy expression"),
        ([x / 2.0], [x], "float"),
        ([sympy.sin(x)], [x], "not a polynomial"),
        ([x * y], [x], "not a polynomial"),
        ([1 / x], [x], "not a polynomial"),
        ([sympy.sqrt(2) * x], [x], "rational coefficients"),
        ([x ** (10**9)], [x], "too high a degree"),
        ([x], [x, x], "different"),
    ],
)
def test_bad_input(system, variables, cause):
    with pytest.raises(groebner.GroebnerError, match=cause):
        groebner.basis(system, variables)


@pytest.fixture
def started(monkeypatch):
    processes, popen = [], subprocess.Popen

    def recording(*arguments, **options):
        processes.append(popen(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", recording)
    return processes


@pytest.mark.parametrize("engine", ENGINES)
def test_a_time_limit_and_an_interrupt_leave_no_process(engine, started):
    with pytest.raises(groebner.TimeLimitError):
        groebner.basis(*cyclic(9), engine=engine, time_limit=0.3)

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        groebner.basis(*cyclic(9), engine=engine, progress=interrupt)
    assert len(started) == 2 * (engine == "msolve") and all(p.returncode for p in started)


@needs_msolve
def test_auto_turns_to_msolve_for_hard_systems_only(started, monkeypatch):
    easy = groebner.basis(*cyclic(4))
    assert not started
    monkeypatch.setattr(engines, "EASY_SECONDS", 1e-9)
    assert groebner.basis(*cyclic(4)) == easy and len(started) == 1


def test_without_msolve(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert groebner.basis([x], [x], engine="builtin").degree == 1
    monkeypatch.setattr(sys, "path", [])
    assert groebner.basis([x**2 - x], [x]).degree == 2
    with pytest.raises(groebner.GroebnerError, match="not found"):
        groebner.basis([x], [x], engine="msolve")
