"""One value of each kind that can be saved. Each has a file of the same name in ``saved/``."""

import numpy as np
import sympy
from sympy import stats

import exactifs as ei

C = ei.catalogue
CANTOR, HALF, FAMILY = C["cantor"], C["vrscay_weil_half"], C["vrscay_weil_family_2"]
MOMENTS = [1, "1/2", "3/8", "5/16", "87/320", "31/128"]
POINTS = [(0, 0), ("1/4", "1/3"), ("1/2", 1), ("3/4", "1/2"), (1, 0)]
GRAPH = [("u", 2, "x/3", 1), (2, "u", "x/2", "1/2"), ("u", "u", "x/2 + 1", "1/2")]
t = sympy.Symbol("t", positive=True)


def series(order=4):
    return ei.perturbation_series(FAMILY, "eps", order, moments=[1])


def exponential():
    return ei.from_distribution(stats.Exponential("X", 1))


SAMPLES = {
    "ifs": lambda: C["steemson"],
    "complex_ifs": lambda: C["koch"],
    "gifs": lambda: C["da_cunha_6_4"],
    "graph_ifs": lambda: ei.GraphIFS(GRAPH, domain=(0, 2)),
    "family": lambda: ei.IFS([t * sympy.Symbol("x"), "x/2 + 1"]),
    "distribution_ifs": lambda: ei.from_distribution("(x + x^5)/2", support=(0, 1)),
    "mixture": lambda: exponential().compose(exponential()),
    "interpolation": lambda: ei.fractal_interpolation(POINTS[::2], ["1/3", "-1/4"]),
    "moments": lambda: ei.moments(CANTOR, 4),
    "central_moments": lambda: ei.moments(C["cantor_family"], 4).central(),
    "algebraic_moments": lambda: ei.moments(C["bernoulli_golden"], 2),
    "vertex_moments": lambda: ei.moments(ei.GraphIFS(GRAPH), 2, digits=10)["u"],
    "derivatives": lambda: ei.moment_derivatives(C["cantor_family"], 2, "s", at={"s": "1/3"}),
    "operator": lambda: ei.moment_operator(CANTOR, 2),
    "estimates": lambda: ei.estimate_moments(CANTOR, 2, samples=10**4),
    "validation": lambda: ei.validate(CANTOR, order=2, samples=10**4),
    "record": lambda: ei.record(ei.dimension, CANTOR),
    "enclosure": lambda: ei.integrate(HALF, "exp(x)", digits=15),
    "complex_enclosure": lambda: ei.fourier_transform(CANTOR, 1, digits=10),
    "upper_bound": lambda: ei.dimension(C["williams_4_1"], digits=8),
    "bounds": lambda: ei.hausdorff_bounds(HALF, 3, moments=[1]),
    "missing_moments": lambda: ei.missing_moments(HALF, 2),
    "inequalities": lambda: ei.missing_moments(HALF, 2).inequalities(),
    "method_records": lambda: [
        ei.record(ei.missing_moments(HALF, 2).inequality, 1, 2),
        ei.record(ei.jacobi_coefficients(CANTOR, 3).polynomial, 2),
        ei.record(ei.moment_operator(CANTOR, 2).iterate, steps=2),
        ei.record(series()[1].pade(1, 1).poles),
    ],
    "conditions": lambda: ei.hausdorff_conditions([1, 1, 2]),
    "series": series,
    "series_parts": lambda: [series()[1], series()[1].pade(1, 1), series().series[0].system],
    "radius": lambda: {
        "estimated": series(40)[1].radius(),
        "conjectured": series().conjectured_radius(),
    },
    "identification": lambda: ei.identify(
        MOMENTS, 2, orientation_preserving=True, engine="builtin"
    ),
    "rejected": lambda: ei.identify(
        ei.moments(ei.IFS(["x/3", "x/4 + 3/4"], "2/5, 3/5"), 6), 2, engine="builtin"
    ),
    "collage_fit": lambda: ei.fit_probabilities("6x(1 - x)", ei.dyadic_maps(1), order=4, degree=1),
    "map_fit": lambda: ei.fit_maps(MOMENTS, ei.IFS(["0.3x", "0.4x + 0.6"])),
    "interpolation_fit": lambda: ei.fit_interpolation(POINTS, 3),
    "data_moments": lambda: [ei.sample_moments([0.5, "1/3"], 2), ei.image_moments(np.eye(3), 1)],
    "grid": lambda: ei.discretize(ei.GraphIFS(GRAPH), cells=16),
    "grid_set": lambda: ei.discretize(C["sierpinski_right"], cells=8).attractor,
    "separation": lambda: [ei.open_set_condition(C[n]) for n in ("sierpinski", "bernoulli_golden")],
    "geometry": lambda: [
        ei.central_open_set(CANTOR),
        ei.cylinder(CANTOR, [1]),
        ei.tiling(CANTOR, [0]),
    ],
    "jacobi": lambda: ei.jacobi_coefficients(CANTOR, 3),
    "gauss": lambda: ei.gauss_quadrature(MOMENTS, 2, digits=10),
    "sweep": lambda: ei.sweep(C["cantor_family"], ei.dimension, over={"s": ["1/4", "1/3", 2]}),
}
