"""Subcommands that find a system from a measure."""

from argparse import ArgumentParser, Namespace
from typing import Any

import exactifs as ei
from exactifs.cli.command import ROUND, command, option, order, whole, wholes
from exactifs.cli.options import (
    add_moments,
    add_output,
    add_system,
    read_moments,
    read_system,
    write,
)
from exactifs.systems.reading import split


@command(
    "identify",
    add_moments,
    option("--maps", type=whole, default=2, help="the number of maps (default: 2)"),
    option("--equal-slopes", action="store_true"),
    option("--orientation-preserving", action="store_true"),
    option("--probabilities", "-p", help='known probabilities, or "equal"'),
    option("--support", help="the known ends of the support, such as 0,1"),
    option("--engine", choices=("auto", "builtin", "msolve"), default="auto"),
    option("--time-limit", type=whole, metavar="SECONDS"),
    ROUND,
    add_output,
)
def identify(options: Namespace) -> None:
    """Find every affine IFS on the line that has these moments."""
    wishes = ["equal_slopes", "orientation_preserving", "probabilities", "support"]
    known = {name: getattr(options, name) for name in (*wishes, "engine", "time_limit")}
    write(ei.identify(read_moments(options), options.maps, **known), options, options.round)


def _add_target(parser: ArgumentParser) -> None:
    add = (
        parser.add_argument_group("the target")
        .add_mutually_exclusive_group(required=True)
        .add_argument
    )
    add("--moments", dest="values", nargs="+", help="g_0, g_1, ..., or a file of them")
    add("--density", help='a density on the domain, such as "6x(1 - x)"')
    add("--points", metavar="FILE", help="samples, one point a row")
    add("--image", metavar="FILE", help="a greyscale or black-and-white picture")
    add("--orbit", metavar="MAP,START", help='the orbit of a map, such as "3.57x(1 - x), 1/2"')


def _target(options: Namespace, extra: int) -> Any:
    if options.values:
        return read_moments(options)
    n = (options.order or (5 if options.image else 10)) + extra
    if options.density:
        return ei.density_moments(options.density, n, options.domain or (0, 1))
    if options.points:
        return ei.sample_moments(ei.read_points(options.points), n)
    if options.image:
        return ei.image_moments(options.image, n)
    parts = split(options.orbit)
    if len(parts) != 2:
        raise ei.InputError('write the map and the start, as in --orbit "3.57x(1 - x), 1/2"')
    return ei.orbit_moments(parts[0], parts[1], n)


def _add_family(parser: ArgumentParser) -> None:
    add = (
        parser.add_argument_group("the maps")
        .add_mutually_exclusive_group(required=True)
        .add_argument
    )
    add("--map", action="append", help="one map; repeat it")
    add("--dyadic", type=wholes, metavar="[FIRST,]LAST", help="the dyadic maps of these levels")
    add("--overlapping", type=whole, metavar="I", help="the maps (x + j)/i for i up to I")


@command(
    "fit-probabilities",
    _add_target,
    _add_family,
    order(None),
    option("--degree", type=whole, default=0, help="of the probabilities (default: 0)"),
    option("--gamma", default="1", help="the weights are n^-gamma (default: 1)"),
    option("--domain", help="default: 0,1 or its square"),
    ROUND,
    add_output,
)
def fit_probabilities(options: Namespace) -> int:
    """Find the best probabilities for fixed maps, exactly, and verify the optimum."""
    maps = options.map
    if options.dyadic:
        maps = ei.dyadic_maps(
            options.dyadic[-1], first=options.dyadic[0] if options.dyadic[1:] else 1
        )
    elif options.overlapping is not None:
        maps = ei.overlapping_maps(options.overlapping)
    chosen = {name: getattr(options, name) for name in ("order", "degree", "gamma", "domain")}
    result = ei.fit_probabilities(_target(options, options.degree), maps, **chosen)
    write(result, options, options.round)
    return 0 if result.verify() else 1


@command(
    "fit-maps",
    _add_target,
    add_system,
    option("--maps", type=whole, help="with no starting system, the number of maps"),
    order(None),
    option("--digits", "-d", type=whole, default=15),
    option("--similitudes", action="store_true", default=None),
    option("--rule", choices=("free", "fixed", "natural"), help="for the probabilities"),
    option("--regularisation", default="0"),
    option("--altman-steps", type=whole, default=0),
    option("--seed", type=whole, default=0),
    add_output,
)
def fit_maps(options: Namespace) -> int:
    """Adjust maps and probabilities to a target; exit 1 if that does not converge."""
    names = ("order", "digits", "similitudes", "regularisation", "altman_steps", "seed")
    start = options.maps or read_system(options)
    chosen = {name: getattr(options, name) for name in names}
    result = ei.fit_maps(_target(options, 0), start, probabilities=options.rule, **chosen)
    write(result, options)
    return 0 if result.converged else 1


@command(
    "interpolate",
    option("data", metavar="FILE", help="points (x, y), one a row"),
    option("--gaps", type=whole, default=4, help="the number of maps (default: 4)"),
    option("--nodes", help="their abscissae, if not equally spaced"),
    option("--dimension", help="the box dimension that the graph must have"),
    option("--polish", action="store_true", help="then adjust by moments"),
    ROUND,
    add_output,
)
def interpolate(options: Namespace) -> None:
    """Fit a fractal interpolation function to data."""
    data, nodes = (
        ei.read_points(options.data),
        split(options.nodes) if options.nodes else options.gaps,
    )
    result = ei.fit_interpolation(data, nodes, dimension=options.dimension, polish=options.polish)
    write(result, options, options.round)


COMMANDS = (identify, fit_probabilities, fit_maps, interpolate)
