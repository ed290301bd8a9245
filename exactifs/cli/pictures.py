"""Subcommands for grids, distances, distributions and pictures."""

from argparse import Namespace
from typing import Any

import exactifs as ei
from exactifs.cli.command import DIGITS, command, option, whole, wholes
from exactifs.cli.integrals import report
from exactifs.cli.options import add_output, add_system, named_system, read_system, show
from exactifs.foundations.cells import Bound


@command(
    "discretize",
    add_system,
    option("--resolution", help="the error bound to be met"),
    option("--cells", type=wholes, help="or the cells along each axis"),
    option("--iterations", type=whole),
    option("--function", "-F", action="append", default=[], help="a Lipschitz integrand"),
    add_output,
)
def discretize(options: Namespace) -> None:
    """Approximate the measure on a grid, with a proved error bound."""
    system = read_system(options)
    found = ei.discretize(
        system, options.resolution, cells=options.cells, iterations=options.iterations
    )
    first = next(iter(found.values())) if isinstance(found, dict) else found
    bound = "none" if first.error_bound is None else Bound(first.error_bound, "up")
    entries = [("cells", first.grid.size), ("steps", first.iterations), ("error bound", bound)]
    for f in options.function:
        entries.append(
            (
                f,
                {v: d.integrate(f) for v, d in found.items()}
                if isinstance(found, dict)
                else found.integrate(f),
            )
        )
    report(system, "A grid for", entries, options)


@command(
    "wasserstein",
    add_system,
    option("--to", help="the other system, by name or file"),
    option("--cdf", help="or a distribution function on --support"),
    option("--support", help="default: 0,1"),
    option("--tolerance", default="1e-4"),
    DIGITS,
    add_output,
)
def wasserstein(options: Namespace) -> None:
    """Give the Wasserstein distance to another measure on the line."""
    if bool(options.to) == bool(options.cdf):
        raise ei.InputError("give the other measure by --to or by --cdf")
    system, other = read_system(options), options.cdf or named_system(options.to, options.repair)
    chosen = {name: getattr(options, name) for name in ("tolerance", "digits", "support")}
    entry = (options.to or options.cdf, ei.wasserstein(system, other, **chosen))
    report(system, "Wasserstein distance from", [entry], options)


@command(
    "from-distribution",
    option("--cdf", help="a distribution function"),
    option("--density"),
    option("--support", help="such as 0,oo (default: the whole line)"),
    option("--maps", type=whole, default=2),
)
def from_distribution(options: Namespace) -> None:
    """Give Stenflo's IFS for a continuous distribution."""
    system = ei.from_distribution(
        options.cdf, density=options.density, support=options.support, n_maps=options.maps
    )
    show(f"{system}\n")


@command(
    "plot",
    add_system,
    option("--output", "-o", required=True, metavar="FILE", help="a .png, .svg or .pdf"),
    option("--kind", choices=("histogram", "cdf", "density", "attractor", "central")),
    option("--target", help="a density or distribution function to draw over it"),
    option("--by-map", action="store_true", help="colour each piece by its map"),
    option("--vertex"),
    option("--bounds", type=whole, metavar="M", help="draw Hausdorff bounds on g_1 up to M"),
    option("--tiling", type=wholes, metavar="WORD", help="draw the tiling of this word, as 0,1,2"),
)
def plot(options: Namespace) -> None:
    """Draw the measure or the attractor."""
    system = read_system(options)
    central = options.kind == "central"
    subject: Any = ei.tiling(system, options.tiling, central=central) if options.tiling else system
    if options.bounds:
        subject = [ei.hausdorff_bounds(system, m + 1, moments=1) for m in range(options.bounds)]
    if central and not options.tiling:
        subject = ei.central_open_set(system)
    chosen = {name: getattr(options, name) for name in ("target", "by_map", "vertex")}
    ei.plot(subject, options.kind, path=options.output, **chosen)


COMMANDS = (discretize, wasserstein, from_distribution, plot)
