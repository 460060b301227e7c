"""Ready-made models: `EXAMPLES["nile"].build()`."""

from . import descriptor, dyadic_tree, five_variables, grid, nile, ring
from .example import Example

EXAMPLES: dict[str, Example] = {
    module.EXAMPLE.name: module.EXAMPLE for module in (nile, five_variables, descriptor, ring, grid, dyadic_tree)
}

__all__ = ["EXAMPLES", "Example"]
