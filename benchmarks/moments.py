"""Exact moments against the textbook recurrence, large cases, and the chaos game."""

from math import comb

from gmpy2 import mpq, mpz
from harness import heading, measure, row

import exactifs as ei

MAPS = [(mpq(2, 5), mpq(1, 3), mpq(0)), (mpq(3, 5), mpq(1, 4), mpq(3, 4))]


def generic():
    return ei.IFS(["x/3", "x/4 + 3/4"], ["2/5", "3/5"])


def textbook(order):
    """Equation (3.4) of Vrscay and Weil in GMP rationals, with the powers tabulated."""

    def work():
        tables = [
            (p, [a**k for k in range(order + 1)], [b**k for k in range(order + 1)])
            for p, a, b in MAPS
        ]
        g = [mpq(1)]
        for n in range(1, order + 1):
            total = sum(
                comb(n, k) * sum(p * a[k] * b[n - k] for p, a, b in tables) * g[k] for k in range(n)
            )
            g.append(total / (1 - sum(p * a[n] for p, a, _ in tables)))
        return g[-1]

    return work


def ours(order):
    system = generic()

    def work():
        last = ei.moments(system, order)[order]
        return mpq(last.p, last.q)

    return work


def reducing(order):
    """One gcd for each fraction of the answer: what it costs to see that they are reduced."""
    pairs = [(mpz(g.p), mpz(g.q)) for g in ei.moments(generic(), order)]
    return lambda: len([mpq(p, q) for p, q in pairs])


def large(name, order, digits):
    system = ei.catalogue[name] if name in ei.catalogue else generic()
    return lambda: len(ei.moments(system, order, digits=digits))


def chaos(name):
    system = ei.catalogue[name] if name in ei.catalogue else generic()
    return lambda: ei.validate(system, samples=10**8, seed=1).passed


if __name__ == "__main__":
    heading(
        "x/3, x/4 + 3/4 with p = 2/5, 3/5",
        *("n", "exactifs (s)", "textbook (s)", "times faster", "reducing (s)", "ours / reducing"),
    )
    for n in (250, 400):
        fast, slow, floor = measure(ours, n, repeat=3), measure(textbook, n), measure(reducing, n)
        assert fast.value == slow.value
        times = fast.seconds, slow.seconds, slow.seconds / fast.seconds
        row(n, *times, floor.seconds, fast.seconds / floor.seconds)

    heading("Large cases", "case", "time (s)", "peak memory (MB)")
    for label, *arguments in [
        ("Cantor, exact, n = 1000", "cantor", 1000, None),
        ("Cantor, 50 digits, n = 2000", "cantor", 2000, 50),
        ("x/3, x/4 + 3/4, 50 digits, n = 2000", "generic", 2000, 50),
        ("fern, exact, degree 20", "fern", 20, None),
        ("golden Bernoulli convolution, exact, n = 100", "bernoulli_golden", 100, None),
        ("s x, s x + 1 - s, symbolic, n = 30", "cantor_family", 30, None),
    ]:
        row(label, *measure(large, *arguments)[:2])
    for label, name in [("x/3, x/4 + 3/4", "generic"), ("fern", "fern"), ("GIFS", "da_cunha_gifs")]:
        run = measure(chaos, name)
        assert run.value
        row(f"{label}, 10^8 chaos-game steps, validated to order 4", *run[:2])
