"""Computing the same quantities for many systems, here or on an executor."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

import sympy

from exactifs.dimensions.separation import OpenSetCondition
from exactifs.foundations.cells import Bound, as_formula
from exactifs.foundations.enclosure import ComplexEnclosure, Enclosure
from exactifs.foundations.estimate import Estimate
from exactifs.foundations.exceptions import ExactIFSError, InputError, LimitError
from exactifs.foundations.origins import Record, traced
from exactifs.foundations.parser import expression, reading
from exactifs.foundations.progress import progress
from exactifs.foundations.tables import Table, Tabular
from exactifs.hausdorff.bounds import HausdorffBounds, MomentBound
from exactifs.moment_theory.result import MomentTable, system_phrase
from exactifs.systems.reading import listed, parameter
from exactifs.systems.system import System, checked_system

MOST_ROWS = 100_000
Quantity = Callable[[System], Any]
_turn = threading.RLock()  # FLINT's precision is shared by the threads of a process


@dataclass(frozen=True, repr=False)
class Sweep(Tabular):
    """The result of ``sweep``. ``[name]`` lists one quantity; a refusal is its message, as text."""

    systems: tuple[System, ...]  # one for each row, or the family
    parameters: tuple[sympy.Symbol, ...]
    labels: tuple[tuple[Any, ...], ...]
    names: tuple[str, ...]
    entries: tuple[tuple[Any, ...], ...]

    def __getitem__(self, name: str) -> list[Any]:
        if name not in self.names:
            raise InputError(f"the quantities are {self.names}")
        return [_plain(row[self.names.index(name)]) for row in self.entries]

    def _is_labelled_rightly(self) -> bool:
        for k, (label, row) in enumerate(zip(self.labels, self.entries, strict=True)):
            for entry in row:
                if isinstance(entry, Record) and "system" in entry.call.arguments:
                    values = dict(zip(self.parameters, label))
                    meant = self.systems[0].subs(values) if values else self.systems[k]
                    if entry.call.arguments["system"] != meant:
                        return False
        return True

    def _table(self) -> Table:
        rows, notes = [], []
        for label, row in zip(self.labels, self.entries):
            cells: dict[str, Any] = {}
            for name, entry in zip(self.names, row):
                if isinstance(entry, str):
                    notes.append(f"No {name} for {', '.join(map(str, label))}: {entry}")
                else:
                    cells.update(_columns(name, _plain(entry)))
            rows.append(cells)
        columns = list(dict.fromkeys(name for cells in rows for name in cells))
        first: list[Any] = list(self.parameters) or ["system"]
        subject = system_phrase(self.systems[0]) if self.parameters else "several systems"
        return Table(
            f"A table for {subject}",
            [*first, *columns],
            [
                [*map(_label, label), *[c.get(n, "") for n in columns]]
                for label, c in zip(self.labels, rows)
            ],
            notes,
            {"result": "sweep", "systems": [system._describe() for system in self.systems]},
        )


def _label(value: Any) -> Any:
    """A parameter's value is never rounded."""
    return value if isinstance(value, str) else as_formula(value, None)


def _plain(entry: Any) -> Any:
    return entry.result if isinstance(entry, Record) else entry


def _columns(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, MomentBound):
        yield f"{name} lower", Bound(value.lower, "down")
        yield f"{name} upper", Bound(value.upper, "up")
    elif isinstance(value, (MomentTable, HausdorffBounds, dict)):
        keys = value.keys()
        for key in keys:
            yield from _columns(f"{name} {key}", value[key])
    elif isinstance(value, (list, tuple)):
        yield from _columns(name, dict(enumerate(value)))
    elif isinstance(value, OpenSetCondition):
        yield name, {True: "holds", False: "fails", None: "undecided"}[value.holds]
    elif (
        isinstance(value, (sympy.Expr, Enclosure, ComplexEnclosure, Estimate)) or type(value) is int
    ):
        yield name, value
    else:
        yield name, f"≈ {value}" if isinstance(value, float) else str(value)


def _row(system: System, values: dict[Any, Any], quantities: Sequence[Quantity]) -> tuple[Any, ...]:
    def entry(quantity: Quantity) -> Any:
        try:
            return traced(quantity, system.subs(values) if values else system)
        except ExactIFSError as error:
            return str(error)

    with _turn:
        return tuple(map(entry, quantities))


def _rows(tasks: list[Any], quantities: Sequence[Quantity], executor: Any) -> Any:
    if executor is None:
        yield from (_row(system, values, quantities) for system, values in tasks)
        return
    futures = [executor.submit(_row, *task, quantities) for task in tasks]
    try:
        yield from (future.result() for future in futures)
    finally:
        for future in futures:
            future.cancel()


def sweep(systems: Any, quantities: Any, *, over: Any = None, executor: Any = None) -> Sweep:
    """Tabulate functions of a system, over several systems or over values of parameters.

    ``systems`` is a list or a mapping by name; or one family, with ``over`` giving a list of
    values for each parameter. ``quantities`` is a function, or a mapping from headings to
    functions. ``executor`` is any ``concurrent.futures`` one.

    >>> from exactifs import catalogue, dimension
    >>> sweep(catalogue["cantor_family"], dimension, over={"s": ["1/4", "1/8"]})["dimension"]
    [1/2, 1/3]
    """
    if not isinstance(quantities, Mapping):
        name = getattr(getattr(quantities, "func", quantities), "__name__", "")
        quantities = {name if name.isidentifier() else "value": quantities}
    if not quantities or not all(map(callable, quantities.values())):
        raise InputError("the quantities must be a function of a system, or a mapping of them")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError("the executor must be one from concurrent.futures, or like them")
    symbols: tuple[sympy.Symbol, ...] = ()
    if over is None:
        given = [systems] if isinstance(systems, System) else systems
        found = list(
            map(
                checked_system,
                listed(list(given.values()) if isinstance(given, Mapping) else given, "systems"),
            )
        )
        names = (
            given if isinstance(given, Mapping) else [s.name or k for k, s in enumerate(found, 1)]
        )
        labels: list[tuple[Any, ...]] = [(str(name),) for name in names]
        tasks: list[Any] = [(system, {}) for system in found]
    else:
        if not isinstance(over, Mapping) or not over:
            raise InputError('over must map parameters to lists of values, as in {"s": ["1/3"]}')
        found = [checked_system(systems)]
        symbols = tuple(parameter(name, systems.parameters) for name in over)
        with reading("over"):
            values = [list(map(expression, listed(v, "the values"))) for v in over.values()]
        if prod(map(len, values)) > MOST_ROWS:
            raise LimitError(f"the table would be too long: the limit is {MOST_ROWS:,} rows")
        labels = list(product(*values))
        tasks = [(systems, dict(zip(symbols, label))) for label in labels]
    entries = []
    rows = _rows(tasks, list(quantities.values()), executor)
    with progress("rows", len(tasks)) as advance, closing(rows):
        for row in rows:
            entries.append(row)
            advance(1)
    return Sweep(tuple(found), symbols, tuple(labels), tuple(map(str, quantities)), tuple(entries))
