"""Proved integrals and dimensions, against the same collocation without its proof."""

from unittest.mock import patch

from flint import arb
from harness import heading, measure, row

import exactifs as ei
from exactifs.transfer import integrals, pressure


def case(quantity, name, digits, proved):
    system = ei.catalogue[name]
    call = {
        "Lyapunov exponent": lambda: ei.lyapunov_exponent(system, digits=digits),
        "mean": lambda: ei.integrate(system, "x", digits=digits),
        "dimension": lambda: ei.dimension(system, digits=digits),
    }[quantity]
    if proved:
        return call

    def trusted_integral(operator, f, solution, tolerance):
        return sum(solution.constants) + arb(0, tolerance)

    def trusted_zero(operator, s, h, decay, tolerance):
        return s + arb(0, tolerance)

    def unproved():
        with (
            patch.object(integrals, "prove", trusted_integral),
            patch.object(pressure, "prove", trusted_zero),
        ):
            return call()

    return unproved


def taylor(name, f, digits):
    system = ei.catalogue[name]
    return lambda: ei.integrate(system, f, digits=digits)


if __name__ == "__main__":
    heading(
        "Collocation",
        *("quantity", "system", "digits", "proved (s)", "unproved (s)", "proved / unproved"),
    )
    for arguments in [
        *[("Lyapunov exponent", "da_cunha_6_3", digits) for digits in (30, 100, 300)],
        *[("mean", "vrscay_weil_half", digits) for digits in (30, 100)],
        *[("dimension", "continued_fractions", digits) for digits in (100, 200)],
    ]:
        proved, unproved = (measure(case, *arguments, flag, repeat=2) for flag in (True, False))
        assert proved.value.overlaps(unproved.value)
        row(*arguments, proved.seconds, unproved.seconds, proved.seconds / unproved.seconds)

    heading("Taylor models", "system", "integrand", "digits", "time (s)")
    for arguments in [
        ("cantor", "log(1 + x)", 300),
        ("cantor", "sqrt(x)", 30),
        ("fern", "exp(x/3 + y/5)", 20),
        ("sierpinski_tetrahedron", "cos(x + y*z)", 20),
        ("sierpinski", "abs(x - y)", 6),
    ]:
        row(*arguments, measure(taylor, *arguments).seconds)
