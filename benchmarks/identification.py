"""Identification and Gröbner bases, beside SymPy and msolve."""

import subprocess
import tempfile
from pathlib import Path

import sympy
from harness import heading, measure, row

import exactifs as ei
import groebner
from exactifs.identification.identify import moment_equations
from groebner import msolve

SYSTEMS = {
    "Cantor": (["x/3", "x/3 + 2/3"], None),
    "generic": (["x/3", "x/4 + 3/4"], "2/5, 3/5"),
    "fifths": (["x/5", "x/5 + 2/5", "x/5 + 4/5"], None),
    "uneven": (["x/4", "x/5 + 2/5", "x/6 + 5/6"], "1/2, 1/3, 1/6"),
}


def identify(name, order, count, options):
    g = ei.moments(ei.IFS(*SYSTEMS[name]), order)
    return lambda: len(ei.identify(g, count, **{"engine": "builtin", **options}).systems)


def thesis(name, order):
    """The unknowns a, b, p, with t_i (a_i^2 - 1) = 1 to remove the isometries."""
    equations, (a, b, p) = moment_equations(list(ei.moments(ei.IFS(*SYSTEMS[name]), order)), 2)
    t = sympy.symbols("t1 t2")
    return [*equations, *[u * (v**2 - 1) - 1 for u, v in zip(t, a)]], [*t, *a, *b, *p]


def katsura(n):
    u = sympy.symbols(f"u:{n + 1}")
    at = {i: u[abs(i)] for i in range(-n, n + 1)}
    sums = [sum(at[i] * at.get(m - i, 0) for i in at) - at[m] for m in range(n)]
    return [sum(at.values()) - 1, *sums], u


def cyclic(n):
    u = sympy.symbols(f"u:{n}")
    sums = [sum(sympy.prod((u + u)[i : i + k]) for i in range(n)) for k in range(1, n)]
    return [*sums, sympy.prod(u) - 1], u


def basis(engine, build, *arguments):
    system, variables = build(*arguments)
    if engine == "sympy":
        return lambda: len(sympy.groebner(system, *variables, order="grevlex").polys)
    return lambda: len(groebner.basis(system, variables, engine=engine))


def msolve_real_solutions(name, order):
    system, variables = thesis(name, order)
    lines = [str(sympy.Poly(f, *variables).clear_denoms()[1].as_expr()) for f in system]
    text = f"{','.join(map(str, variables))}\n0\n" + ",\n".join(lines).replace("**", "^") + "\n"

    def work():
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "in").write_text(text)
            command = [msolve.find(), "-f", "in", "-o", "out"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)

    return work


if __name__ == "__main__":
    heading("Identification", "case", "time (s)", "peer", "peer (s)", "times faster")
    ours, peer = (
        measure(identify, "Cantor", 5, 2, {}, repeat=3),
        measure(basis, "sympy", thesis, "Cantor", 5),
    )
    row("Cantor, K = 5", ours.seconds, "sympy.groebner", peer.seconds, peer.seconds / ours.seconds)
    for order in (5, 6, 7):
        ours, comparison = measure(identify, "generic", order, 2, {}, repeat=7), ["", "", ""]
        if msolve.find():
            peer = measure(msolve_real_solutions, "generic", order, repeat=7)
            comparison = ["msolve", peer.seconds, peer.seconds / ours.seconds]
        row(f"x/3, x/4 + 3/4, K = {order}", ours.seconds, *comparison)
    for label, *arguments in [
        ("three equal slopes, K = 10", "fifths", 10, 3, {"equal_slopes": True}),
        ("three maps with known ends, K = 8", "uneven", 8, 3, {"support": (0, 1)}),
        ("Cantor with three maps, K = 10", "Cantor", 10, 3, {}),
        *[("the same, with msolve", "Cantor", 10, 3, {"engine": "msolve"})] * bool(msolve.find()),
    ]:
        row(label, measure(identify, *arguments).seconds, "", "", "")

    heading("Grevlex bases", "system", "built-in (s)", "msolve (s)", "SymPy (s)")
    for label, *arguments in [("Katsura-6", katsura, 6), ("cyclic-5", cyclic, 5)]:
        engines = ["builtin", *["msolve"] * bool(msolve.find()), "sympy"]
        runs = {e: measure(basis, e, *arguments, repeat=1 + (e != "sympy")) for e in engines}
        assert len({run.value for run in runs.values()}) == 1
        row(label, *[runs[e].seconds if e in runs else "" for e in ("builtin", "msolve", "sympy")])
