"""Hausdorff bounds against QSopt_ex, and perturbation series against the paper's recurrence."""

import re
import shutil
import subprocess
import tempfile
from fractions import Fraction
from math import comb
from pathlib import Path

from gmpy2 import mpq
from harness import heading, measure, row

import exactifs as ei


def bounds(count, moments):
    def work():
        b = ei.hausdorff_bounds(ei.catalogue["vrscay_weil_half"], count, moments=moments)
        return [Fraction(end.p, end.q) for end in (b[1].lower, b[1].upper)]

    ei.catalogue["vrscay_weil_half"]
    return work


def qsopt(count):
    """The same standard form, in the integrals of the Bernstein basis."""
    degree = 2 * count

    def linear(polynomial):
        terms = [
            sum(c * Fraction(comb(j, k), comb(degree, k)) for k, c in polynomial.items())
            for j in range(degree + 1)
        ]
        return "\n".join(
            f" {'-' if c < 0 else '+'} {abs(c)} u{j}" for j, c in enumerate(terms) if c
        )

    rows = [f"{linear({0: 1})} = 1"]
    for n in range(1, count + 1):
        relation = {2 * k: -Fraction(comb(n, k) + (k == n), 2 ** (n + 1)) for k in range(n + 1)}
        relation[n] = relation.get(n, 0) + 1
        rows.append(f"{linear(relation)} = 0")
    body = f"obj: {linear({1: 1})}\nSubject To\n" + "".join(
        f"c{k}: {r}\n" for k, r in enumerate(rows)
    )

    def work():
        values = []
        with tempfile.TemporaryDirectory() as folder:
            for sense in ("Minimize", "Maximize"):
                Path(folder, "p.lp").write_text(f"{sense}\n{body}End\n")
                command = ["esolver", "-L", "-O", "p.sol", "p.lp"]
                subprocess.run(command, cwd=folder, capture_output=True, check=True)
                found = re.search(r"Value = (\S+)", Path(folder, "p.sol").read_text())
                values.append(Fraction(found[1]))
        return values

    return work


def series(k, order, digits=None):
    family = ei.catalogue[f"vrscay_weil_family_{k}"]

    def work():
        last = ei.perturbation_series(family, "eps", order, digits=digits)[1].coefficients[-1]
        return digits or mpq(last.p, last.q)

    return work


def term_by_term(order):
    """Equation (4.11) for x/2 + eps x^2 and x/2 + 1/2 + eps x^2, in GMP rationals."""

    def work():
        size = order + 3
        # weight[m][k] is the sum of p C(m, k) s^k a^(m - k).
        weight = [
            [mpq(comb(m, k) + (k == m), 2 ** (m + 1)) for k in range(m + 1)]
            for m in range(size + 1)
        ]
        g = []
        for step in range(order + 1):
            g.append([mpq(step == 0)])
            for n in range(1, size - step + 1):
                total = sum(weight[n][k] * g[step][k] for k in range(n))
                for j in range(1, min(n, step) + 1):
                    earlier = g[step - j]
                    total += comb(n, j) * sum(
                        c * earlier[k + 2 * j] for k, c in enumerate(weight[n - j])
                    )
                g[step].append(total / (1 - weight[n][n]))
        return g[order][1]

    return work


if __name__ == "__main__":
    heading("Missing moments", "case", "time (s)", "peak (MB)", "peer (s)", "times faster")
    ours = measure(bounds, 40, [1], repeat=3)
    comparison = ["QSopt_ex is not installed", ""]
    if shutil.which("esolver"):
        peer = measure(qsopt, 40, repeat=3)
        assert peer.value == ours.value
        comparison = [peer.seconds, peer.seconds / ours.seconds]
    row("both bounds on g₁, M = 40, against QSopt_ex", *ours[:2], *comparison)
    row("both bounds on all 80 moments, M = 40", *measure(bounds, 40, None)[:2], "", "")
    row("both bounds on g₁, M = 100", *measure(bounds, 100, [1])[:2], "", "")

    ours, peer = measure(series, 1, 50, repeat=3), measure(term_by_term, 50)
    assert peer.value == ours.value
    row(
        "first family, order 50, against (4.11)",
        *ours[:2],
        peer.seconds,
        peer.seconds / ours.seconds,
    )
    for label, *arguments in [
        ("first family, order 100", 1, 100),
        ("first family, order 200, 30 digits", 1, 200, 30),
        ("second family, order 300", 2, 300),
    ]:
        row(label, *measure(series, *arguments)[:2], "", "")
