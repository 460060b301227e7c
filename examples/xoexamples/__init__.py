"""Ready-made models, in the order of the course: `EXAMPLES["nile"].build()`."""

from .course import COURSE
from .example import Example

EXAMPLES: dict[str, Example] = {example.name: example for units in COURSE.values() for example, _ in units}

__all__ = ["EXAMPLES", "Example"]
