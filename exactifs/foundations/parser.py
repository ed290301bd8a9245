"""Reading mathematics from text. Nothing is handed to ``eval`` or ``sympify``.

From loosest to tightest the grammar is: ``|``, ``&``, comparisons, sums, products (with or
without ``*``), signs, and powers, which group to the right.
"""

import difflib
import numbers
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from typing import Any, NoReturn

import sympy
from sympy.logic.boolalg import Boolean

from exactifs.foundations import limits
from exactifs.foundations.conversion import exact_number, from_decimal
from exactifs.foundations.evaluation import FUNCTIONS, RELATIONS
from exactifs.foundations.exceptions import ExactIFSError, InputError, LimitError
from exactifs.foundations.expressions import (
    NAME,
    check_size,
    checked,
    exponential,
    magnitude,
    power,
)
from exactifs.foundations.moran import moran
from exactifs.foundations.printing import brief

_TOKEN = re.compile(
    rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{NAME.pattern}|\*\*|<=|>=|\S"
)
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "≤": "<=", "≥": ">=", "π": " pi "}
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_CONSTANTS = {
    "pi": sympy.pi, "E": sympy.E, "I": sympy.I, "GoldenRatio": sympy.GoldenRatio,
    "EulerGamma": sympy.EulerGamma, "Catalan": sympy.Catalan, "True": sympy.true,
    "False": sympy.false, "oo": sympy.oo, "inf": sympy.oo, "nan": sympy.nan,
}  # fmt: skip
_GROWING = ("exp", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "erf")


def _root_of(polynomial: sympy.Expr, index: sympy.Expr) -> sympy.Expr:
    check_size(polynomial)
    if sympy.Poly(polynomial).total_degree() > 100:
        raise LimitError("the degree in CRootOf is too large: the limit is 100")
    return sympy.CRootOf(polynomial, index)


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **FUNCTIONS,
    "exp": exponential, "sqrt": lambda u: power(u, sympy.S.Half),
    "cbrt": lambda u: power(u, sympy.Rational(1, 3)), "ln": sympy.log, "abs": sympy.Abs,
    "min": sympy.Min, "max": sympy.Max, "arcsin": sympy.asin, "arccos": sympy.acos,
    "arctan": sympy.atan, "conjugate": sympy.conjugate, "conj": sympy.conjugate, "re": sympy.re,
    "im": sympy.im, "Piecewise": sympy.Piecewise, "CRootOf": _root_of, "moran": moran,
}  # fmt: skip


def expression(value: Any, names: Mapping[str, sympy.Expr] | None = None) -> sympy.Expr:
    """Return text, a number or a SymPy expression as a checked, exact expression.

    ``names`` gives the variables and other known symbols; any other name becomes a symbol.

    >>> expression("2x^2 − 0.25lambda")
    -lambda/4 + 2*x**2
    """
    if isinstance(value, str):
        result = parse(value, names or {})
    elif isinstance(value, sympy.Poly):
        result = value.as_expr()
    else:
        result = value if isinstance(value, sympy.Basic) else exact_number(value)
    if not isinstance(result, sympy.Expr) or result.is_Matrix:
        raise InputError(f"expected one expression, not {brief(result)}")
    result = checked(result)
    check_size(result)
    return result


def measured(value: Any) -> sympy.Expr:
    """As ``expression``, but a float is data: it is the shortest decimal that gives it back."""
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational):
        return from_decimal(Decimal(str(value)))
    return value if isinstance(value, sympy.Rational) else expression(value)


def parse(text: str, names: Mapping[str, sympy.Expr]) -> Any:
    """Return the expression in ``text``, or a tuple of them if it has commas."""
    if len(text) > limits.TEXT_LENGTH:
        raise LimitError(f"the text is too long: the limit is {limits.TEXT_LENGTH:,} characters")
    parser = _Parser(text, names)
    try:
        result = parser.sequence()
    except ExactIFSError:
        raise
    except (TypeError, ValueError, IndexError, NotImplementedError, sympy.BasePolynomialError) as e:
        parser.fail(brief(" ".join(str(e).split())))
    if parser.peek():
        parser.fail(f"unexpected {parser.peek()!r}")
    return result


