"""Pictures of convergence: the Domb-Sykes plot, and bounds against M."""

from collections.abc import Sequence
from typing import Any

from flint import ctx

from exactifs.hausdorff.bounds import HausdorffBounds
from exactifs.perturbation.radius import centres, ratios
from exactifs.perturbation.series import Series


def domb_sykes(series: Series, ax: Any) -> None:
    """Plot the ratios of coefficients against 1/l. They tend to 1/R at the left edge."""
    radius = series.radius()
    with ctx.workprec(256):
        points = [(1 / k, float(r)) for k, r in ratios(centres(series._balls())) if k >= 4]
    if points:
        ax.plot(*zip(*points), "o", markersize=3, color="C0", label="ratios")
    value, error = float(radius.value), float(radius.error)
    if error < value < float("inf"):
        reach = [[1 / value - 1 / (value + error)], [1 / (value - error) - 1 / value]]
        label = f"estimated $1/R$, where $R$ {radius.rounded(4)}"
        ax.errorbar([0], [1 / value], reach, fmt="s", color="C3", capsize=4, label=label)
    ax.set_xlabel("$1/l$")
    ax.set_ylabel(f"$|g_{{{series.index}}}^{{(l)}} / g_{{{series.index}}}^{{(l-1)}}|$")
    ax.set_title(f"Domb–Sykes plot of $g_{{{series.index}}}$")
    if ax.has_data():
        ax.legend(frameon=False)


def bounds_against_m(results: Sequence[HausdorffBounds], ax: Any) -> None:
    """Plot the distance from each bound on the first moment to the middle of the best ones."""
    results = sorted(results, key=lambda b: b.M)
    k = results[0].keys()[0]
    best, counts = results[-1][k].midpoint, [b.M for b in results]
    for name, marker in (("upper", "v"), ("lower", "^")):
        gaps = [float(abs(getattr(b[k], name) - best)) for b in results]
        ax.plot(counts, gaps, marker=marker, markersize=4, linewidth=1, label=f"{name} bound")
    ax.set(xlabel="$M$", ylabel=f"distance from $g_{{{k}}} \\approx {float(best):.8g}$")
    ax.set_yscale("log" if all(b[k].width for b in results) else "linear")
    ax.legend(frameon=False)
