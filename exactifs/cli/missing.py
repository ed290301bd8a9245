"""Subcommands for Hausdorff bounds and perturbation series."""

from argparse import Namespace
from typing import Any

import exactifs as ei
from exactifs.cli.command import DIGITS, ROUND, command, option, order, whole, wholes
from exactifs.cli.options import (
    add_moments,
    add_output,
    add_system,
    read_moments,
    read_system,
    show,
    write,
)
from exactifs.foundations.cells import Formula
from exactifs.foundations.reports import Report
from exactifs.foundations.tables import Table

COUNT = option("-M", type=whole, required=True, help="the number of moment relations")
WHICH = option("--moments", type=wholes, help="which moments, such as 1,3")


@command("bounds", add_system, COUNT, WHICH, ROUND, add_output)
def bounds(options: Namespace) -> int:
    """Bound moments exactly by Hausdorff's conditions, and verify the certificates."""
    result = ei.hausdorff_bounds(read_system(options), options.M, moments=options.moments)
    write(result, options, options.round)
    return 0 if result.verify() else 1


@command(
    "relations",
    add_system,
    COUNT,
    option("--inequalities", type=whole, metavar="DEGREE", help="give the table of I(m, n)"),
    add_output,
)
def relations(options: Namespace) -> None:
    """Write the moments, or Hausdorff's inequalities, in terms of the missing ones."""
    result = ei.missing_moments(read_system(options), options.M)
    write(result.inequalities(options.inequalities) if options.inequalities else result, options)


@command("conditions", add_moments, option("--interval", default="0,1", help="default: 0,1"))
def conditions(options: Namespace) -> int:
    """Test a list of moments by Hausdorff's and Hankel's conditions; exit 1 if it fails."""
    moments = read_moments(options)
    results = [ei.hankel_conditions(moments, options.interval)]
    if "oo" not in options.interval and "inf" not in options.interval:
        results.insert(0, ei.hausdorff_conditions(moments, options.interval))
    show("".join(f"{result}\n" for result in results))
    return 0 if all(results) else 1


def _add_views(parser: Any) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add("--at", help="give the partial sums at this value")
    add("--pade", type=wholes, metavar="M,N", help="give this approximant and its poles")
    add("--radius", action="store_true", help="estimate the radius of convergence")
    add("--plot", metavar="FILE", help="save the Domb-Sykes plot of the first moment")


@command(
    "series",
    add_system,
    option("--parameter", default="eps", help="default: eps"),
    order(10),
    WHICH,
    _add_views,
    option("--terms", type=wholes, help="with --at, the orders of the sums (default: all)"),
    DIGITS,
    ROUND,
    add_output,
)
def series(options: Namespace) -> None:
    """Expand moments in a parameter. A system without one is embedded in a family first."""
    family = read_system(options)
    if not family.parameters:
        family = ei.perturbation_family(family, options.parameter)
    result = ei.perturbation_series(
        family, options.parameter, options.order, moments=options.moments, digits=options.digits
    )
    inputs = result._table().inputs
    rows: list[Any] = []
    if options.plot:
        ei.plot(next(iter(result)), path=options.plot)
        return
    if options.at:
        sums = [Formula(f"S_n(g_{k})", f"S_n(g_{{{k}}})") for k in result.keys()]  # noqa: SIM118
        for n in options.terms or range(options.order + 1):
            rows.append([n, *[one.partial_sum(n, options.at) for one in result]])
        table = Table(
            f"Partial sums at {options.at.strip()}", [Formula("n", "n"), *sums], rows, (), inputs
        )
    elif options.pade:
        if len(options.pade) != 2:
            raise ei.InputError("write the two degrees, as in --pade 5,5")
        for one in result:
            approximant = one.pade(*options.pade)
            rows.append([one.index, "approximant", approximant.to_sympy()])
            rows += [[one.index, "pole", pole] for pole in approximant.poles()]
        table = Table("Padé approximants", ["moment", "", "value"], rows, (), inputs)
    elif options.radius:
        for one in result:
            rows.append([one.index, "radius", one.radius()])
            rows += [[one.index, name, f"≈ {value.n(6)}"] for name, value in one.radius().methods]
        notes = [f"Vrscay and Weil's radius: {result.conjectured_radius()}."]
        table = Table("Radii of convergence", ["moment", "method", "value"], rows, notes, inputs)
    else:
        table = result._table()
    write(Report(table), options, options.round)


COMMANDS = (bounds, relations, conditions, series)
