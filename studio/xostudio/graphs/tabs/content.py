"""The content of a tab: its markup, and the nodes that it highlights on the canvas."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...formatting import shortened
from ...shell.markup import Child, Element, tag
from ..editing.sketch import Key


@dataclass
class TabContent:
    body: list[Child]
    lit: dict[Key, str] = field(default_factory=dict)  # a class for each node
    shades: dict[Key, float] = field(default_factory=dict)  # from 0 to 1
    badges: dict[Key, str] = field(default_factory=dict)
    cycles: list[list[Sequence[Key]]] = field(default_factory=list)  # each a round of aggregates


def node_link(key: Key) -> Element:
    return tag("button.link", shortened(key[2:], 20), type="button", do=("select", [key]))
