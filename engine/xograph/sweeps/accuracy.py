"""Raising an `AccuracyWarning` when numbers have been withheld."""

import warnings

from ..errors import AccuracyWarning


def warn(message: str | None, depth: int = 1) -> None:
    """For a public function to call, or one `depth` calls inside it: the warning points at that function's caller."""
    if message:
        warnings.warn(message, AccuracyWarning, stacklevel=2 + depth)
