"""Setting a printed value beside ours. Printed values are only ever compared, never used."""

from decimal import Decimal
from typing import Any, Literal, NamedTuple

import sympy

from exactifs.foundations.conversion import binary_value, from_decimal, to_rational
from exactifs.foundations.enclosure import Enclosure, enclose_constant
from exactifs.foundations.estimate import Estimate
from exactifs.foundations.parser import expression
from exactifs.foundations.signs import vanishes

AGREES, IMPROVED, WRONG, UNDECIDED = "agrees", "improved", "printed wrongly", "undecided"


class Comparison(NamedTuple):
    """``kind`` says what the paper claims for its number.

    A "value" is right to its last digit, a formula or a fraction exactly. An "estimate" comes
    from a grid, an orbit or hardware floats. A "lower" or "upper" number is a bound, of which ours
    is the best; so is the "upper" one that a solver reached for a minimum.
    """

    place: str
    quantity: str
    printed: str
    ours: Any
    kind: Literal["value", "estimate", "lower", "upper"] = "value"

    @property
    def verdict(self) -> str:
        if "." not in self.printed:
            same = vanishes(self.ours - expression(self.printed))
            return AGREES if same else IMPROVED if self.kind == "estimate" else WRONG
        decimal = Decimal(self.printed)
        centre, unit = from_decimal(decimal), sympy.Integer(10) ** decimal.as_tuple().exponent
        ours, near = _range(self.ours), Enclosure(centre - unit, centre + unit)
        if ours in near:
            return AGREES
        if ours.overlaps(near):
            return UNDECIDED
        sharper = {"lower": ours.lower > centre, "upper": ours.upper < centre, "estimate": True}
        return IMPROVED if sharper.get(self.kind) else WRONG


def _range(value: Any) -> Enclosure:
    if isinstance(value, Estimate):
        centre, error = (to_rational(binary_value(x)) for x in (value.value, value.error))
        return Enclosure(centre - error, centre + error)
    return value if isinstance(value, Enclosure) else enclose_constant(value, 40)
