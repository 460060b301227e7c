"""A solve knows its cost from the tree, and refuses at once what it could not finish."""

from ..algebra.table import MAX_TABLE
from ..errors import ModelError
from ..structure.tree import XoTree

MAX_COST = 200_000_000_000
MAX_ENTRIES = 400_000_000  # the sum over nodes of their unknowns squared; messages take about 24 bytes for each


def check_size(tree: XoTree) -> None:
    entries = (tree._widths[~tree._is_reading].astype(float) ** 2).sum() + tree._entries[tree._is_x].sum()
    table = tree._entries.max(initial=0)
    if tree.cost <= MAX_COST and entries <= MAX_ENTRIES and table <= MAX_TABLE:
        return
    others = " or ".join(f"'{name}'" for name in ("min-degree", "dissection") if name != tree.strategy)
    excess = (
        f"a table of {table:.2g} entries, over the limit of {MAX_TABLE:.2g}"
        if table > MAX_TABLE
        else f"a cost of {tree.cost:.2g}, over the limit of {MAX_COST:.2g}"
        if tree.cost > MAX_COST
        else f"{entries:.2g} entries to keep, over the limit of {MAX_ENTRIES:.2g}"
    )
    cure = f"Try strategy {others}, or a smaller model." if tree._pattern.cycle_count else "Use a smaller model."
    raise ModelError(f"The tree has a node of {tree.largest:,} unknowns and {excess}. {cure}")
