"""Numbers that carry their gradient, in midpoint arithmetic."""

from collections.abc import Sequence
from typing import Any

from flint import arb, arb_mat


class Jet:
    """A value and its exact gradient, a row. Plain numbers mix with jets as constants."""

    __slots__ = ("gradient", "value")

    def __init__(self, value: arb, gradient: arb_mat) -> None:
        self.value, self.gradient = value.mid(), gradient

    @staticmethod
    def variables(values: Sequence[arb]) -> list["Jet"]:
        n = len(values)
        return [
            Jet(v, arb_mat(1, n, [int(j == k) for j in range(n)])) for k, v in enumerate(values)
        ]

    def __add__(self, other: Any) -> "Jet":
        if isinstance(other, Jet):
            return Jet(self.value + other.value, self.gradient + other.gradient)
        return Jet(self.value + other, self.gradient)

    def __mul__(self, other: Any) -> "Jet":
        if isinstance(other, Jet):
            gradient = self.gradient * other.value + other.gradient * self.value
            return Jet(self.value * other.value, gradient)
        return Jet(self.value * other, self.gradient * other)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Jet":
        return self * -1

    def __sub__(self, other: Any) -> "Jet":
        return self + other * -1

    def __rsub__(self, other: Any) -> "Jet":
        return -self + other

    def __truediv__(self, other: Any) -> "Jet":
        if isinstance(other, Jet):
            return self * Jet(1 / other.value, other.gradient * (-1 / other.value**2))
        return self * (arb(1) / other)

    def __abs__(self) -> "Jet":
        return -self if self.value < 0 else self

    def exp(self) -> "Jet":
        return Jet(self.value.exp(), self.gradient * self.value.exp())

    def log(self) -> "Jet":
        return Jet(self.value.log(), self.gradient * (1 / self.value))
