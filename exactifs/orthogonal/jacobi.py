"""The recurrence coefficients of a measure's orthogonal polynomials."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import sympy
from flint import arb, ctx

from exactifs.foundations import limits
from exactifs.foundations.balls import ball
from exactifs.foundations.cells import DEFAULT_DIGITS, Formula
from exactifs.foundations.enclosure import refine
from exactifs.foundations.exceptions import InputError, PrecisionError, UnsupportedError
from exactifs.foundations.fields import Balls, Field, RationalFunctions, exact_field
from exactifs.foundations.origins import recorded
from exactifs.foundations.polynomials import power_sum
from exactifs.foundations.progress import progress
from exactifs.foundations.tables import Table, Tabular
from exactifs.hausdorff.conditions import hankel_conditions
from exactifs.integration.integrate import attempt
from exactifs.moment_theory import cost
from exactifs.moment_theory.computation import closes, in_balls, sound_model
from exactifs.moment_theory.moments import moments
from exactifs.moment_theory.relations import coefficients
from exactifs.moment_theory.sequences import chebyshev, exact_sequence
from exactifs.systems.system import System

Recurrence = tuple[list[Any], list[Any]]  # the alpha and the beta


def loss(degree: int) -> int:
    """Return about how many bits Chebyshev's algorithm loses in balls. This is only a first try."""
    return degree * (2 * degree.bit_length() + 2)


def recurrence(g: Sequence[Any], field: Field, degree: int) -> Recurrence:
    """Return the coefficients up to ``degree``, or as far as the moments or the atoms go."""
    alpha, beta = [], []
    with progress("recurrence", degree + 1) as advance:
        for row, a, b in islice(chebyshev(g, field), degree + 1):
            if field.is_zero(row[0]):
                break
            if not field.is_unit(row[0]):
                raise ZeroDivisionError
            alpha += [] if a is None else [a]
            beta.append(b)
            advance(1)
    return alpha, beta


def monic(alpha: Sequence[Any], beta: Sequence[Any], degree: int, zero: Any, one: Any) -> list[Any]:
    """Return the coefficients of P_degree, the constant first."""
    before, current = [zero], [one]
    for a, b in zip(alpha[:degree], beta):
        terms = zip([zero, *current], [*current, zero], [*before, zero, zero])
        before, current = current, [u - a * v - b * w for u, v, w in terms]
    return current


@dataclass(frozen=True, repr=False)
class JacobiCoefficients(Tabular):
    """P_(k+1) = (x - alpha[k]) P_k - beta[k] P_(k-1), with beta[0] = 1 and beta[1] the variance.

    For a measure of n atoms, ``atoms`` is n and the lists stop there.
    """

    source: Any
    degree: int
    digits: int | None
    atoms: int | None
    _alpha: tuple[Any, ...]
    _beta: tuple[Any, ...]

    @property
    def alpha(self) -> list[Any]:
        return list(self._alpha)

    @property
    def beta(self) -> list[Any]:
        return list(self._beta)

    @recorded
    def coefficients(self, degree: int) -> list[Any]:
        """Return the coefficients of the monic polynomial, the constant first."""
        degree = limits.whole_number(degree, "the degree", 0, limits.ORDER)
        if degree > len(self._alpha):
            raise InputError(f"the polynomials are known up to degree {len(self._alpha)}")
        if self.digits:
            compute = in_ball_arithmetic(self.source, degree)

            def values() -> dict[int, arb]:
                return dict(enumerate(monic(*compute(), degree, arb(0), arb(1))))

            return list(refine(values, self.digits, loss(degree)).values())
        field = exact_field(self._alpha + self._beta)
        alpha, beta = (list(map(field, part)) for part in (self._alpha, self._beta))
        return list(
            map(field.to_sympy, monic(alpha, beta, degree, field.integer(0), field.integer(1)))
        )

    @recorded
    def polynomial(self, degree: int) -> sympy.Expr:
        """Return the monic orthogonal polynomial in x, if the coefficients are exact."""
        if self.digits:
            raise UnsupportedError("the coefficients are enclosures; use coefficients(degree)")
        return power_sum(self.coefficients(degree), sympy.Symbol("x"))

    def _table(self) -> Table:
        header = [Formula("k", "k"), Formula("alpha_k", r"\alpha_k"), Formula("beta_k", r"\beta_k")]
        rows = [(k, (*self._alpha, "")[k], b) for k, b in enumerate(self._beta)]
        notes = [f"The measure has {self.atoms} atom(s), so the sequence ends."] * bool(self.atoms)
        return Table(
            "Jacobi coefficients", header, rows, notes, {"result": "jacobi", "degree": self.degree}
        )


