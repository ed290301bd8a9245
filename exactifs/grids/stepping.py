"""One step of a system on grids, in 64-bit integers.

A step sends the mass at each centre to the cell of its image. Every share is rounded down, so the
result lies below the ideal one, and what is missing from the total is exactly what was misplaced.
"""

from collections.abc import Sequence
from functools import reduce
from operator import mul
from typing import Any

import numpy as np
import sympy
from flint import arb, fmpz_poly
from numpy.typing import NDArray

from exactifs.foundations.balls import ball
from exactifs.foundations.pieces import Box
from exactifs.foundations.polynomials import terms
from exactifs.grids.grid import TOTAL, Grid
from exactifs.systems.model import Edge, Model
from exactifs.systems.ranges import IntegrandRange

Array = NDArray[np.int64]
FRACTION = 31  # bits below the point, of positions in cells and of probabilities
CHUNK = 1 << 18


def _fixed(value: arb) -> int:
    """Return a number's lower end in fixed point."""
    return int((value * 2**FRACTION).lower().floor().lower().fmpz())


class _Tabulator:
    """Evaluates a function at centres, from below, in fixed point. ``error`` bounds the gap."""

    def __init__(
        self, f: sympy.Expr, variables: Sequence[sympy.Symbol], grid: Grid, box: Box
    ) -> None:
        self.grid, self.error = grid, 0
        found, self.tables = terms(f, variables), None
        self.range = IntegrandRange(f, variables, box)
        if found is not None and all(sum(powers) <= 1 for powers in found):
            # An affine function is a sum of one table for each axis.
            slopes = [
                found.get(tuple(int(y == x) for y in variables), sympy.S.Zero) for x in variables
            ]
            first = sum(
                (a * c for a, c in zip(slopes, grid.origin)),
                found.get((0,) * len(slopes), sympy.S.Zero),
            )
            self.first, self.tables, self.error = _fixed(ball(first)), [], 3 * len(slopes) + 2
            for a, h, n in zip(slopes, grid.steps, grid.shape):
                high, low = divmod(_fixed(ball(a * h) * 2**30), 2**30)
                k = np.arange(n, dtype=np.int64)
                self.tables.append(k * high + (k * low >> 30))

    def __call__(self, indices: Sequence[Array]) -> Array:
        if self.tables is not None:
            return reduce(np.add, [table[k] for table, k in zip(self.tables, indices)]) + self.first
        values = [
            self.range(point) for point in zip(*self.grid.centres([k.tolist() for k in indices]))
        ]
        self.error = max(self.error, _fixed(2 * max(value.rad() for value in values)) + 3)
        return np.array(list(map(_fixed, values)), np.int64)


class _Branch:
    """Where an edge sends each cell, and with what probability; filled in as cells are reached."""

    def __init__(
        self, model: Model, edge: Edge, grids: Sequence[Grid], boxes: tuple[Box, ...]
    ) -> None:
        self.edge, self.source, self.target = (
            edge,
            grids[edge.source].repeated(model.order),
            grids[edge.target],
        )
        scaled = [(f - a) / h for f, (a, _), h in zip(edge.map, self.target.box, self.target.steps)]
        self.axes, (self.probability,) = (
            [_Tabulator(f, model.variables, self.source, model.inputs(edge, boxes)) for f in part]
            for part in (scaled, [edge.probability])
        )
        self.cells = np.empty(self.source.size, np.int32)
        self.shares = (
            np.empty(self.source.size, np.int32) if edge.probability.free_symbols else None
        )

    def fill(self, cells: Array, indices: Sequence[Array]) -> None:
        flat: Any = 0
        outside = np.zeros(len(cells), bool)
        for axis, n in zip(self.axes, self.target.shape):
            position = axis(indices)
            outside |= (position < -axis.error) | (position > n << FRACTION)
            flat = flat * n + np.clip(position >> FRACTION, 0, n - 1)
        self.cells[cells] = np.where(outside, self.target.size, flat)  # a spare cell, to be dropped
        if self.shares is not None:
            self.shares[cells] = np.clip(self.probability(indices), 0, 2**FRACTION - 1)


