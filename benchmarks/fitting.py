"""Exact collage fits, beside SciPy's non-negative least squares on the same problem."""

from importlib.util import find_spec

import numpy as np
from flint import fmpq, fmpq_mat
from harness import heading, measure, row

import exactifs as ei
from exactifs.fitting import collage


def exact(maps, order, degree):
    g = ei.density_moments("6x(1 - x)", order + degree)
    return lambda: ei.fit_probabilities(
        g, maps, order=order, degree=degree
    ).collage_distance.rounded(3)


def floating(maps, order, degree):
    """The sums to 1 are heavy rows; the answer is normalised and its distance found exactly."""
    from scipy.optimize import nnls

    g = dict(zip([(n,) for n in range(order + 2)], ei.density_moments("6x(1 - x)", order + 1)))
    candidates = ei.IFS(maps, domain=(0, 1))
    matrix = collage._columns(candidates, collage.bernstein_basis(candidates, degree), order, g)
    target = [fmpq(g[n,].p, g[n,].q) for n in range(1, order + 1)]
    weights = 1 / np.arange(1, order + 1)
    sums = np.tile(np.eye(degree + 1), len(maps))
    a = np.vstack([np.array(matrix.tolist(), float) * weights[:, None], 100 * sums])
    b = np.concatenate([np.array(target, float) * weights, [100] * (degree + 1)])

    def work():
        x = [fmpq(*v.as_integer_ratio()) for v in nnls(a, b, maxiter=10**6)[0]]
        x = [v / sum(x[j % (degree + 1) :: degree + 1]) for j, v in enumerate(x)]
        image = (matrix * fmpq_mat(len(x), 1, x)).entries()
        gaps = [(h - t) / n for n, (h, t) in enumerate(zip(image, target), 1)]
        return f"{float(sum(gap * gap for gap in gaps)) ** 0.5:.2e}"

    return work


if __name__ == "__main__":
    heading(
        "Collage fits to the density 6x(1 - x)",
        *("maps", "moments", "probabilities", "time (s)", "peak (MB)", "distance"),
        *("SciPy (s)", "SciPy's distance"),
    )
    for maps, order, degree in [
        (ei.dyadic_maps(3), 30, 1),
        (ei.dyadic_maps(4), 30, 1),
        (ei.dyadic_maps(5), 60, 1),
        (ei.dyadic_maps(7, first=7), 30, 0),
    ]:
        peer = measure(floating, maps, order, degree)[::2] if find_spec("scipy") else ("", "")
        row(
            len(maps),
            order,
            ["constant", "affine"][degree],
            *measure(exact, maps, order, degree),
            *peer,
        )
