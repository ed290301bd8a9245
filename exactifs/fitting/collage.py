"""The best probabilities for fixed maps (La Torre, Maki, Mendivil and Vrscay 2018, section 3)."""

from dataclasses import dataclass
from functools import cached_property
from math import comb
from typing import Any

import sympy
from flint import arb, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from exactifs.fitting.data import read_target
from exactifs.fitting.optimality import is_optimal
from exactifs.fitting.targets import density_moments
from exactifs.foundations import limits
from exactifs.foundations.accuracy import Attempt, one_to_digits
from exactifs.foundations.balls import ball
from exactifs.foundations.cells import Bound, as_formula
from exactifs.foundations.conversion import to_fmpq, to_rational
from exactifs.foundations.enclosure import Enclosure, enclose, enclose_constant
from exactifs.foundations.exceptions import InputError, PrecisionError, UnsupportedError
from exactifs.foundations.expressions import power
from exactifs.foundations.least_squares import nearest_mixture
from exactifs.foundations.origins import recorded
from exactifs.foundations.parser import expression, measured, reading
from exactifs.foundations.polynomials import Exponents, monomial_images, monomials, terms
from exactifs.foundations.signs import is_real
from exactifs.foundations.tables import Table, Tabular
from exactifs.integration.integrate import attempt
from exactifs.systems.ifs import IFS
from exactifs.systems.norms import ball_matrix, norm_bound
from exactifs.systems.reading import coordinates, listed

Pairs = tuple[tuple[Exponents, sympy.Rational], ...]


def bernstein_basis(candidates: IFS, degree: int) -> list[sympy.Expr]:
    if degree == 0:
        return [sympy.S.One]
    a, b = candidates.domain
    t = (candidates.variables[0] - a) / (b - a)
    return [(comb(degree, k) * t**k * (1 - t) ** (degree - k)).expand() for k in range(degree + 1)]


