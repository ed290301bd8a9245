"""Which moments exist, for affine maps that contract only on average or have parameters."""

import sympy
from flint import arb, ctx

from exactifs.foundations.balls import ball
from exactifs.foundations.exceptions import ContractionError
from exactifs.foundations.printing import brief, to_text
from exactifs.foundations.signs import is_less, sign, vanishes
from exactifs.foundations.symbols import involves, substitute
from exactifs.systems.contraction import Contraction, absolute, mean_size, norm_of
from exactifs.systems.model import Model
from exactifs.systems.norms import PRECISION, Norm, ball_matrix, identity
from exactifs.systems.words import words


def common_fixed_point(model: Model) -> tuple[sympy.Expr, ...] | None:
    """Return a point that every affine map fixes, if there is exactly one."""
    point = sympy.symbols(f"c:{model.dimension}", cls=sympy.Dummy)
    at = dict(zip(model.variables, point * model.order))
    gaps = [substitute(f, at) - c for edge in model.edges for f, c in zip(edge.map, point)]
    for solution in sympy.linsolve([gap.expand() for gap in gaps], point):
        if not involves(solution, point) and all(
            vanishes(substitute(g, dict(zip(point, solution)))) for g in gaps
        ):
            return tuple(solution)
    return None


def require_moments(model: Model, contraction: Contraction, order: int) -> None:
    """Raise unless the measure of a classical system is proved to have moments of this order.

    They exist if the mean of the n-th power of the Lipschitz constant, over the words of some
    length, is below 1. On the line, and without a common fixed point, that is also necessary.
    """
    if contraction.is_uniform or order == 0 or _has_moments(model, contraction, order):
        return
    good, bad = 0, order
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if _has_moments(model, contraction, middle) else (good, middle)
    advice = f"ask for order {good} or less" if good else "not even the mean is available"
    if (model.dimension, model.order, model.vertices) == (1, 1, 1):
        growth = _line_growth(model, bad)
        if sign(growth - 1) in (0, 1):
            raise ContractionError(
                f"the measure has no moment of order {bad}: the system contracts only on average, "
                f"and the sum of p |slope|^{bad} is {brief(growth)}, which is not below 1; {advice}"
            )
    raise ContractionError(
        f"the system contracts only on average, and its moments of order {bad} could not be "
        f"proved finite; {advice}"
    )


def _line_growth(model: Model, order: int) -> sympy.Expr:
    """Return the sum of p |slope|^order for a system on the line."""
    pairs = zip(model.edges, model.affine)
    return sympy.Add(*[e.probability * sum(map(absolute, a.linear[0])) ** order for e, a in pairs])


def _has_moments(model: Model, contraction: Contraction, order: int) -> bool:
    if (model.dimension, model.vertices) == (1, 1):
        return is_less(_line_growth(model, order), sympy.S.One)
    with ctx.workprec(PRECISION):
        norms = [Norm(identity(model.dimension)), norm_of(contraction, model.dimension)]
        return any(
            mean_size(level, norm, lambda size: size**order) < 1
            for level in words(model)
            for norm in norms
        )


def moment_condition(model: Model, order: int) -> str:
    """Return the condition on the parameters under which a classical system has these moments.

    Raise if the maps that have no parameters already rule them out.
    """
    if model.vertices == 1 and model.order == 1:
        with ctx.workprec(PRECISION):
            # |det A| <= |A|^d, and a determinant is multiplicative along a word.
            parts = [
                ball(e.probability)
                * abs(ball_matrix(a.linear).det()) ** (arb(order) / model.dimension)
                for e, a in zip(model.edges, model.affine)
            ]
            if order and sum((part for part in parts if part.is_finite()), arb(0)) >= 1:
                raise ContractionError(
                    f"whatever the parameters, the maps without any stretch too much for moments "
                    f"of order {order} to exist; ask for a lower order"
                )
    if model.dimension > 1 or model.vertices > 1:
        return "all the maps contract in one norm"
    sizes = [sympy.Add(*map(absolute, a.linear[0])) for a in model.affine]
    if all(size.free_symbols or is_less(size, sympy.S.One) for size in sizes):
        return " and ".join(dict.fromkeys(f"{to_text(s)} < 1" for s in sizes if s.free_symbols))
    return f"{to_text(_line_growth(model, max(order, 1)))} < 1"
