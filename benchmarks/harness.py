"""Timing and peak memory. Each measurement runs in a fresh process."""

import multiprocessing
import os
import platform
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple


class Run(NamedTuple):
    seconds: float
    megabytes: float
    value: Any


def _run(prepare, arguments, repeat):
    os.environ["EXACTIFS_PROGRESS"] = "0"
    work = prepare(*arguments)
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Run(min(times), peak / (2**20 if sys.platform == "darwin" else 2**10), value)


def measure(prepare, *arguments, repeat=1):
    """Time the function that ``prepare(*arguments)`` returns; the best of ``repeat`` runs."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_run, prepare, arguments, repeat).result()


def heading(title, *columns):
    print(f"\n{title} ({platform.machine()}, Python {platform.python_version()})\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    def written(cell):
        if not isinstance(cell, float):
            return str(cell)
        return f"{cell:.0f}" if cell >= 100 else f"{cell:.3g}"

    print("| " + " | ".join(map(written, cells)) + " |", flush=True)
