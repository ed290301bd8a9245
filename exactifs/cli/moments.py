"""Subcommands for systems, their moments and the chaos game."""

from argparse import Namespace

import exactifs as ei
from exactifs.cli.command import DIGITS, command, option, order, whole
from exactifs.cli.options import add_output, add_system, assignments, read_system, show, write

SAMPLING = (
    option("--samples", type=whole, default=10**6, help="points to draw (default: 10^6)"),
    option("--seed", type=whole, default=0),
)


@command("catalogue", add_output)
def catalogue(options: Namespace) -> None:
    """List the named systems."""
    write(ei.catalogue, options)


@command("show", add_system)
def show_system(options: Namespace) -> None:
    """Show a system, with its domain and what is proved of its contraction."""
    show(f"{read_system(options)}\n")


@command(
    "moments",
    add_system,
    order(10),
    DIGITS,
    option("--central", action="store_true", help="moments about the mean"),
    option("--cumulants", action="store_true"),
    option("--in-z", action="store_true", help="moments of z^i conj(z)^j, in the plane"),
    add_output,
)
def moments(options: Namespace) -> None:
    """Compute moments, exactly or with proved digits."""
    result = ei.moments(read_system(options), options.order, digits=options.digits)
    result = result.central() if options.central else result
    result = result.cumulants() if options.cumulants else result
    write(result.complex() if options.in_z else result, options)


@command("operator", add_system, order(4), add_output)
def operator(options: Namespace) -> None:
    """Print the matrix of the moment operator."""
    write(ei.moment_operator(read_system(options), options.order), options)


@command(
    "derivatives",
    add_system,
    option("--parameter", required=True, help="differentiate in this parameter"),
    option("--at", action="append", metavar="NAME=VALUE", help="the point; repeat it"),
    order(4),
    DIGITS,
    add_output,
)
def derivatives(options: Namespace) -> None:
    """Differentiate the moments in a parameter."""
    system, at = read_system(options), assignments(options.at)
    write(
        ei.moment_derivatives(
            system, options.order, options.parameter, at=at, digits=options.digits
        ),
        options,
    )


@command("estimate", add_system, order(4), *SAMPLING, add_output)
def estimate(options: Namespace) -> None:
    """Estimate moments by the chaos game."""
    sampling = {"samples": options.samples, "seed": options.seed}
    write(ei.estimate_moments(read_system(options), options.order, **sampling), options)


@command("validate", add_system, order(None), *SAMPLING, add_output)
def validate(options: Namespace) -> int:
    """Check the moments against the chaos game; exit 1 if they disagree."""
    sampling = {"samples": options.samples, "seed": options.seed}
    result = ei.validate(read_system(options), order=options.order, **sampling)
    write(result, options)
    return 0 if result.passed else 1


COMMANDS = (catalogue, show_system, moments, operator, derivatives, estimate, validate)
