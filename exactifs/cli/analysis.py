"""Subcommands for separation, addresses and analysis on the line."""

from argparse import Namespace
from typing import Any

import exactifs as ei
from exactifs.cli.command import DIGITS, ROUND, command, option, order, whole, wholes
from exactifs.cli.integrals import report
from exactifs.cli.options import (
    add_moments,
    add_output,
    add_system,
    read_moments,
    read_system,
    show,
    write,
)
from exactifs.foundations.cells import outward


@command(
    "separation",
    add_system,
    option("--limit", type=whole, default=10_000, help="of neighbour maps to search"),
    option("--neighbours", action="store_true", help="list the neighbour maps"),
    option("--point", action="append", default=[], help="test it against the central open set"),
)
def separation(options: Namespace) -> None:
    """Decide the open set condition."""
    system = read_system(options)
    lines: list[Any] = [ei.open_set_condition(system, limit=options.limit)]
    lines += ei.neighbour_maps(system, limit=options.limit) if options.neighbours else []
    for point in options.point:
        inside = ei.central_open_set(system, limit=options.limit).contains(point)
        verdict = {True: "is in", False: "is not in", None: "could not be placed against"}[inside]
        lines.append(f"({point.strip()}) {verdict} the central open set")
    show("".join(f"{line}\n" for line in lines))


@command(
    "address",
    add_system,
    option("--word", type=wholes, default=[], help="indices of maps from 0, such as 0,1"),
    option("--period", type=wholes, help="repeat this after the word, and give the point"),
    option("--tiling", action="store_true", help="list the tiling of the word"),
    option("--central", action="store_true", help="list its tiling by the central open set"),
    add_output,
)
def address(options: Namespace) -> None:
    """Give a cylinder set, the point with an address, or a tiling."""
    system = read_system(options)
    if options.tiling or options.central:
        found = ei.tiling(system, options.word, central=options.central)
        entries = [(f"tile {k}", w) for k, w in enumerate(found.maps, 1)]
        entries += [(f"gap {k}", w) for k, w in enumerate(found.gaps, 1)]
    elif options.period:
        entries = [("point", ei.address_point(system, options.word, options.period))]
    else:
        part = ei.cylinder(system, options.word)
        entries = [("map", part.map), ("probability", part.probability), ("box", part.box)]
    report(system, "Addresses in", entries, options)


@command(
    "transform",
    add_system,
    option("--conjugate", metavar="MAP", help="move the measure by this affine map"),
    option("--power", type=whole),
    option("--refine", type=whole, metavar="INDEX", help="split this map, counted from 0"),
)
def transform(options: Namespace) -> None:
    """Conjugate a system, take a power of it, or refine one map."""
    system = read_system(options)
    if not isinstance(system, ei.IFS):
        raise ei.UnsupportedError("these operations need an IFS")
    for name in ("conjugate", "power", "refine"):
        if (value := getattr(options, name)) is not None:
            system = getattr(system, name)(value)
    show(f"{system}\n")


@command(
    "jacobi",
    add_system,
    order(10),
    option("--polynomial", action="store_true", help="give the monic polynomial of that degree"),
    DIGITS,
    ROUND,
    add_output,
)
def jacobi(options: Namespace) -> None:
    """Give the recurrence coefficients of the orthogonal polynomials."""
    system = read_system(options)
    result = ei.jacobi_coefficients(system, options.order, digits=options.digits)
    if options.polynomial:
        entries = [(f"x^{k}", c) for k, c in enumerate(result.coefficients(options.order))]
        report(system, "An orthogonal polynomial of", entries, options)
    else:
        write(result, options, options.round)


@command("gauss", add_system, option("--nodes", "-n", type=whole, default=5), DIGITS, add_output)
def gauss(options: Namespace) -> None:
    """Give the Gauss rule, with proved nodes and weights."""
    write(
        ei.gauss_quadrature(read_system(options), options.nodes, digits=options.digits or 30),
        options,
    )


@command("cdf-bounds", add_moments, option("--at", action="append", required=True))
def cdf_bounds(options: Namespace) -> None:
    """Bound the distribution function of any measure that has these moments."""
    for point in options.at:
        lower, upper = outward(ei.cdf_bounds(read_moments(options), point), 10)
        show(f"{lower} <= F({point.strip()}) <= {upper}\n")


@command("fourier", add_system, option("--at", action="append", required=True), DIGITS, add_output)
def fourier(options: Namespace) -> None:
    """Give the Fourier transform of an affine measure at points."""
    system, digits = read_system(options), options.digits or 30
    entries = [(t, ei.fourier_transform(system, t, digits=digits)) for t in options.at]
    report(system, "Fourier transform of", entries, options)


COMMANDS = (separation, address, transform, jacobi, gauss, cdf_bounds, fourier)
