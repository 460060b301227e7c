"""The checks and limits of the model file, for an editor that takes one value at a time."""

from ..algebra.checks import LARGEST, checked_noise, numbers
from ..algebra.table import check_table_size, checked_states, checked_weighting
from ..graph.checks import MAX_DIM, checked_name, checked_text
from ..graph.linear import mixed_kinds_error

__all__ = [
    "LARGEST",
    "MAX_DIM",
    "check_table_size",
    "checked_name",
    "checked_noise",
    "checked_states",
    "checked_text",
    "checked_weighting",
    "mixed_kinds_error",
    "numbers",
]
