"""Proved grids beside unproved floating-point ones."""

import numpy as np
import sympy
from harness import heading, measure, row

import exactifs as ei


def coefficients(system):
    x = sympy.flatten(system.variables)
    maps = [sympy.Matrix(w) for w in system.maps]
    parts = [w.jacobian(x).row_join(w.subs(dict.fromkeys(x, 0))) for w in maps]
    return [(np.array(m, float), float(p)) for m, p in zip(parts, system.probabilities)]


def cell(points, n):
    i, j = np.clip((points * n).astype(np.int64), 0, n - 1)
    return i * n + j


def centres(n):
    return (np.indices((n, n)).reshape(2, -1) + 0.5) / n


def proved(name, n, steps):
    system = ei.catalogue[name]
    ei.discretize(system, cells=4)
    return lambda: float(ei.discretize(system, cells=n, iterations=steps).error_bound)


def in_floats(n):
    maps = coefficients(ei.catalogue["da_cunha_5_7"])

    def work():
        x, mass = centres(n), np.full(n * n, 1 / n**2)
        targets = [(cell(m[:, :2] @ x + m[:, 2:], n), p) for m, p in maps]
        for _ in range(15):
            mass = sum(p * np.bincount(target, mass, n * n) for target, p in targets)

    return work


def all_pairs(n, steps):
    maps = coefficients(ei.catalogue["da_cunha_5_8"])

    def work():
        x, mass = centres(n), np.eye(1, n * n)[0]
        for _ in range(steps):
            support, new = np.flatnonzero(mass), np.zeros(n * n)
            for m, p in maps:
                second = m[:, 2:4] @ x[:, support] + m[:, 4:]
                for k in support:
                    target = cell(m[:, :2] @ x[:, k : k + 1] + second, n)
                    np.add.at(new, target, p * mass[k] * mass[support])
            mass = new

    return work


if __name__ == "__main__":
    columns = "cells", "bound", "s", "MB", "ns a cell", "NumPy floats, s", "ours / theirs"
    heading("Example 5.7 of da Cunha et al., 15 steps", *columns)
    for n, repeat in ((1024, 3), (4096, 1)):
        ours = measure(proved, "da_cunha_5_7", n, 15, repeat=repeat)
        peer = measure(in_floats, n, repeat=repeat).seconds
        each = ours.seconds / n**2 * 1e9
        row(f"{n}²", ours.value, ours.seconds, ours.megabytes, each, peer, ours.seconds / peer)
    columns = "cells", "bound", "s", "all pairs of cells with mass, s", "theirs / ours"
    heading("The GIFS of Example 5.8, 10 steps", *columns)
    for n in (256, 512):
        ours = measure(proved, "da_cunha_5_8", n, 10, repeat=2)
        peer = measure(all_pairs, n, 10).seconds if n < 512 else None
        row(f"{n}²", ours.value, ours.seconds, peer or "", peer / ours.seconds if peer else "")