class Stepper:
    """The steps of one system. ``slip`` bounds how far an image was moved, in half cells."""

    def __init__(
        self, model: Model, grids: Sequence[Grid], boxes: tuple[Box, ...], invariant: bool
    ) -> None:
        self.model, self.grids, self.invariant = model, grids, invariant
        self.convolves = model.order > 1 and model.is_classical
        self.branches = (
            [] if self.convolves else [_Branch(model, e, grids, boxes) for e in model.edges]
        )
        self.seen = [
            np.zeros(0 if self.convolves else grid.size**model.order, bool) for grid in grids
        ]
        self.escaped = False

    @property
    def slip(self) -> arb:
        errors = [axis.error for branch in self.branches for axis in branch.axes]
        return (self.model.order if self.convolves else 1) * (
            1 + arb(4 * max([32, *errors])) / 2**FRACTION
        )

    def __call__(self, masses: Sequence[Array], of_sets: bool = False) -> list[Array]:
        """Return the next masses. With ``of_sets`` they are only 0 or 1, and every map counts."""
        images = [np.zeros(grid.size + 1, np.int64) for grid in self.grids]
        for u, mass in enumerate(masses):
            if self.convolves:
                self._convolve(mass, images[0], of_sets)
            else:
                self._push(u, mass, images, of_sets)
        self.escaped |= any(image[-1] for image in images)
        return [np.minimum(image[:-1], 1) if of_sets else image[:-1] for image in images]

    def _push(self, u: int, mass: Array, images: list[Array], of_sets: bool) -> None:
        support = single = np.flatnonzero(mass)
        weights = own = mass[support]
        for _ in range(self.model.order - 1):  # every tuple of points, for a general GIFS
            support = np.add.outer(support * len(mass), single).ravel()
            weights = np.multiply.outer(
                *[w if of_sets else w >> FRACTION for w in (weights, own)]
            ).ravel()
        branches = [branch for branch in self.branches if branch.edge.source == u]
        for start in range(0, len(support) if branches else 0, CHUNK):
            cells, part = support[start : start + CHUNK], weights[start : start + CHUNK]
            fresh = cells[~self.seen[u][cells]]
            if len(fresh):
                self.seen[u][fresh] = True
                indices: Any = np.unravel_index(fresh, branches[0].source.shape)
                for branch in branches:
                    branch.fill(fresh, indices)
            high, low = part >> FRACTION, part & 2**FRACTION - 1
            for branch in branches:
                p = (
                    max(_fixed(ball(branch.edge.probability)), 0)
                    if branch.shares is None
                    else branch.shares[cells]
                )
                share = part if of_sets else high * p + (low * p >> FRACTION)
                np.add.at(images[branch.edge.target], branch.cells[cells], share)

    def _convolve(self, mass: Array, image: Array, of_sets: bool) -> None:
        """A sum of independent images has the convolution of their laws: a polynomial product."""
        (grid,), model = self.grids, self.model
        support, d = np.flatnonzero(mass), model.dimension
        indices: Any = np.unravel_index(support, grid.shape)
        for edge, (linear, shift) in zip(model.edges, model.affine):
            parts = []
            for j in range(model.order):
                x, axes = model.variables[j * d : (j + 1) * d], []
                for row, c, (a, _), h in zip(linear, shift, grid.box, grid.steps):
                    # The first part is rounded down to a cell, and the others to whole steps.
                    f = sum(map(mul, row[j * d :], x)) / h + (
                        (c - a) / h if j == 0 else sympy.S.Half
                    )
                    axes.append(_Tabulator(f, x, grid, grid.box)(indices) >> FRACTION)
                parts.append(axes)
            corner = [sum(int(axes[i].min()) for axes in parts) for i in range(d)]
            shape = [sum(int(np.ptp(axes[i])) for axes in parts) + 1 for i in range(d)]
            product = fmpz_poly([1])
            for axes in parts:
                places = np.ravel_multi_index([k - k.min() for k in axes], shape)
                factor = np.zeros(places.max() + 1, np.int64)
                np.add.at(factor, places, mass[support])
                product *= fmpz_poly(factor.tolist())
            p, bits = max(_fixed(ball(edge.probability)), 0), 62 * (model.order - 1) + FRACTION
            values = np.array(
                [int(c > 0) if of_sets else int(c * p >> bits) for c in product.coeffs()], np.int64
            )
            places = np.flatnonzero(values)
            cells = [k + c for k, c in zip(np.unravel_index(places, shape), corner)]
            flat = np.ravel_multi_index(cells, grid.shape, "clip")
            if not self.invariant:  # if it is, the true image is inside, and clipping only helps
                outside = [(k < 0) | (k >= n) for k, n in zip(cells, grid.shape)]
                flat = np.where(reduce(np.logical_or, outside), grid.size, flat)
            np.add.at(image, flat, values[places])


def restore(mass: Array) -> int:
    """Give the heaviest cell what is missing from the total, and return how much that was."""
    missing = TOTAL - int(mass.sum())
    mass[mass.argmax()] += missing
    return missing
