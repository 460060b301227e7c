"""General helpers that the studio shares with the engine, so that the two behave and word their messages alike."""

from ..arrays import Flags, Floats, Ints
from ..caching import cached_property
from ..compiling import compiling_elsewhere, forced
from ..errors import counted, quote, suggest
from ..printing import printable
from ..progress import report, watched
from ..structure.cache import clear_structure_cache

__all__ = [
    "Flags",
    "Floats",
    "Ints",
    "cached_property",
    "clear_structure_cache",
    "compiling_elsewhere",
    "counted",
    "forced",
    "printable",
    "quote",
    "report",
    "suggest",
    "watched",
]
