"""Every solution of a polynomial system, exactly."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import sympy
from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from groebner import engines, polynomials, roots
from groebner.bases import Basis
from groebner.clock import Clock
from groebner.exceptions import GroebnerError
from groebner.polynomials import Polynomial, order_rows, stepped
from groebner.quotient import Quotient
from groebner.univariate import Representation, represent, solves

BEZOUT = "proved: the solutions, each checked by substitution, reach Bézout's bound"
MODULAR = (
    "not proved: it rests on a Gröbner basis lifted from primes, and would fail only if several "
    "random primes were unlucky in the same way"
)
Integers = tuple[tuple[int, int], ...]


class Solution(tuple):
    """Exact coordinates, in the order of the variables; ``solution[x]`` also works.

    It has a ``multiplicity`` and, if real, rational ``intervals`` that isolate it.
    """

    variables: tuple[sympy.Symbol, ...]
    multiplicity: int
    intervals: tuple[tuple[sympy.Rational, sympy.Rational], ...] | None

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(
            self.variables.index(index) if isinstance(index, sympy.Symbol) else index
        )

    def as_dict(self) -> dict[sympy.Symbol, sympy.Expr]:
        return dict(zip(self.variables, self))


def _solution(values: Any, variables: Any, multiplicity: int, intervals: Any = None) -> Solution:
    solution = Solution(values)
    solution.variables, solution.multiplicity, solution.intervals = (
        variables,
        multiplicity,
        intervals,
    )
    return solution


@dataclass(frozen=True, repr=False)
class Solutions:
    """The result of ``solve``. ``completeness`` says why no solution is thought to be missing."""

    basis: Basis
    completeness: str
    _real: tuple[Solution, ...] = ()
    # For each irreducible factor: non-real indices, multiplicity, and (it, f', numerators).
    _orbits: tuple[tuple[range, int, tuple[Integers, ...]], ...] = ()

    @property
    def dimension(self) -> int:
        return self.basis.dimension

    @property
    def degree(self) -> int:
        return self.basis.degree

    @property
    def real(self) -> list[Solution]:
        """The distinct real solutions, in increasing order."""
        self.basis._require_finite()
        return list(self._real)

    @property
    def complex(self) -> list[Solution]:
        """All the distinct solutions: the real ones, and then the others in terms of one root."""
        found = self.real
        for indices, multiplicity, stored in self._orbits:
            factor, below, *above = (fmpq_poly([fmpq(*c) for c in part]) for part in stored)
            if factor.degree() <= 8:  # past that, the inverse has huge coefficients
                below, above = fmpq_poly([1]), [v * below.xgcd(factor)[1] % factor for v in above]
            for index in indices:
                t = roots.named(factor.numer(), index)
                values = [_at(v, t) / _at(below, t) for v in above]
                found.append(_solution(values, self.basis.variables, multiplicity))
        return found

    def __repr__(self) -> str:
        if self.dimension > 0:
            return f"A family of solutions, of dimension {self.dimension} and degree {self.degree}"
        lines = [
            f"{self.degree} solution(s) with multiplicity. Real ones, in {self.basis.variables}:"
        ]
        for solution in self._real:
            shown = [
                str(x) if _short(x) else f"≈ {side[0].n(12)}"
                for x, side in zip(solution, solution.intervals or ())
            ]
            times = f", {solution.multiplicity} times" if solution.multiplicity > 1 else ""
            lines.append(f"  ({', '.join(shown)}){times}")
        return "\n".join([*lines, f"That none is missing is {self.completeness}."])


def _short(x: sympy.Expr) -> bool:
    return not x.has(sympy.CRootOf) and all(
        abs(r.p) * r.q < 10**80 for r in x.atoms(sympy.Rational)
    )


def _at(f: fmpq_poly, t: sympy.Expr) -> sympy.Expr:
    return sympy.Add(*[polynomials.rational(c) * t**k for k, c in enumerate(f.coeffs())])


def solve(
    system: Any,
    variables: Any,
    *,
    engine: str = "auto",
    time_limit: Any = None,
    progress: Callable[[int], None] | None = None,
) -> Solutions:
    """Return the dimension and degree of the solutions and, if finitely many, the solutions.

    They are exact algebraic numbers, and are checked by exact substitution. The options are those
    of ``basis``.

    >>> x, y = sympy.symbols("x y")
    >>> solve([x**2 - 2, (y - x) ** 2], [x, y]).real
    [(-sqrt(2), -sqrt(2)), (sqrt(2), sqrt(2))]
    >>> solve([x**5 - x - 1], [x]).real
    [(CRootOf(x**5 - x - 1, 0),)]
    """
    symbols, clock = polynomials.read_variables(variables), Clock(time_limit, progress)
    equations, n = polynomials.read_all(system, symbols), len(symbols)
    elements, order = engines.grevlex_basis(equations, n, engine, clock), order_rows("grevlex", n)
    basis = Basis._of(elements, symbols, "grevlex", engine)
    if basis.dimension != 0:
        return Solutions(basis, MODULAR)

    quotient = Quotient(elements, order, clock)
    found, repeated = represent(quotient, 4, clock), None
    if found is None:
        # By Seidenberg's lemma, squarefree polynomials in each variable give the radical.
        for axis, matrix in enumerate(quotient.matrices):
            f = matrix.charpoly()
            part = (f // f.gcd(f.derivative())).coeffs()
            elements.append({stepped((0,) * n, axis, k): c for k, c in enumerate(part) if c})
        radical = Quotient(engines.grevlex_basis(elements, n, engine, clock), order, clock)
        found = represent(radical, 1000, clock)
        assert found
        repeated = sum(
            (w * m for w, m in zip(found.weights, quotient.matrices)), quotient.matrices[0] * 0
        ).charpoly()
    if not solves(found, equations, clock):
        raise GroebnerError("the solutions failed their check by substitution; try another engine")

    factors = (found.f if repeated is None else repeated).factor()[1]
    real, orbits = [], []
    for factor, multiplicity in factors:
        parts = [factor, found.f.derivative(), *found.numerators]
        points = list(_real_points(factor, found, clock))
        real += [_solution(x, symbols, multiplicity, intervals) for x, intervals in points]
        if len(points) < factor.degree():
            stored = tuple(tuple((int(c.p), int(c.q)) for c in g.coeffs()) for g in parts)
            orbits.append((range(len(points), factor.degree()), multiplicity, stored))
    real.sort(key=lambda solution: solution.intervals or ())
    return Solutions(basis, _completeness(equations, n, found), tuple(real), tuple(orbits))


def _completeness(equations: Sequence[Polynomial], n: int, found: Representation) -> str:
    """n equations with as many distinct solutions as the product of their degrees have no more.

    The points are distinct because the linear form takes the value t at each.
    """
    f = found.f
    form = sum(
        (w * v for w, v in zip(found.weights, found.numerators)), -f.derivative().left_shift(1)
    )
    distinct = form % f == 0 and f.gcd(f.derivative()).degree() == 0
    reached = len(equations) == n and f.degree() == prod(max(map(sum, g)) for g in equations)
    return BEZOUT if distinct and reached else MODULAR


def _real_points(
    factor: fmpq_poly, found: Representation, clock: Clock
) -> Iterator[tuple[list[Any], Any]]:
    """Match each coordinate to the one root of its eliminant that its ball meets."""
    precision, done = 256, 0
    while True:
        clock.tick()
        with ctx.workprec(precision):
            parameters = roots.real_roots(factor)[done:]
            candidates = [roots.real_roots(g) for g in found.eliminants] if parameters else []
            below, *above = (
                arb_poly([arb(c) for c in g.coeffs()])
                for g in (found.f.derivative(), *found.numerators)
            )
            balls = [[v(t.ball) / below(t.ball) for v in above] for t in parameters]
        for point in balls:
            matches = [
                [r for r in options if r.ball.overlaps(x)] for x, options in zip(point, candidates)
            ]
            if not all(matches):
                raise GroebnerError("a coordinate is no root of its eliminant; try another engine")
            if any(
                len(match) > 1 or not x.rad() < (1 + abs(x)) / 2**128
                for match, x in zip(matches, point)
            ):
                break
            done += 1
            yield (
                [roots.named(r.polynomial, r.index_) for (r,) in matches],
                tuple(roots.interval(r.ball) for (r,) in matches),
            )
        else:
            return
        precision *= 4
