"""Exact and proved computation with the invariant measures of iterated function systems."""

from exactifs.chaos.game import chaos_game, estimate_moments
from exactifs.chaos.validation import validate
from exactifs.dimensions.attractor import dimension
from exactifs.dimensions.bounds import UpperBound
from exactifs.dimensions.exponents import entropy, lyapunov_exponent, measure_dimension
from exactifs.foundations.enclosure import Enclosure
from exactifs.foundations.estimate import Estimate
from exactifs.foundations.exceptions import (
    ContractionError,
    ExactIFSError,
    ExactIFSWarning,
    InputError,
    LimitError,
    NotClosedError,
    PrecisionError,
    UnsupportedError,
)
from exactifs.hausdorff.bounds import hausdorff_bounds
from exactifs.hausdorff.conditions import hankel_conditions, hausdorff_conditions
from exactifs.hausdorff.relations import missing_moments
from exactifs.identification.identify import identify
from exactifs.integration.distribution import cdf, mass
from exactifs.integration.integrate import integrate
from exactifs.integration.iterates import transfer_iterate
from exactifs.moment_theory.derivatives import moment_derivatives
from exactifs.moment_theory.matrices import moment_operator
from exactifs.moment_theory.moments import moments
from exactifs.perturbation.family import perturbation_family
from exactifs.perturbation.series import perturbation_series
from exactifs.pictures.plot import plot
from exactifs.systems.catalogue import catalogue
from exactifs.systems.gifs import GIFS
from exactifs.systems.graph import GraphIFS
from exactifs.systems.ifs import IFS

__version__ = "0.1.0"

__all__ = [
    "GIFS",
    "IFS",
    "ContractionError",
    "Enclosure",
    "Estimate",
    "ExactIFSError",
    "ExactIFSWarning",
    "GraphIFS",
    "InputError",
    "LimitError",
    "NotClosedError",
    "PrecisionError",
    "UnsupportedError",
    "UpperBound",
    "catalogue",
    "cdf",
    "chaos_game",
    "dimension",
    "entropy",
    "estimate_moments",
    "hankel_conditions",
    "hausdorff_bounds",
    "hausdorff_conditions",
    "identify",
    "integrate",
    "lyapunov_exponent",
    "mass",
    "measure_dimension",
    "missing_moments",
    "moment_derivatives",
    "moment_operator",
    "moments",
    "perturbation_family",
    "perturbation_series",
    "plot",
    "transfer_iterate",
    "validate",
]
