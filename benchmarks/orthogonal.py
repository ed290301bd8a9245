"""Jacobi coefficients and Gauss rules of Cantor's measure."""

import sympy
from harness import heading, measure, row

import exactifs as ei

CANTOR = ei.catalogue["cantor"]


def exact(n):
    return lambda: ei.jacobi_coefficients(CANTOR, n).beta[n]


def hankel(n):
    g = list(ei.moments(CANTOR, 2 * n))

    def work():
        d = [sympy.Matrix(k, k, lambda i, j: g[i + j]).det() for k in range(n + 2)]
        return [d[k + 1] * d[k - 1] / d[k] ** 2 for k in range(1, n + 1)][-1]

    return work


def enclosed(name, n):
    return lambda: getattr(ei, name)(CANTOR, n, digits=30).digits


if __name__ == "__main__":
    heading("Exact Jacobi coefficients", "degree", "s", "SymPy's Hankel determinants, s", "ratio")
    ours, peer = measure(exact, 20, repeat=2), measure(hankel, 20)
    assert ours.value == peer.value
    row(20, ours.seconds, peer.seconds, peer.seconds / ours.seconds)
    row(50, measure(exact, 50).seconds, "", "")
    heading("Degree 500, to 30 proved digits", "function", "s", "MB")
    for name in ("jacobi_coefficients", "gauss_quadrature"):
        run = measure(enclosed, name, 500)
        row(f"`{name}`", run.seconds, run.megabytes)
