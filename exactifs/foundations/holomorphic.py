"""Complex ball arithmetic that also proves holomorphy.

The value on a ball is finite only if the expression continues holomorphically to the whole ball.
Poles and branch cuts give NaN. A kink or a condition is continued by the sign of a real part, and
gives NaN where that sign may change. These continuations are local, so they agree wherever two
balls meet, and on the real axis they agree with the real function.
"""

from collections.abc import Callable
from typing import Any

import sympy
from flint import acb, arb

from exactifs.foundations.balls import ball, integer_power
from exactifs.foundations.evaluation import SetArithmetic


def square(centre: arb | acb, radius: arb) -> acb:
    """Return a ball that holds the disc of that radius."""
    side = arb(0, radius.abs_upper())
    return acb(centre) + acb(side, side)


class _Holomorphic(SetArithmetic):
    def constant(self, value: sympy.Expr) -> acb:
        return acb(ball(value))

    def power(self, base: acb, exponent: sympy.Expr) -> acb:
        if not base.is_finite():
            return self.undefined()
        if exponent.is_Integer:
            n = int(exponent)
            return integer_power(base if n >= 0 else 1 / base, abs(n))
        return self.apply("exp", self.apply("log", base) * ball(exponent))

    def apply(self, name: str, *arguments: acb) -> acb:
        u = arguments[0]
        if not all(argument.is_finite() for argument in arguments):
            return self.undefined()
        if name == "log":
            return self.undefined() if 0 in u.imag and not u.real > 0 else u.log()
        if name == "entr":
            return -u * self.apply("log", u)
        if name == "Abs":
            return u if u.real > 0 else -u if u.real < 0 else self.undefined()
        if name in ("Min", "Max"):
            side = 1 if name == "Max" else -1
            best = max(arguments, key=lambda a: (side * a.real).mid())
            wins = sum(side * (best - a).real > 0 for a in arguments)
            return best if wins == len(arguments) - 1 else self.undefined()
        if name == "atan2":
            y, x = arguments
            if x.real > 0:
                return self.apply("atan", y / x)
            return (self.apply("Abs", y) / y) * acb.pi() / 2 - self.apply("atan", x / y)
        across, along = (u.real, u.imag) if name == "atan" else (u.imag, u.real)
        if name in ("asin", "acos", "atan") and 0 in across and not abs(along) < 1:
            return self.undefined()
        return getattr(u, name)()  # the rest are meromorphic

    def compare(self, difference: Any, relation: str) -> bool | None:
        if not difference.is_finite() or 0 in difference.real:
            return None
        return super().compare(difference.real, relation)

    def select(self, branches: list[tuple[bool | None, Callable[[], Any]]]) -> acb:
        for truth, value in branches:
            if truth is not False:
                return value() if truth else self.undefined()
        return self.undefined()

    def undefined(self) -> acb:
        return acb(arb.nan(), arb.nan())


HOLOMORPHIC = _Holomorphic()
