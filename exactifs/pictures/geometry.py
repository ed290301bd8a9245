"""Pictures of the central open set and of tilings."""

from typing import Any

import numpy as np
from flint import ctx
from matplotlib.colors import ListedColormap

from exactifs.chaos.floats import FLOATS
from exactifs.chaos.game import chaos_game
from exactifs.dimensions.addresses import Tiling
from exactifs.dimensions.central import CentralOpenSet
from exactifs.dimensions.neighbours import bounding_ball, neighbour_graph
from exactifs.foundations.evaluation import evaluator
from exactifs.foundations.exceptions import UnsupportedError

PIXELS = 480


def _cloud(system: Any, count: int) -> Any:
    """Return points of the attractor as columns, spread evenly over it."""
    if system.dimension > 2:
        raise UnsupportedError("this is drawn on the line and in the plane only")
    even = system._constructor(**{**system._arguments(), "probabilities": "natural"})
    return chaos_game(even, count).reshape(count, -1).T


def _in_plane(points: Any) -> Any:
    return points if len(points) == 2 else np.vstack([points, 0 * points])


def _squared_distances(occupied: Any) -> Any:
    """Return the squared distance to the nearest occupied pixel, one axis at a time."""
    k = np.arange(PIXELS, dtype=np.float32)
    squares, found = (k[:, None] - k) ** 2, np.where(occupied, 0, np.inf).astype(np.float32)
    for _ in range(2):
        found = np.array([(row + squares).min(axis=1) for row in found]).T
    return found


def central_set(central: CentralOpenSet, ax: Any) -> None:
    """Draw the attractor in black, its neighbours in red and the central open set in blue."""
    system = central.system
    cloud = _cloud(system, 300_000)
    with ctx.workprec(128):
        centre, radius = bounding_ball(system._model)
        graph = neighbour_graph(system._model, min(central.limit, 1500), 2 * radius)
    middle = _in_plane(np.array(centre.tolist(), float)[:-1])[:, 0]
    window = middle[:, None] + 2 * (float(radius) or 1) * np.array([-1, 1])
    edges = [np.linspace(a, b, PIXELS + 1) for a, b in window]

    def occupied(points: Any) -> Any:
        return np.histogramdd(_in_plane(points).T, edges)[0] > 0

    own = occupied(cloud)
    others = own.copy() if graph.identity else np.zeros_like(own)
    for node in graph.nodes:
        matrix = np.array(node.matrix.tolist(), float)[:-1]
        others |= occupied(matrix[:, :-1] @ cloud[:, : 10**7 // len(graph.nodes)] + matrix[:, -1:])
    picture = np.select(
        [own, others, _squared_distances(own) < _squared_distances(others)], [3, 2, 1], 0
    )
    colours = ListedColormap(["white", "#9ecae1", "#e6786e", "black"])
    ax.imshow(
        picture.T,
        cmap=colours,
        vmin=0,
        vmax=3,
        origin="lower",
        extent=window.ravel(),
        interpolation_stage="rgba",
    )
    ax.set(xlabel="$x$", ylabel="$y$")


def tiles(tiling: Tiling, ax: Any) -> None:
    """Draw each tile in its own colour."""
    cloud = _cloud(tiling.system, max(400_000 // len(tiling.maps), 100))
    for k, w in enumerate(tiling.maps):
        parts = [
            evaluator(f, tiling.system._model.variables, FLOATS)
            for f in (w if isinstance(w, tuple) else [w])
        ]
        x, y = _in_plane(np.array([f(cloud) for f in parts]))
        ax.plot(x, y, ".", markersize=0.4, markeredgewidth=0, color=f"C{k % 10}", rasterized=True)
    ax.set(xlabel="$x$", ylabel="$y$", aspect="equal" if len(cloud) == 2 else "auto")
