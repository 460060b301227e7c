"""The import panel: a preview of how a table was read, and the questions that it raises."""

from collections.abc import Sequence

from xograph.internal.support import counted

from ..formatting import shortened
from ..readers.choices import Question, TablePreview
from ..shell.markup import Child, Element, button, buttons, dropdown, hint, table, tag

MOST_BUTTONS = 12
_LABELS = {
    "sheet": "Sheet",
    "column": "Values",
    "time": "Times",
    "group": "Series",
    "dates": "Dates",
    "decimal": "Numbers",
    "missing": "Far-off value",
    "blanks": "Empty lines",
    "strays": "Unreadable cells",
    "header": "Names of columns",
    "separator": "Separator",
    "layout": "Times run",
    "encoding": "Alphabet",
}
_ALWAYS_SHOWN = ("sheet", "column", "group")


def import_panel(name: str, reading: TablePreview, notes: Sequence[str] = (), problem: str = "") -> list[Child]:
    """With a `problem`, the open question comes first. Each control sends `("choose", key, answer)`."""
    by_key = {question.key: question for question in reading.questions}
    settled = [by_key[key] for key in _LABELS if key in by_key and by_key[key].answer and len(by_key[key].options) > 1]
    if problem:
        asked = next((question for question in reading.questions if question.answer is None), None)
        body = [
            tag("h2", shortened(name, 40)),
            tag("p.headline" if asked else "p.alert", problem, role="alert"),
            *(_question(asked) if asked else ()),
            _preview(reading),
            *((tag("h3", "Read so far"), _menus(settled)) if settled else ()),
        ]
        return [tag("section.asking", *body, data_role="question")]
    first = [question for question in settled if question.key in _ALWAYS_SHOWN]
    more = [_preview(reading), _menus([question for question in settled if question not in first])]
    verb = "is" if reading.count == 1 else "are"
    details = tag("details", tag("summary", f"How its {counted(reading.count, 'row')} {verb} read"), *more)
    return [tag("section.asking", _menus(first), *map(hint, notes), details, data_role="reading")]


def _question(question: Question) -> list[Child]:
    heading, action = tag("h3", question.text), ("choose", question.key)
    if len(question.options) > MOST_BUTTONS:
        return [
            heading,
            tag("div.controls", dropdown(_LABELS[question.key], {"": "Choose…", **question.options}, "", *action)),
        ]
    return [heading, buttons(*(button(shortened(words, 48), *action, key) for key, words in question.options.items()))]


def _menus(questions: Sequence[Question]) -> Child:
    menus = [dropdown(_LABELS[each.key], each.options, each.answer or "", "choose", each.key) for each in questions]
    return tag("div.controls", *menus) if menus else None


def _preview(reading: TablePreview) -> Element:
    rest = reading.count - len(reading.rows)
    grid = table(reading.heads, reading.rows, "preview")
    return tag("div.preview", grid, hint(f"and {counted(rest, 'other row')}") if rest > 0 else None, tabindex=0)
