"""Finding and replacing free symbols.

SymPy's ``has`` and ``xreplace`` also see the bound x inside a ``CRootOf``, so these stand in.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import sympy


def involves(f: sympy.Basic, symbols: Iterable[sympy.Symbol]) -> bool:
    return not f.free_symbols.isdisjoint(symbols)


def substitute(
    f: sympy.Basic,
    values: Mapping[sympy.Symbol, Any],
    builders: Mapping[type, Callable[..., Any]] | None = None,
) -> Any:
    """Replace symbols all at once. ``builders`` may rebuild some kinds of node."""
    if f in values or not involves(f, values):
        return values.get(f, f)
    build = (builders or {}).get(f.func, f.func)
    return build(*[substitute(part, values, builders) for part in f.args])