@dataclass(frozen=True, repr=False)
class CollageFit(Tabular):
    """The result of ``fit_probabilities``.

    ``coefficients`` has, for every map that was offered, the Bernstein coefficients of its
    probability: for degree 1, the values at the two ends. ``notes`` says what was rounded.
    """

    candidates: IFS
    order: int
    coefficients: tuple[tuple[sympy.Rational, ...], ...]
    collage_distance_squared: sympy.Rational
    notes: tuple[str, ...]
    _moments: Pairs
    _squared_weights: Pairs

    @property
    def _basis(self) -> list[sympy.Expr]:
        return bernstein_basis(self.candidates, len(self.coefficients[0]) - 1)

    @cached_property
    def system(self) -> IFS:
        """The fitted system, without the maps whose probability is zero."""
        used = [(w, row) for w, row in zip(self.candidates.maps, self.coefficients) if any(row)]
        weights = [sympy.Add(*[c * f for c, f in zip(row, self._basis)]) for _, row in used]
        arguments = {**self.candidates._arguments(), "maps": [w for w, _ in used]}
        return IFS(**{**arguments, "probabilities": weights})

    @property
    def collage_distance(self) -> Enclosure:
        """The square root of ``collage_distance_squared``."""
        with ctx.workprec(128):
            return enclose(ball(self.collage_distance_squared).sqrt(), 15)

    @cached_property
    def moment_distance(self) -> Enclosure:
        """The weighted distance from the target's moments to those of the invariant measure."""
        return self._distance(dict(self._squared_weights))

    def _distance(self, squared_weights: dict[Exponents, Any]) -> Enclosure:
        g, x = dict(self._moments), self.candidates.variables
        integrands = {a: [sympy.Mul(*map(sympy.Pow, x, a))] for a in squared_weights}
        # Measured against the collage distance, a tiny value is not mistaken for zero.
        unit = self.collage_distance.upper or sympy.Rational(1, 10**30)

        def relative(bits: int) -> Attempt:
            bits = max(bits, 44) + max(unit.q.bit_length() - unit.p.bit_length(), 0)
            with ctx.workprec(bits + 64):
                values, obstacle = attempt(self.system, integrands, bits)
                gaps = [(values[a] - ball(g[a]), ball(w)) for a, w in squared_weights.items()]
                total = sum((w * gap * gap for gap, w in gaps), arb(0)).nonnegative_part()
                return Attempt({0: total.sqrt() / ball(unit)}, obstacle)

        found = one_to_digits(relative, 8) * unit
        return Enclosure(found.lower, found.upper, 8)

    @cached_property
    def contraction_factor(self) -> sympy.Rational:
        """A proved Lipschitz constant of the Markov operator, in the Monge-Kantorovich metric.

        For a 1-Lipschitz f, |(T f)'| <= sum p_i |w_i'| + |sum p_i' f(w_i)|. The p_i' sum to
        zero, so the last term is at most half the sum of the |p_i'| times the spread of the
        images. This is never above the c + K D N of their Theorem 2.9.
        """
        columns = list(zip(*self.coefficients))
        if self.candidates.dimension > 1:
            with ctx.workprec(128):
                sizes = [norm_bound(ball_matrix(w.linear)) for w in self.candidates._model.affine]
                return enclose(sum(ball(p) * c for p, c in zip(columns[0], sizes)), 15).upper
        (a, b), affine = self.candidates.domain, self.candidates._model.affine
        maps = [(w.linear[0][0], w.shift[0]) for w in affine]
        mean = max(sum(p * abs(slope) for p, (slope, _) in zip(column, maps)) for column in columns)
        images = [
            s * end + c
            for (s, c), row in zip(maps, self.coefficients)
            if any(row)
            for end in (a, b)
        ]
        steps = [sum(abs(p - q) for p, q in zip(*pair)) for pair in zip(columns, columns[1:])]
        return mean + max(steps, default=0) * len(steps) * (max(images) - min(images)) / (
            2 * (b - a)
        )

    @property
    def contracts(self) -> bool:
        """True if the Markov operator is proved to contract. False proves nothing."""
        return bool(self.contraction_factor < 1)

    @cached_property
    def collage_bound(self) -> sympy.Rational | None:
        """A bound on the Monge-Kantorovich distance to any measure with the target's moments.

        It is None in the plane, or if contraction is not proved. On [-1, 1], Favard's means put
        a 1-Lipschitz function within pi/(2 M + 2) of a polynomial sum a_j T_j of degree M with
        sum (j a_j)^2 <= 1. So moments up to M bound the collage distance in that metric.
        """
        if self.candidates.dimension > 1 or not self.contracts:
            return None
        a, b = map(to_fmpq, self.candidates.domain)
        g = dict(self._moments)
        columns = _columns(self.candidates, self._basis, self.order, g)
        image = columns * fmpq_mat([[to_fmpq(c)] for row in self.coefficients for c in row])
        gaps = [fmpq(0), *[h - to_fmpq(g[n,]) for n, h in enumerate(image.entries(), 1)]]
        t = fmpq_poly([-(a + b) / (b - a), 2 / (b - a)])
        with ctx.workprec(128):
            total = arb(0)
            for j in range(1, self.order + 1):
                chebyshev = fmpq_poly(fmpz_poly.chebyshev_t(j))(t)
                total += arb(sum(c * gap for c, gap in zip(chebyshev.coeffs(), gaps)) ** 2 / j**2)
            collage = arb((b - a) / 2) * (arb.pi() / (self.order + 1) + total.sqrt())
            return enclose(collage / ball(1 - self.contraction_factor), 1).upper

    def verify(self) -> bool:
        """Recheck that the coefficients are feasible and optimal, and give this distance."""
        model = self.candidates._model
        return self.order == max(sum(a) for a, _ in self._squared_weights) and is_optimal(
            [edge.map for edge in model.edges], model.variables, self._basis, self.coefficients,
            dict(self._moments), dict(self._squared_weights), self.collage_distance_squared,
        )  # fmt: skip

    def _table(self) -> Table:
        try:
            distance = str(self.moment_distance)
        except (PrecisionError, UnsupportedError) as error:
            distance = f"not proved ({error})"
        notes = [f"Collage distance: {self.collage_distance}", f"Moment distance: {distance}"]
        factor = as_formula(Bound(self.contraction_factor, "up"), 4).text
        verdict = "contracts" if self.contracts else "is not proved to contract"
        notes.append(f"The Markov operator {verdict}: its Lipschitz constant is at most {factor}.")
        if self.collage_bound is not None:
            bound = as_formula(Bound(self.collage_bound, "up"), 4).text
            notes.append(f"The Monge-Kantorovich distance to the target is at most {bound}.")
        names = {1: ["p"], 2: ["p at the left end", "p at the right end"]}
        size = len(self.coefficients[0])
        return Table(
            f"Collage fit to the moments up to degree {self.order}",
            ["map", *names.get(size, [f"Bernstein coefficient {k}" for k in range(size)])],
            [[w, *row] for w, row in zip(self.candidates.maps, self.coefficients) if any(row)],
            [*notes, *self.notes],
            {"result": "collage_fit", "system": self.candidates._describe(), "order": self.order},
        )

    def _display(self) -> Table:
        return self._table().with_short_numbers()


