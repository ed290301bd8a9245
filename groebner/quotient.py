"""The quotient by a zero-dimensional ideal, as a vector space, and the FGLM change of order."""

import heapq
from collections.abc import Sequence
from functools import partial

from flint import fmpq, fmpq_mat, nmod_mat

from groebner import lifting
from groebner.clock import Clock
from groebner.polynomials import Exponents, Order, Polynomial, divides, key, stepped
from groebner.staircase import standard_and_border


class Quotient:
    """Column j of ``matrices[k]`` is variable k times the j-th ``standard`` monomial."""

    def __init__(self, basis: Sequence[Polynomial], order: Order, clock: Clock) -> None:
        n, rank = len(order[0]), partial(key, order)
        elements = {next(iter(g)): g for g in basis}
        standard, border = standard_and_border(list(elements), n)
        self.standard = sorted(standard, key=rank)
        size, place = len(standard), {m: j for j, m in enumerate(self.standard)}
        self.matrices = [fmpq_mat(size, size) for _ in range(n)]
        vectors: dict[Exponents, fmpq_mat] = {}
        # In increasing order, each normal form needs only columns that are already filled.
        for monomial in sorted([*standard, *border], key=rank):
            clock.tick()
            below = {axis: stepped(monomial, axis, -1) for axis in range(n) if monomial[axis]}
            if monomial in place:
                entries = [(place[monomial], fmpq(1))]
            else:
                if monomial in elements:
                    vector = -fmpq_mat(
                        size, 1, [elements[monomial].get(m, 0) for m in self.standard]
                    )
                else:
                    axis = next(axis for axis, m in below.items() if m in vectors)
                    vector = self.matrices[axis] * vectors[below[axis]]
                vectors[monomial], entries = vector, list(enumerate(vector.entries()))
            for axis, m in below.items():
                for i, c in entries if m in place else ():
                    self.matrices[axis][i, place[m]] = c

    @property
    def one(self) -> fmpq_mat:
        return fmpq_mat(len(self.standard), 1, [int(k == 0) for k in range(len(self.standard))])


def change_order(quotient: Quotient, order: Order, clock: Clock) -> list[Polynomial]:
    """Return the reduced basis for another order (Faugère, Gianni, Lazard and Mora 1993).

    The staircase is found modulo a prime and the coefficients by one exact solution. If every
    tail is below its lead, the result is right whatever the prime was.
    """
    size, n = len(quotient.standard), len(quotient.matrices)
    for p in lifting.primes(62, 0):
        standard: list[Exponents] = []
        leads: list[Exponents] = []
        vectors = {(0,) * n: quotient.one}
        independent: list[list[int]] = []
        waiting = [(key(order, (0,) * n), (0,) * n, 0, (0,) * n)]
        while waiting:
            clock.tick()
            _, monomial, axis, parent = heapq.heappop(waiting)
            if any(monomial):
                if monomial in vectors or any(divides(lead, monomial) for lead in leads):
                    continue
                vectors[monomial] = quotient.matrices[axis] * vectors[parent]
            row = [int(c % p) for c in vectors[monomial].numer_denom()[0].entries()]
            if len(standard) < size and nmod_mat([*independent, row], p).rank() > len(standard):
                standard.append(monomial)
                independent.append(row)
                for k in range(n):
                    following = stepped(monomial, k)
                    heapq.heappush(waiting, (key(order, following), following, k, monomial))
            else:
                leads.append(monomial)
        if len(standard) < size:
            continue
        left, right = (
            fmpq_mat([vectors[m].entries() for m in ms]).transpose() for ms in (standard, leads)
        )
        tails = left.solve(right).transpose().tolist()
        found = [
            {lead: fmpq(1), **{m: -c for m, c in zip(standard[::-1], tail[::-1]) if c}}
            for lead, tail in zip(leads, tails)
        ]
        if all(key(order, m) <= key(order, lead) for lead, g in zip(leads, found) for m in g):
            break
    return found
