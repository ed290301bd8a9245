"""Subcommands that find a system from a measure."""

from argparse import Namespace

import exactifs as ei
from exactifs.cli.command import ROUND, command, option, whole
from exactifs.cli.options import add_moments, add_output, read_moments, write


@command(
    "identify",
    add_moments,
    option("--maps", type=whole, default=2, help="the number of maps (default: 2)"),
    option("--equal-slopes", action="store_true"),
    option("--orientation-preserving", action="store_true"),
    option("--probabilities", "-p", help='known probabilities, or "equal"'),
    option("--support", help="the known ends of the support, such as 0,1"),
    option("--engine", choices=("auto", "builtin", "msolve"), default="auto"),
    option("--time-limit", type=whole, metavar="SECONDS"),
    ROUND,
    add_output,
)
def identify(options: Namespace) -> None:
    """Find every affine IFS on the line that has these moments."""
    wishes = ["equal_slopes", "orientation_preserving", "probabilities", "support"]
    known = {name: getattr(options, name) for name in (*wishes, "engine", "time_limit")}
    write(ei.identify(read_moments(options), options.maps, **known), options, options.round)


COMMANDS = (identify,)