def checked_source(source: Any) -> Any:
    """Return a system on the line, or a tuple of exact moments that pass Hankel's test."""
    if isinstance(source, System):
        if source.dimension > 1 or source._labels:
            raise UnsupportedError("this needs one measure on the line, or a list of its moments")
        return source
    g = exact_sequence(source)
    test = hankel_conditions(g)
    if not test or g[0] == 0:
        raise InputError(f"these are the moments of no measure. {test}")
    return tuple(g)


def exact_recurrence(source: Any, degree: int) -> Recurrence | None:
    """Return exact coefficients, or None if the moments are not exact."""
    mean, g = sympy.S.Zero, source
    if isinstance(source, System):
        model = source._model.used()
        if not closes(model, 4) or (
            isinstance(exact_field(coefficients(model)), RationalFunctions)
            and not source.parameters
        ):
            return None
        limits.check_work(f"degree {degree}", degree**6 // (5 * 10**8), 0, "Pass digits=.")
        raw = moments(source, 2 * degree + 1)
        if raw.digits:
            return None
        mean, g = raw[1], list(raw.central())  # for a symmetric measure, half of them vanish
    field = exact_field([*g, mean])
    alpha, beta = recurrence(list(map(field, g)), field, degree)
    return [field.to_sympy(a + field(mean)) for a in alpha], list(map(field.to_sympy, beta))


def in_ball_arithmetic(source: Any, degree: int) -> Callable[[], Recurrence]:
    """Return a function that gives the coefficients at the working precision."""
    if isinstance(source, System):
        source._require_numbers("an enclosure")
    # Balls cannot tell that a norm is zero, so a sequence that may end is found exactly.
    listed = not isinstance(source, System)
    if (listed or _is_atomic(source)) and (
        exact := exact_recurrence(source, degree if listed else min(degree, len(source.maps)))
    ):
        return lambda: ([ball(a) for a in exact[0]], [ball(b) for b in exact[1]])
    order, x = 2 * degree + 1, source._model.variables[0]
    limits.check_work(f"degree {degree}", degree**3 // 10**7 * (1 + degree // 500), 0, "Lower it.")

    def compute() -> Recurrence:
        if closes(source._model.used(), 4):
            model = sound_model(source, order)[0]
            cost.check_balls(model, order, ctx.prec // 4)
            g = list(in_balls(model, order, exact_field(coefficients(model))).values())
        else:
            found, obstacle = attempt(source, {n: [x**n] for n in range(order + 1)}, ctx.prec - 52)
            if obstacle:
                raise PrecisionError(f"the moments were not reached: {obstacle}")
            g = [found[n] for n in range(order + 1)]
        return recurrence(g, Balls(), degree)

    return compute


def _is_atomic(system: System) -> bool:
    lower, upper = system.bounding_box or (0, 1)
    return lower == upper or not any(
        f.free_symbols for e in system._model.used().edges for f in e.map
    )


@recorded
def jacobi_coefficients(
    source: Any, degree: int, *, digits: int | None = None
) -> JacobiCoefficients:
    """Return alpha_0 .. alpha_degree and beta_0 .. beta_degree, for a system or a list of moments.

    They are exact if the moments are, and enclosures otherwise or with ``digits``.

    >>> from exactifs import catalogue
    >>> jacobi_coefficients(catalogue["cantor"], 4).beta
    [1, 1/8, 1/20, 333/3640, 7643/276094]
    """
    source, degree = checked_source(source), limits.whole_number(degree, "the degree", 0, 5000)
    if not isinstance(source, System) and len(source) <= 2 * degree:
        raise InputError(f"too few moments: degree {degree} needs g_0 .. g_{2 * degree}")
    found = None if digits else exact_recurrence(source, degree)
    if found is None:
        digits = limits.checked_digits(digits or DEFAULT_DIGITS)
        compute = in_ball_arithmetic(source, degree)

        def values() -> dict[tuple[int, int], arb]:
            return {(j, k): v for j, part in enumerate(compute()) for k, v in enumerate(part)}

        table = refine(values, digits, loss(degree))
        found = (
            [v for (j, _), v in table.items() if j == 0],
            [v for (j, _), v in table.items() if j],
        )
    alpha, beta = found
    atoms = len(beta) if len(beta) <= degree else None
    return JacobiCoefficients(source, degree, digits, atoms, tuple(alpha), tuple(beta))
