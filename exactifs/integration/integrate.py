"""Integrals against the invariant measure: choosing the method."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import sympy
from flint import arb

from exactifs.foundations import limits
from exactifs.foundations.accuracy import Attempt, to_digits
from exactifs.foundations.balls import ball
from exactifs.foundations.cells import DEFAULT_DIGITS
from exactifs.foundations.evaluation import entr
from exactifs.foundations.exceptions import (
    InputError,
    NotClosedError,
    PrecisionError,
    UnsupportedError,
)
from exactifs.foundations.fields import exact_field
from exactifs.foundations.moran import moran
from exactifs.foundations.origins import recorded
from exactifs.foundations.pieces import is_piecewise, pinned
from exactifs.foundations.polynomials import terms
from exactifs.foundations.signs import is_real, vanishes
from exactifs.grids.fallback import grid_integrals
from exactifs.integration.taylor import taylor_integrals
from exactifs.moment_theory import cost
from exactifs.moment_theory.computation import closes, compute, in_balls, needs_balls, sound_model
from exactifs.moment_theory.relations import coefficients
from exactifs.systems import reading
from exactifs.systems.domains import smallest_boxes
from exactifs.systems.ranges import unbounded_error
from exactifs.systems.system import System, checked_system
from exactifs.transfer.integrals import Integrand, line_integrals

ROUGH_DIGITS = 6


@recorded
def integrate(system: System, f: Any, *, digits: int | None = None) -> Any:
    """Return the integral of ``f`` against the invariant measure.

    A polynomial against a system whose moment relations close is exact. Anything else is an
    enclosure that holds for every invariant measure, by default to 30 digits, or to 6
    if ``f`` has kinks, jumps or roots. A list of integrands gives a list, and shares the
    work. A graph gives a dictionary by vertex.

    >>> from exactifs import catalogue
    >>> integrate(catalogue["cantor"], "x*(1 - x)")
    1/8
    >>> integrate(catalogue["minkowski"], "x^2", digits=20)
    0.29092647642930873638...

    Raises ``InputError`` if ``f`` is unbounded on the support, ``PrecisionError`` if the digits
    are not reached, and ``UnsupportedError`` if no method covers the system.
    """
    digits = None if digits is None else limits.checked_digits(digits)
    several = reading.is_sequence(f)
    given = reading.listed(f, "integrands") if several else [f]
    functions = [read_integrand(checked_system(system), g) for g in given]

    def arranged(values: Mapping[Any, Any]) -> Any:
        lists = [[values[v, k] for k in range(len(given))] for v in range(system._model.vertices)]
        return by_vertex(system, [row if several else row[0] for row in lists])

    integrands = {
        (v, k): only_at(system, v, g)
        for v in range(system._model.vertices)
        for k, g in enumerate(functions)
    }
    try:
        return arranged(integrals(system, integrands, digits))
    except PrecisionError as error:
        raise PrecisionError(str(error), error.best and arranged(error.best)) from None


def by_vertex(system: System, values: list[Any]) -> Any:
    return dict(zip(system._labels, values)) if system._labels else values[0]


def only_at(system: System, vertex: int, f: sympy.Expr) -> Integrand:
    return [f if v == vertex else sympy.S.Zero for v in range(system._model.vertices)]


def read_integrand(system: System, f: Any) -> sympy.Expr:
    """Return a real function of the coordinates of one point."""
    model = system._model
    point = model.variables[: model.dimension]
    z = system.variables[0] if getattr(system, "is_complex", False) else None
    names = [*point, *system.parameters, *([z] if z else [])]
    reader = reading.Reader(names, True, [])
    result = reader.read(f, "the integrand")
    if strangers := result.free_symbols - set(names):
        raise InputError(
            f"the integrand has the unknown symbol {min(strangers, key=str)}; its variables are "
            f"{', '.join(map(str, names))}"
        )
    if z and z in result.free_symbols:
        result, imaginary = reading.real_and_imaginary(result, z, point, "the integrand")
        if not vanishes(imaginary):
            raise InputError("the integrand is not real; integrate re(f) and im(f)")
    return reading.real_valued(result, "the integrand")


def integrals(
    system: System, integrands: Mapping[Any, Integrand], digits: int | None
) -> dict[Any, Any]:
    """Return the sum over the vertices of each integrand's integrals, exact where possible."""
    exact = exact_integrals(system, integrands) if digits is None else {}
    rest = {key: integrand for key, integrand in integrands.items() if key not in exact}
    if not rest:
        return exact
    system._require_numbers("an enclosure")
    rough = any(_is_rough(f) for integrand in rest.values() for f in integrand)
    # Along a kink in the plane, each further bit costs many cylinders.
    spare = 1 if rough and system.dimension > 1 else 7
    wanted = digits or (ROUGH_DIGITS if rough else DEFAULT_DIGITS)
    try:
        try:
            return {**exact, **to_digits(partial(attempt, system, rest), wanted, spare)}
        except UnsupportedError as cause:
            return {**exact, **grid_integrals(system, rest, digits, cause)}
    except PrecisionError as error:
        error.best = error.best and {**exact, **error.best}
        raise


