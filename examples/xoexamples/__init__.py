"""Ready-made models: `EXAMPLES["nile"].build()`."""

from . import (
    actuator,
    compiled,
    convolutional,
    descriptor,
    dyadic_tree,
    five_variables,
    grid,
    heated_ring,
    nile,
    nile_drop,
    pairwise,
    ring,
    sensors,
    ship,
    three_sweeps,
    tracking,
    wear,
)
from .example import Example

_MODULES = (
    *(nile, five_variables, ring, grid, dyadic_tree, compiled),
    *(descriptor, tracking, three_sweeps),
    *(heated_ring, ship),
    *(sensors, pairwise),
    *(actuator, nile_drop),
    *(wear, convolutional),
)
EXAMPLES: dict[str, Example] = {module.EXAMPLE.name: module.EXAMPLE for module in _MODULES}

__all__ = ["EXAMPLES", "Example"]
