"""Whether the pieces of an attractor are proved to be separate."""

from flint import ctx

from exactifs.dimensions.feasible import boxes_separate, feasible_polygon
from exactifs.systems.domains import Ellipsoid, is_bounded, smallest_boxes
from exactifs.systems.model import Model
from exactifs.systems.system import System
from exactifs.transfer.operator import markov_operator


def is_separated(system: System, model: Model) -> bool:
    """Return True if the open set condition is proved for these maps of the system."""
    region = system._region
    given = None if isinstance(region, Ellipsoid) or not is_bounded(region or ()) else region
    if model.affine:
        candidates = filter(None, (smallest_boxes(model), given))
        if any(boxes_separate(model, boxes) for boxes in candidates):
            return True
        return model.dimension == 2 and feasible_polygon(model) is not None
    if given is None:
        return False
    with ctx.workprec(128):
        tight = tuple((segment.ends,) for segment in markov_operator(model, given).segments)
    return boxes_separate(model, given) or boxes_separate(model, tight, strictly=True)
