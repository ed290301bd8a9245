"""Subcommands for integrals, exponents and dimensions."""

from argparse import Namespace
from typing import Any

import exactifs as ei
from exactifs.cli.command import DIGITS, Command, command, option, whole
from exactifs.cli.options import add_output, add_system, read_system, write
from exactifs.foundations.reports import Report
from exactifs.foundations.tables import Table
from exactifs.moment_theory.result import system_phrase
from exactifs.systems.reading import split
from exactifs.systems.system import System


def report(system: System, title: str, entries: list[tuple[str, Any]], options: Namespace) -> None:
    """Write named values, each of which may be a dictionary by vertex."""
    rows = []
    for name, value in entries:
        pairs = value.items() if isinstance(value, dict) else [(None, value)]
        rows += [(name.strip() + ("" if v is None else f" at {v}"), x) for v, x in pairs]
    notes = [f"Only an upper bound: {x.reason}." for _, x in rows if isinstance(x, ei.UpperBound)]
    table = Table(
        f"{title} {system_phrase(system)}", ("quantity", "value"), rows, notes,
        {"system": system._describe()},
    )  # fmt: skip
    write(Report(table), options)


@command(
    "integrate",
    add_system,
    option("--function", "-F", action="append", required=True, help="an integrand; repeat it"),
    DIGITS,
    add_output,
)
def integrate(options: Namespace) -> None:
    """Integrate functions against the invariant measure."""
    system = read_system(options)
    values = ei.integrate(system, options.function, digits=options.digits)
    if isinstance(values, dict):
        values = [dict(zip(values, column)) for column in zip(*values.values())]
    report(system, "Integrals against", list(zip(options.function, values)), options)


@command(
    "mass",
    add_system,
    option("--interval", action="append", required=True, help="such as 0,1/4 or -oo,1; repeat it"),
    DIGITS,
    add_output,
)
def mass(options: Namespace) -> None:
    """Give the mass of closed intervals, and so the distribution function."""
    system, entries = read_system(options), []
    for ends in map(split, options.interval):
        if len(ends) != 2:
            raise ei.InputError("write an interval as its two ends, as in --interval 0,1/4")
        entries.append((f"[{', '.join(ends)}]", ei.mass(system, *ends, digits=options.digits)))
    report(system, "Masses under", entries, options)


@command(
    "iterate",
    add_system,
    option("--function", "-F", required=True),
    option("--steps", "-n", type=whole, required=True),
    option("--at", help="the point (default: give a formula)"),
    DIGITS,
    add_output,
)
def iterate(options: Namespace) -> None:
    """Apply the transfer operator n times to a function."""
    system, f, n = read_system(options), options.function, options.steps
    value = ei.transfer_iterate(system, f, n, at=options.at, digits=options.digits)
    name = f"T^{n} ({f.strip()})" + (f" at {options.at.strip()}" if options.at else "")
    report(system, "An iterate for", [(name, value)], options)


def _invariant(name: str, quantity: str, function: Any) -> Command:
    def run(options: Namespace) -> None:
        system = read_system(options)
        value = function(system, digits=options.digits)
        report(system, "An invariant of", [(quantity, value)], options)

    run.__doc__ = f"Compute the {quantity}."
    return command(name, add_system, DIGITS, add_output)(run)


COMMANDS = (
    integrate,
    mass,
    iterate,
    _invariant("lyapunov", "Lyapunov exponent", ei.lyapunov_exponent),
    _invariant("entropy", "entropy", ei.entropy),
    _invariant("dimension", "dimension of the attractor", ei.dimension),
    _invariant("measure-dimension", "dimension of the measure", ei.measure_dimension),
)