@contextmanager
def reading(what: str) -> Iterator[None]:
    """Name the thing being read in any error."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise type(error)(f"{what}: {error}") from None


class _Parser:
    def __init__(self, text: str, names: Mapping[str, sympy.Expr]) -> None:
        self.text, self.names = text, names
        plain = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: f"^({m[0].translate(_SUPERSCRIPTS)})", text)
        self.tokens = _TOKEN.findall(plain.translate(_SIGNS))[::-1]
        self.depth = 0

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"cannot read {brief(self.text)!r}: {cause}") from None

    def peek(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def accept(self, *wanted: str) -> str:
        return self.tokens.pop() if self.peek() in wanted else ""

    def number(self, value: Any) -> sympy.Expr:
        if not isinstance(value, sympy.Expr):
            self.fail(f"{brief(value)} is not a number")
        return value

    def sequence(self) -> Any:
        items = [self.condition("|")]
        while self.accept(","):
            items.append(self.condition("|"))
        return tuple(items) if len(items) > 1 else items[0]

    def condition(self, sign: str) -> Any:
        parts: list[Any] = []
        while not parts or self.accept(sign, "or" if sign == "|" else "and"):
            parts.append(self.condition("&") if sign == "|" else self.comparison())
        if len(parts) == 1:
            return parts[0]
        if not all(isinstance(part, Boolean) and not part.is_Symbol for part in parts):
            self.fail(f"{sign} joins inequalities only")
        return (sympy.Or if sign == "|" else sympy.And)(*parts)

    def comparison(self) -> Any:
        left = self.sum()
        links = []
        while relation := self.accept(*RELATIONS):
            right = self.sum()
            links.append(RELATIONS[relation](self.number(left), self.number(right)))
            left = right
        return sympy.And(*links) if links else left

    def sum(self) -> Any:
        terms = [self.product()]
        while sign := self.accept("+", "-"):
            term = self.number(self.product())
            terms.append(-term if sign == "-" else term)
        return terms[0] if len(terms) == 1 else sympy.Add(*map(self.number, terms))

    def product(self) -> Any:
        value = self.signed()
        sign = ""
        while True:
            previous, sign = sign, self.accept("*", "/")
            if not sign:
                if self.peek() in ("and", "or") or not (self.peek() == "(" or self.at_name()):
                    return value
                if previous == "/":
                    self.fail("a/b c is ambiguous; write a/b*c or a/(b*c)")
            factor = self.number(self.signed())
            if sign == "/" and factor == 0:
                self.fail("division by zero")
            value = self.number(value) / factor if sign == "/" else self.number(value) * factor
            check_size(value)

    def at_name(self) -> bool:
        return bool(NAME.fullmatch(self.peek()))

    def signed(self) -> Any:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise LimitError(f"the expression is nested too deeply: the limit is {limits.NESTING}")
        if sign := self.accept("+", "-"):
            value = self.number(self.signed()) * (-1 if sign == "-" else 1)
        else:
            value = self.atom()
            if self.accept("^", "**"):
                value = self.raised(self.number(value), self.number(self.signed()))
        self.depth -= 1
        return value

    def raised(self, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
        if base.is_Symbol and base.name == "e" and not exponent.is_Integer:
            self.fail("e is a parameter; write exp(...) for the exponential")
        return self.call("exp", exponent) if base == sympy.E else power(base, exponent)

    def atom(self) -> Any:
        if self.accept("("):
            return self.bracketed()
        if self.at_name():
            return self.named(self.tokens.pop())
        if not re.match(r"\.?[0-9]", self.peek()):
            self.fail(f"unexpected {self.peek()!r}" if self.peek() else "it ends too soon")
        try:
            return from_decimal(Decimal(self.tokens.pop()))
        except InvalidOperation:
            raise LimitError(f"a number in {brief(self.text)!r} is too large") from None

    def bracketed(self) -> Any:
        inside = self.sequence()
        if not self.accept(")"):
            self.fail(f"unexpected {self.peek()!r}" if self.peek() else "a ')' is missing")
        return inside

    def named(self, name: str) -> Any:
        if name in self.names:
            return self.names[name]
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if name in _FUNCTIONS:
            if not self.accept("("):
                self.fail(f"{name} needs brackets, as in {name}(x)")
            inside = self.bracketed()
            return self.call(name, *(inside if isinstance(inside, tuple) else (inside,)))
        if self.peek() == "(":
            self.fail(
                f"{name} is not a known function{suggestion(name, _FUNCTIONS)}; "
                f"for a product write {name}*(...)"
            )
        return sympy.Symbol(name)

    def call(self, name: str, *arguments: Any) -> Any:
        if name == "Piecewise":
            pairs = arguments if isinstance(arguments[0], tuple) else (arguments,)
            if not all(
                isinstance(pair, tuple) and len(pair) == 2 and not isinstance(pair[1], sympy.Expr)
                for pair in pairs
            ):
                self.fail("Piecewise takes pairs, as in Piecewise((x, x < 1), (1, True))")
            return sympy.Piecewise(*[(self.number(value), when) for value, when in pairs])
        values = [self.number(argument) for argument in arguments]
        if name in _GROWING and magnitude(values[0]) > limits.FUNCTION_ARGUMENT:
            raise LimitError(
                f"the argument of {name} is too large: the limit is {limits.FUNCTION_ARGUMENT:,}"
            )
        return _FUNCTIONS[name](*values)


def suggestion(name: str, known: Collection[str]) -> str:
    """Return " (did you mean ...?)" if a known name is close, and otherwise nothing."""
    close = difflib.get_close_matches(name.lower(), list(known), n=1)
    return f" (did you mean {close[0]}?)" if close else ""
