"""What the leading monomials of a basis say: the dimension, the degree and the standard set."""

from collections.abc import Iterable, Sequence

from flint import fmpz_poly

from groebner.exceptions import GroebnerError
from groebner.polynomials import Exponents, divides, stepped

MOST_STANDARD = 5_000


def dimension_and_degree(leads: Sequence[Exponents], n: int) -> tuple[int, int]:
    """Read both from the Hilbert series, whose denominator is (1 - t)^dimension."""
    numerator = _hilbert_numerator(leads)
    if numerator == 0:
        return -1, 0
    while numerator(1) == 0:
        numerator, n = numerator // fmpz_poly([1, -1]), n - 1
    return n, int(numerator(1))


def _hilbert_numerator(leads: Iterable[Exponents]) -> fmpz_poly:
    """Split on a power of a variable: H(I) = H(I + (m)) + t^deg(m) H(I : m)."""
    minimal: list[Exponents] = []
    for lead in sorted(set(leads), key=sum):
        if not any(divides(other, lead) for other in minimal):
            minimal.append(lead)
    users = [[e for e in column if e] for column in zip(*minimal)]
    if all(len(column) < 2 for column in users):
        product = fmpz_poly([1])
        for lead in minimal:
            product -= product.left_shift(sum(lead))
        return product
    axis = max(range(len(users)), key=lambda k: len(users[k]))
    power = sorted(users[axis])[(len(users[axis]) - 1) // 2]
    pivot = stepped((0,) * len(users), axis, power)
    quotient = [stepped(lead, axis, -min(power, lead[axis])) for lead in minimal]
    return _hilbert_numerator([*minimal, pivot]) + _hilbert_numerator(quotient).left_shift(power)


def standard_and_border(
    leads: Sequence[Exponents], n: int
) -> tuple[list[Exponents], list[Exponents]]:
    """Return the monomials that no lead divides, and their neighbours outside that set."""
    standard, border, seen, waiting = [], [], set(), [(0,) * n]
    while waiting:
        monomial = waiting.pop()
        if monomial in seen:
            continue
        seen.add(monomial)
        if any(divides(lead, monomial) for lead in leads):
            border.append(monomial)
        else:
            standard.append(monomial)
            waiting += [stepped(monomial, axis) for axis in range(n)]
        if len(standard) > MOST_STANDARD:
            raise GroebnerError(f"there are too many solutions: the limit is {MOST_STANDARD:,}")
    return standard, border
