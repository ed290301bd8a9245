"""Choosing the picture of a result, and saving it."""

import io
from pathlib import Path as FilePath
from typing import Any

from exactifs.foundations.exceptions import InputError
from exactifs.foundations.files import write_atomically
from exactifs.foundations.tables import Path
from exactifs.perturbation.series import Series
from exactifs.pictures.series import domb_sykes

SUFFIXES = (".png", ".svg", ".pdf")


def plot(subject: Any, *, ax: Any = None, path: Path = None) -> Any:
    """Draw the Domb-Sykes plot of a series, and return the Matplotlib axes.

    With ``path`` the figure is also saved, as PNG, SVG or PDF.
    """
    if not isinstance(subject, Series):
        raise InputError(f"there is no picture of a {type(subject).__name__}")
    if path is not None and FilePath(path).suffix.lower() not in SUFFIXES:
        raise InputError(f"the picture's file must end in one of {', '.join(SUFFIXES)}")
    ax = _new_axes(shown=path is None) if ax is None else ax
    domb_sykes(subject, ax)
    if path is not None:
        file = io.BytesIO()
        ax.figure.savefig(
            file, format=FilePath(path).suffix[1:].lower(), dpi=300, bbox_inches="tight"
        )
        write_atomically(path, file.getvalue())
    return ax


def _new_axes(shown: bool) -> Any:
    """Return axes that pyplot will show, or ones that need no display and leave no trace."""
    if shown:
        from matplotlib.pyplot import figure
    else:
        from matplotlib.figure import Figure as figure  # type: ignore[assignment]
    return figure(figsize=(6, 4.2), layout="constrained").add_subplot()
