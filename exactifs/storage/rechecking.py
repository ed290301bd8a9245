"""Checking loaded results against their certificates or a new computation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import sympy

from exactifs.foundations.cells import DEFAULT_DIGITS
from exactifs.foundations.enclosure import Enclosure
from exactifs.foundations.estimate import Estimate
from exactifs.foundations.exceptions import ExactIFSError
from exactifs.foundations.origins import Call, Record, origin
from exactifs.foundations.printing import brief
from exactifs.foundations.progress import progress
from exactifs.storage.kinds import CERTIFIED, KINDS, fields
from exactifs.sweeps.sweep import Sweep
from exactifs.systems.system import System

Check = tuple[bool, str]


@dataclass(frozen=True, repr=False)
class Verification:
    """The result of ``verify``: ``checks`` are pairs of a verdict and what it is about."""

    path: str
    checks: tuple[Check, ...]

    @property
    def passed(self) -> bool:
        return bool(self.checks) and all(good for good, _ in self.checks)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        lines = [f"{'ok' if good else 'FAILED'}: {text}" for good, text in self.checks]
        return "\n".join([*lines, f"{self.path} {'is' if self.passed else 'is NOT'} verified."])


def _claims(content: Any) -> Iterator[Any]:
    """Yield the parts of a file that are checked one by one. Text is only a label."""
    if isinstance(content, Sweep):
        yield content
        yield from _claims(content.entries)
    elif isinstance(content, (list, tuple, Mapping)):
        for part in content.values() if isinstance(content, Mapping) else content:
            yield from _claims(part)
    elif not isinstance(content, (str, type(None))):
        yield content


def without_inputs(content: Any) -> bool:
    whole = (Record, Sweep, System, *CERTIFIED)
    return any(not isinstance(part, whole) and not origin(part) for part in _claims(content))


def recheck(content: Any) -> list[Check]:
    claims, found = list(_claims(content)), []
    with progress("verifying", len(claims)) as advance:
        for claim in claims:
            found.append(_check(claim))
            advance(1)
    return found


def _check(claim: Any) -> Check:
    call, saved = (
        (claim.call, claim.result) if isinstance(claim, Record) else (origin(claim), claim)
    )
    if isinstance(claim, System):
        return True, f"{claim._title()} is a sound system"
    if isinstance(claim, Sweep):
        return claim._is_labelled_rightly(), "each row of the table is for the system that it names"
    if isinstance(saved, CERTIFIED):
        return saved.verify(), f"the certificate of a {type(saved).__name__}"
    if call is None:
        return False, f"{brief(str(saved))} holds no inputs, so it cannot be recomputed"
    try:
        fault = next(_differences(saved, call.run(), "", False), None)
        # Another version may prove other ends. The saved ones stand if they hold a sharper result.
        sharper = fault and fault.endswith("(enclosure)") and _sharper(call)
        if sharper and not next(_differences(saved, sharper.run(), "", True), None):
            fault = None
    except ExactIFSError as error:
        fault = str(error)
    return fault is None, f"{call.function}, recomputed" + (f": {fault}" if fault else "")


def _sharper(call: Call) -> Call | None:
    for key, value in call.arguments.items():
        if key == "digits":
            return replace(call, arguments={**call.arguments, key: (value or DEFAULT_DIGITS) + 20})
        if isinstance(value, Call) and (inner := _sharper(value)):
            return replace(call, arguments={**call.arguments, key: inner})
    return None


def _differences(saved: Any, fresh: Any, where: str, sharper: bool) -> Iterator[str]:
    """Yield what the new computation does not bear out."""
    parts: list[tuple[str, Any, Any]] = []
    good, mark = True, ""
    if type(saved) is Enclosure and type(fresh) is Enclosure:
        good, mark = fresh in saved, " (enclosure)"
    elif isinstance(saved, Estimate) and type(saved) is type(fresh):
        slack = fresh.error / 2 + abs(fresh.value) / 10**13  # hardware floats differ by machine
        good = max(abs(saved.value - fresh.value), fresh.error - saved.error) <= slack
    elif type(saved).__name__ in KINDS and type(saved) is type(fresh):
        names = {key: name for key, name in fields(saved).items() if key != "digits" or not sharper}
        parts = [
            (f".{key}", getattr(saved, name), getattr(fresh, name)) for key, name in names.items()
        ]
    elif isinstance(saved, dict) and isinstance(fresh, dict) and saved.keys() == fresh.keys():
        parts = [(f"[{key}]", saved[key], fresh[key]) for key in saved]
    elif type(saved) in (list, tuple) and type(fresh) in (list, tuple) and len(saved) == len(fresh):
        parts = [(f"[{k}]", *pair) for k, pair in enumerate(zip(saved, fresh))]
    elif type(saved).__name__ == "ndarray":
        good = saved.shape == getattr(fresh, "shape", None) and (saved == fresh).all()
    else:
        good = saved == fresh
    if not good:
        a, b = (brief(v if isinstance(v, sympy.Basic) else str(v)) for v in (saved, fresh))
        yield f"{where.lstrip('.') or 'the value'} is saved as {a} but is {b}{mark}"
    for step, a, b in parts:
        yield from _differences(a, b, where + step, sharper)