def _columns(
    candidates: IFS, basis: list[sympy.Expr], order: int, g: dict[Exponents, Any]
) -> fmpq_mat:
    """Return the integrals of (basis function) w^a: a row for each a, a column for each pair."""
    model, columns = candidates._model, []
    moments = {powers: to_fmpq(value) for powers, value in g.items()}

    def converted(f: sympy.Expr) -> dict[Exponents, fmpq]:
        return {m: to_fmpq(c) for m, c in (terms(f, model.variables) or {}).items()}

    for edge in model.edges:
        w = list(map(converted, edge.map))
        for function in basis:
            products = monomial_images(w, order, converted(function))
            columns.append(
                [sum(c * moments[m] for m, c in f.items()) for f in products.values()][1:]
            )
    return fmpq_mat(columns).transpose()


@recorded
def fit_probabilities(
    moments: Any,
    maps: Any,
    *,
    order: int | None = None,
    place_dependent: bool = False,
    degree: int | None = None,
    gamma: Any = 1,
    weights: Any = None,
    domain: Any = None,
) -> CollageFit:
    """Return the probabilities that minimise the weighted collage distance of the moments, exactly.

    ``moments`` may also be a density on the domain, which by default is [0, 1] or its square.
    Probabilities are constant, affine if ``place_dependent``, or of the given ``degree``. The
    weight of a moment of degree n is n^-gamma, unless ``weights`` lists them from g_1 on.

    >>> fit = fit_probabilities([1, "2/3", "5/9"], ["x/3", "(x + 1)/3", "(x + 2)/3"])
    >>> fit.system.probabilities, fit.collage_distance_squared, fit.verify()
    ((1/3, 2/3), 0, True)
    """
    rows = coordinates(maps.maps if isinstance(maps, IFS) else maps)
    d = len(rows[0])
    candidates = IFS(rows, domain=[(0, 1)] * d if domain is None else domain)
    model = candidates._model
    numbers = [c for w in model.affine for row in (*w.linear, w.shift) for c in row]
    ends = [end for side in candidates._bounded_boxes("a collage fit")[0] for end in side]
    if not model.affine or not all(c.is_Rational for c in numbers + ends) or ends[0] == ends[1]:
        raise UnsupportedError("a collage fit needs affine maps and a domain, all rational")
    degree = limits.whole_number(
        int(bool(place_dependent)) if degree is None else degree, "degree", 0, 20
    )
    if degree and d > 1:
        raise UnsupportedError("place-dependent probabilities are fitted on the line only")
    order = None if order is None else limits.whole_number(order, "the order", 1, 500)
    if isinstance(moments, (str, sympy.Expr)):
        moments = density_moments(moments, (order or 30) + degree, candidates.domain)
    target = read_target(moments, d, (), 60)
    order = max(target.order - degree, 1) if order is None else order
    if target.order < order + degree:
        raise InputError(
            f"too few moments: order {order} with probabilities of degree {degree} needs them up "
            f"to degree {order + degree}, and these stop at {target.order}"
        )
    exponents, unknowns = list(monomials(d, order))[1:], len(rows) * (degree + 1)
    size = min(len(exponents), unknowns)
    limits.check_work(
        "the fit",
        size**6 // (3 * 10**9) + unknowns**2 * len(exponents) // 10**6,
        unknowns**2 * 1000,
        "Use fewer maps or moments.",
    )
    squares, rounded = _squared_weights(exponents, gamma, weights)
    notes = ["The target's moments were rounded to rationals."] * (not target.exact)
    notes += ["The squared weights are irrational, and were rounded to 30 digits."] * rounded

    g = {a: to_rational(v) for (_, a), v in target.values.items() if sum(a) <= order + degree}
    matrix = _columns(candidates, bernstein_basis(candidates, degree), order, g)
    right, w = [target.values[0, a] for a in exponents], list(map(to_fmpq, squares))
    x = nearest_mixture(matrix, right, w, list(range(degree + 1)) * len(rows))
    image = (matrix * fmpq_mat(len(x), 1, x)).entries()
    distance = sum(weight * (h - b) ** 2 for weight, h, b in zip(w, image, right))
    table = tuple(
        tuple(map(to_rational, x[k : k + degree + 1])) for k in range(0, len(x), degree + 1)
    )
    return CollageFit(
        candidates, order, table, to_rational(distance), tuple(notes), tuple(g.items()),
        tuple(zip(exponents, squares)),
    )  # fmt: skip


def _squared_weights(
    exponents: list[Exponents], gamma: Any, weights: Any
) -> tuple[list[Any], bool]:
    with reading("the weights"):
        if weights is None:
            exact = [power(sympy.Integer(sum(a)), -2 * expression(gamma)) for a in exponents]
        else:
            exact = [measured(w) ** 2 for w in listed(weights, "weights")][: len(exponents)]
        if len(exact) < len(exponents) or any(w.free_symbols or not is_real(w) for w in exact):
            raise InputError(f"there must be a number for each of the {len(exponents)} moments")
    squares = [w if w.is_Rational else enclose_constant(w, 30).upper for w in exact]
    return squares, squares != exact
