"""A visitor's progress through a lesson: the open paragraph, its temporary changes, and the answers given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..editing.sketch import Relation
from .solved import SolvedModel


@dataclass(frozen=True, eq=False)
class Staged(SolvedModel):
    """A solved model with a paragraph's changes made. They are not the visitor's work, which is `base`."""

    base: SolvedModel
    replaced: tuple[Relation, ...]  # the observations that the changes have edited, as they were


class Guess(NamedTuple):
    said: str | None  # None if the answer was shown with no guess
    right: bool


@dataclass(frozen=True)
class LessonProgress:
    place: int = 0  # the open paragraph
    staged: tuple[Staged, ...] = ()  # by its changes, then by those that its exercise asks about
    guesses: Mapping[int, Guess] = field(default_factory=dict)  # by paragraph
    met: frozenset[int] = frozenset()  # the challenges that were met when they were left
    tab: str | None = None  # the one that the paragraph has opened
    writing: bool = False


def unstaged(solved: SolvedModel) -> SolvedModel:
    return unstaged(solved.base) if isinstance(solved, Staged) else solved
