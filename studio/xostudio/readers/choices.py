"""What a table may leave open, and how it is asked."""

from dataclasses import dataclass

from xograph import ModelError


@dataclass(frozen=True)
class Choices:
    """How to read a table. Each is the text of the command's flag of that name; None leaves it to the reader."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header: str | None = None
    layout: str | None = None
    time: str | None = None
    column: str | None = None
    dates: str | None = None
    decimal: str | None = None
    missing: str | None = None


@dataclass(frozen=True)
class Question:
    key: str  # a field of Choices
    text: str
    options: dict[str, str]  # each answer, and how it is put to the user
    answer: str | None = None


@dataclass(frozen=True)
class Reading:
    """The first rows as they were understood, and every question that the table raised, answered or not."""

    heads: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    count: int = 0  # of all the rows
    questions: tuple[Question, ...] = ()


class Ambiguous(ModelError):
    """The table has two readings. The message names the cause and the flag; `reading` has what a page needs to ask."""

    def __init__(self, message: str, reading: Reading) -> None:
        super().__init__(message)
        self.reading = reading
