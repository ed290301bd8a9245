"""Williams's thesis. It has no tables, so the numbers of its examples are compared."""

from collections.abc import Iterator
from typing import Any

import exactifs as ei
from exactifs.reproduction.comparison import Comparison

TITLE = "Williams, honours thesis"
NOTES = ["Example 3.37 prints five steps of an iteration, which are taken as estimates."]
CANTOR = "0.5000 0.3750 0.3125 0.2718 0.2421 0.2192 0.2009 0.1860 0.1736"
STEEMSON = {(1, 0): "0.4241632143", (0, 1): "0.2631243811", (0, 5): "0.0225122445"}
GRAPH = {"1": "0.4265 0.2646 0.241 0.0979 0.118", "2": "0.4327 0.2705 0.2446 0.1022 0.1208"}
C = ei.catalogue


def comparisons() -> Iterator[Comparison]:
    yield Comparison("Example 2.19", "dimension", "1.5867", ei.dimension(C["steemson"], digits=12))
    for n, (printed, ours) in enumerate(zip(CANTOR.split(), ei.moments(C["cantor"], 9)[1:]), 1):
        yield Comparison("Example 3.37", f"g_{n}", printed, ours, "estimate")
    g = ei.moments(C["steemson"], 5, digits=14)
    for (i, j), printed in STEEMSON.items():
        yield Comparison("Chapter 3, Steemson's triangle", f"g_{i}{j}", printed, g[i, j])
    g = ei.moments(C["steemson_pedal"], 2, digits=12)
    for vertex, line in GRAPH.items():
        for printed, ((i, j), ours) in zip(line.split(), g[vertex].items()[1:]):
            yield Comparison("Example 5.5", f"g_{i}{j} at vertex {vertex}", printed, ours)


def figures() -> Iterator[tuple[str, Any, dict[str, Any]]]:
    yield (
        "example-2-11",
        ei.fractal_interpolation([(0, 0), (0.3, 0.2), (0.7, 0.5), (1, 0)], [0.8, 0.3, -0.25]),
        {},
    )
    yield "figure-4-2", ei.central_open_set(C["sierpinski"]), {}
    yield "theorem-4-21", ei.tiling(C["sierpinski"], [0, 1, 2], central=True), {}
    yield "figure-5-1-left", C["steemson"], {"by_map": True}
    yield "figure-5-1-right", C["pedal"], {"by_map": True}
    for vertex in GRAPH:
        yield f"figure-5-2-vertex-{vertex}", C["steemson_pedal"], {"by_map": True, "vertex": vertex}
