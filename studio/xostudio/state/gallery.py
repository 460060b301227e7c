"""The models on offer: the built-in examples, or a teacher's folder."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from xoexamples import EXAMPLES
from xograph import ModelError

from .show import Show, example_show


@dataclass(frozen=True)
class Gallery:
    titles: Mapping[str, str]  # by name
    show: Callable[[str], Show]
    first: str  # what the studio opens on


BUILT_IN = Gallery({name: example.title for name, example in EXAMPLES.items()}, example_show, "nile")


def gallery_of(folder: Path) -> Gallery:
    raise ModelError("A folder cannot be served yet.")
