"""The page's words for each image prior, and what each costs."""

from typing import NamedTuple


class PriorInfo(NamedTuple):
    title: str
    meaning: str
    seconds: float  # that a solve takes for each megapixel, roughly
    replayed: int  # the size at which every message can be kept in about a second


PRIOR_INFO = {
    "membrane": PriorInfo("Membrane", "Neighbours differ by about the roughness.", 3, 48),
    "thin-plate": PriorInfo("Thin plate", "Neighbouring slopes differ by about the roughness.", 12, 32),
    "quadtree": PriorInfo("Quadtree", "Pixels differ from their parents by about the roughness.", 1, 64),
}