def _is_rough(f: sympy.Expr) -> bool:
    # log |u| has no kink: it is analytic wherever it is finite.
    f = f.xreplace(
        {g: g.args[0].args[0] for g in f.atoms(sympy.log) if isinstance(g.args[0], sympy.Abs)}
    )
    roots = (p for p in f.atoms(sympy.Pow) if p.base.free_symbols and not p.exp.is_Integer)
    return is_piecewise(f) or any(True for _ in roots)


def _as_polynomials(system: System, integrand: Integrand) -> dict[Any, sympy.Expr] | None:
    """Return the coefficient of each moment, if the integrand is a polynomial and they close."""
    model = system._model
    parts = [terms(f, model.variables[: model.dimension]) for f in integrand]
    if any(part is None for part in parts):
        return None
    weights = {(v, powers): c for v, part in enumerate(parts) for powers, c in (part or {}).items()}
    return weights if _degree(weights) == 0 or closes(model.used(), _degree(weights)) else None


def _degree(weights: Mapping[Any, Any]) -> int:
    return max((sum(powers) for _, powers in weights), default=0)


def _polynomials(system: System, integrands: Mapping[Any, Integrand]) -> dict[Any, Any]:
    found = {key: _as_polynomials(system, integrand) for key, integrand in integrands.items()}
    return {key: weights for key, weights in found.items() if weights is not None}


def exact_integrals(system: System, integrands: Mapping[Any, Integrand]) -> dict[Any, sympy.Expr]:
    """Return those integrals that exact moments give. The highest degree serves the others."""
    polynomials = _polynomials(system, integrands)
    degree = max(map(_degree, polynomials.values()), default=0)
    g = {key: sympy.S.One for weights in polynomials.values() for key in weights if not any(key[1])}
    if degree:
        model = sound_model(system, degree)[0]
        if not needs_balls(exact_field(coefficients(model)), model.parameters, None):
            g = compute(model, degree, None, ())[0]
    found = {
        name: _combination(system, weights, g)
        for name, weights in polynomials.items()
        if weights.keys() <= g.keys()
    }
    return {name: value for name, value in found.items() if value is not None}


def exact_integral(system: System, integrand: Integrand) -> sympy.Expr | None:
    return exact_integrals(system, {0: integrand}).get(0)


def _combination(system: System, weights: Mapping[Any, Any], g: Mapping[Any, Any]) -> Any:
    values = [(c, g[key]) for key, c in weights.items()]
    if not system.parameters and any(c.has(moran) for c, _ in values):
        return None
    field = exact_field(part for pair in values for part in pair)
    total = field.to_sympy(field.dot((field(c), field(m)) for c, m in values))
    return total if total.free_symbols else total.expand(power_exp=False, log=False)


def attempt(system: System, integrands: Mapping[Any, Integrand], bits: int) -> Attempt:
    """Enclose integrals to about 2^-bits of the integrands' sizes, by the method that applies."""
    values = _polynomials_in_balls(system, _polynomials(system, integrands), bits)
    rest = {
        key: [_bounded_logarithms(f) for f in integrand]
        for key, integrand in integrands.items()
        if key not in values
    }
    if not rest:
        return Attempt(values)

    model, boxes = system._model.used().merged(), system._bounded_boxes("a non-polynomial integral")
    if model.affine and system.contraction.is_uniform:
        boxes = smallest_boxes(model) or boxes
    if all(a == b for box in boxes for a, b in box):
        found = Attempt({key: _at_the_point(system, f, boxes) for key, f in rest.items()})
    elif len(model.variables) == 1 and not model.is_classical:
        found = line_integrals(model, boxes, rest, bits)
    elif closes(model, 4):
        found = taylor_integrals(model, boxes, rest, bits)
    else:
        raise NotClosedError("the moment relations do not close")
    return Attempt({**values, **found.values}, found.obstacle)


def _polynomials_in_balls(system: System, polynomials: Mapping[Any, Any], bits: int) -> Any:
    degree = max(map(_degree, polynomials.values()), default=0)
    g = {key: arb(1) for weights in polynomials.values() for key in weights}
    if degree:
        model = sound_model(system, degree)[0]
        cost.check_balls(model, degree, bits // 3)
        g = in_balls(model, degree, exact_field(coefficients(model)))
    return {
        name: sum((ball(c) * g[key] for key, c in weights.items()), arb(0))
        for name, weights in polynomials.items()
    }


def _at_the_point(system: System, integrand: Integrand, boxes: Any) -> arb:
    point = system._model.variables[: system.dimension]
    values = [pinned(f, point, box) for f, box in zip(integrand, boxes)]
    for f, value, box in zip(integrand, values, boxes):
        if not is_real(value):
            raise unbounded_error(f, point, [ball(a) for a, _ in box])
    return ball(sympy.Add(*values))


def _bounded_logarithms(f: sympy.Expr) -> sympy.Expr:
    """Write u log u as one function, which is bounded at u = 0."""

    def joined(product: sympy.Mul) -> sympy.Expr:
        for log in product.args:
            if (
                isinstance(log, sympy.log)
                and log.free_symbols
                and log.args[0].is_rational_function()
            ):
                u = sympy.cancel(log.args[0])
                rest = sympy.cancel(product / (log * u))
                if not sympy.gcd(sympy.denom(rest), sympy.numer(u)).free_symbols:
                    return -rest * entr(u)
        return product

    return f.replace(lambda part: part.is_Mul and bool(part.free_symbols), joined)
