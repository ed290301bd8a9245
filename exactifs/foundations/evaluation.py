"""Turning a SymPy expression into a function, in any arithmetic, without generating code."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, Protocol

import sympy

Evaluator = Callable[[Sequence[Any]], Any]

FUNCTIONS = {
    function.__name__: function
    for function in (
        sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.asin, sympy.acos,
        sympy.atan, sympy.atan2, sympy.sinh, sympy.cosh, sympy.tanh, sympy.erf, sympy.Abs,
        sympy.Min, sympy.Max,
    )
}  # fmt: skip


class entr(sympy.Function):
    """-u log u, which is 0 at u = 0."""

    @classmethod
    def eval(cls, u: sympy.Expr) -> sympy.Expr | None:
        return None if u.free_symbols else sympy.S.Zero if u == 0 else -u * sympy.log(u)

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return -sympy.log(self.args[0]) - 1


class quantile(sympy.Function):
    """``quantile(F, a, b, u)`` is where the increasing ``Lambda`` F reaches u in [a, b]."""

    def fdiff(self, argindex: int = 4) -> sympy.Expr:
        cdf = self.args[0]
        return 1 / sympy.Lambda(cdf.variables, cdf.expr.diff(*cdf.variables))(self)


class primitive(sympy.Function):
    """``primitive(f, a, x)`` is the integral of the non-negative ``Lambda`` f from a to x."""

    def fdiff(self, argindex: int = 3) -> sympy.Expr:
        return self.args[0](self.args[2])


class Arithmetic(Protocol):
    """A kind of number. Its values have ``+`` and ``*``; the rest is here."""

    def constant(self, value: sympy.Expr) -> Any:
        """Return the value of an expression without symbols."""

    def power(self, base: Any, exponent: sympy.Expr) -> Any:
        """Raise to a constant power."""

    def apply(self, name: str, *arguments: Any) -> Any:
        """Apply one of ``FUNCTIONS``, or ``entr``."""

    def implicit(self, node: quantile | primitive) -> Callable[[Any], Any]:
        """Return the node as a function of its last argument."""

    def compare(self, difference: Any, relation: str) -> Any:
        """Compare with zero by ``<``, ``<=``, ``>`` or ``>=``."""

    def connect(self, name: str, truths: list[Any]) -> Any:
        """Apply ``And``, ``Or`` or ``Not``."""

    def select(self, branches: list[tuple[Any, Callable[[], Any]]]) -> Any:
        """Return the value of the first branch whose condition holds."""


def evaluator(
    expression: sympy.Basic, variables: Sequence[sympy.Symbol], arithmetic: Arithmetic
) -> Evaluator:
    """Return a function from the values of ``variables`` to the value of ``expression``."""
    if expression in (sympy.true, sympy.false) and not isinstance(expression, sympy.Expr):
        return lambda point: bool(expression)
    if isinstance(expression, sympy.Expr) and not expression.free_symbols:
        value = arithmetic.constant(expression)
        return lambda point: value
    if expression.is_Symbol:
        return operator.itemgetter(list(variables).index(expression))

    def sub(part: sympy.Basic) -> Evaluator:
        return evaluator(part, variables, arithmetic)

    if expression.is_Pow:
        if expression.exp.free_symbols:
            product = sub(sympy.log(expression.base) * expression.exp)
            return lambda point: arithmetic.apply("exp", product(point))
        base = sub(expression.base)
        return lambda point: arithmetic.power(base(point), expression.exp)
    if isinstance(expression, (quantile, primitive)):
        outer, inner = arithmetic.implicit(expression), sub(expression.args[-1])
        return lambda point: outer(inner(point))
    if expression.is_Relational:
        difference = sub(expression.lhs - expression.rhs)
        return lambda point: arithmetic.compare(difference(point), expression.rel_op)
    if isinstance(expression, sympy.ITE):
        return sub(expression.to_nnf())
    if isinstance(expression, sympy.Piecewise):
        pairs = [(sub(pair.cond), sub(pair.expr)) for pair in expression.args]
        return lambda point: arithmetic.select([(c(point), _at(f, point)) for c, f in pairs])

    parts = [sub(part) for part in expression.args]
    name = type(expression).__name__
    if name in ("Add", "Mul"):
        combine = operator.add if name == "Add" else operator.mul
        return lambda point: reduce(combine, [f(point) for f in parts])
    if name in ("And", "Or", "Not"):
        return lambda point: arithmetic.connect(name, [f(point) for f in parts])
    return lambda point: arithmetic.apply(name, *[f(point) for f in parts])


def _at(function: Evaluator, point: Sequence[Any]) -> Callable[[], Any]:
    return lambda: function(point)


RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_NEGATED = {"<": operator.ge, "<=": operator.gt, ">": operator.le, ">=": operator.lt}


class SetArithmetic:
    """Conditions on numbers that stand for sets: each is True, False, or None if it varies."""

    def compare(self, difference: Any, relation: str) -> bool | None:
        if RELATIONS[relation](difference, 0):
            return True
        return False if _NEGATED[relation](difference, 0) else None

    def connect(self, name: str, truths: list[bool | None]) -> bool | None:
        if name == "Not":
            return None if truths[0] is None else not truths[0]
        decisive = name == "Or"
        if decisive in truths:
            return decisive
        return None if None in truths else not decisive

    def select(self, branches: list[tuple[bool | None, Callable[[], Any]]]) -> Any:
        values = []
        for truth, value in branches:
            if truth is not False:
                values.append(value())
            if truth:
                return reduce(lambda a, b: a.union(b), values)
        return self.undefined()

    def implicit(self, node: quantile | primitive) -> Callable[[Any], Any]:
        return lambda value: self.undefined()

    def undefined(self) -> Any:
        """Return the value that says nothing."""
        raise NotImplementedError
