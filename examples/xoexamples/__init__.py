"""Ready-made models: `EXAMPLES["nile"].build()`."""

from . import compiled, convolutional, descriptor, dyadic_tree, five_variables, grid, nile, ring, wear
from .example import Example

EXAMPLES: dict[str, Example] = {
    module.EXAMPLE.name: module.EXAMPLE
    for module in (nile, five_variables, descriptor, ring, grid, dyadic_tree, compiled, wear, convolutional)
}

__all__ = ["EXAMPLES", "Example"]
