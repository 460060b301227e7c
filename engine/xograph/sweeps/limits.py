"""Size limits, checked on the tree before a solve starts."""

from contextlib import suppress

from ..algebra.table import MAX_TABLE
from ..errors import ModelError
from ..structure.strategies import aggregate
from ..structure.tree import XoTree

MAX_COST = 200_000_000_000
MAX_ENTRIES = 400_000_000  # the sum over nodes of their unknowns squared; messages take about 24 bytes for each


def check_size(tree: XoTree) -> None:
    if found := excess(tree):
        raise ModelError(f"The tree has a node of {tree.largest:,} unknowns and {found}. {_cure(tree)}")


def excess(tree: XoTree) -> str | None:
    for words, size, limit in (
        ("a table of {:.2g} entries", tree._entries.max(initial=0), MAX_TABLE),
        ("a cost of {:.2g}", tree.cost, MAX_COST),
        ("{:.2g} entries to keep", tree._totals[1], MAX_ENTRIES),
    ):
        if size > limit:
            return f"{words.format(size)}, over the limit of {limit:.2g}"
    return None


def _cure(tree: XoTree) -> str:
    """Names a strategy only after finding that its tree would do."""
    with suppress(ModelError):
        if not excess(other := aggregate(tree._model)):
            return f"Use strategy '{other.strategy}', whose tree costs {other.cost:.2g}."
    return "The cheapest strategy is past the limits too. Use a smaller model."
