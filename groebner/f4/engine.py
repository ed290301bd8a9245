"""The multi-modular driver."""

from collections.abc import Iterator, Sequence
from itertools import islice

from flint import fmpq

from groebner import lifting
from groebner.clock import Clock
from groebner.f4.matrices import PRIME_BITS
from groebner.f4.monomials import Packing
from groebner.f4.trace import Trace
from groebner.polynomials import Order, Polynomial, integral


def reduced_basis(
    polynomials: Sequence[Polynomial],
    order: Order,
    clock: Clock,
    primes: Iterator[int] | None = None,
) -> list[Polynomial]:
    """Return the reduced basis, by increasing leading monomial; each has that monomial first.

    One prime learns the steps, and others replay them until the coefficients can be lifted. The
    result is accepted only if a full, fresh run at yet another prime gives its image.
    """
    inputs, packing = [integral(f) for f in polynomials], Packing(order)
    numbers = [c for f in inputs for c in f.values()]
    source = primes or lifting.primes(PRIME_BITS, int(sum(map(abs, numbers)) % 2**64))
    usable = (p for p in source if all(c % p for c in numbers))
    trace = Trace(inputs, packing, next(usable), clock)
    while True:
        values = _lifted(trace, usable)
        if values is not None:
            remaining = iter(values)
            candidate = [
                {lead: fmpq(1), **dict(zip(tail, islice(remaining, len(tail))))}
                for lead, *tail in trace.shape
            ]
        fresh = Trace(inputs, packing, next(usable), clock)
        if (
            values is not None
            and fresh.shape == trace.shape
            and lifting.agrees(values, fresh.p, fresh.image)
        ):
            return candidate
        trace = fresh


def _lifted(trace: Trace, primes: Iterator[int]) -> list[fmpq] | None:
    """Return the tails over the rationals, or None if most primes disagree with the trace."""
    if not trace.image:
        return []
    lift, failures = lifting.Lift(), 0
    lift.add([trace.p], [trace.image])
    while failures <= lift.count + 2:
        moduli = list(islice(primes, min(trace.batch, max(4, lift.count // 2))))
        images = trace.replay(moduli)
        failures += len(moduli) - len(images)
        if images:
            lift.add(list(images), list(images.values()))
            if (values := lift.rationals()) is not None:
                return values
    return None
