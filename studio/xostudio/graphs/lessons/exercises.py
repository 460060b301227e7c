"""Prediction exercises: their choices and their right answers, which the engine computes."""

import re
from math import isfinite
from typing import NamedTuple

from xograph import ModelError
from xograph.internal.support import quote

from ...readers.lesson import Cue, Fault, Paragraph
from . import naming
from .changes import collecting_faults, typed_number
from .formulas import Evaluator, difference, number, value_text
from .quantities import UNKNOWN, Word

USUAL_TOLERANCE = 0.1
EQUAL, UNDECIDABLE = "They are equal", "It cannot be told"
TRENDS = ("It rises", "It falls", "It stays the same", "It becomes unknown")
TRENDS_OF_UNKNOWN = ("It stays unknown", "It becomes known")


class Answer(NamedTuple):
    """If `typed`, a number within `tolerance` of `value` is right too. `finding` says what the engine found."""

    choices: tuple[str, ...]
    right: tuple[str, ...]
    finding: str
    typed: bool = False
    value: float | None = None
    tolerance: float = 0.0

    def accepts(self, said: str) -> bool:
        if said in self.choices:
            return said in self.right
        if not self.typed:
            raise ModelError(f"{quote(said)} is not among the choices. Choose one of them.")
        guess = typed_number(said.strip().lstrip("±").rstrip("% "))
        guesses = [guess, guess / 100] if said.rstrip().endswith("%") else [guess]  # the formula may be in per cent
        return self.value is not None and any(
            difference(abs(difference(each, self.value)), self.tolerance) <= 0 for each in guesses
        )


def answer(paragraph: Paragraph, evaluator: Evaluator, faults: list[Fault]) -> Answer | None:
    """`evaluator` are those after the exercise's changes. Its choices depend only on those before."""
    (ask,), options = paragraph.body.cued("ask"), paragraph.body.cued("choice")
    with collecting_faults(faults, ask.line):
        if ask.rest.lower() in ("largest", "larger", "smallest", "smaller"):
            return _extreme(options, evaluator, 1 if ask.rest[0] in "lL" else -1, faults)
        if options:
            raise ModelError("@choice goes with @ask largest or @ask smallest. Ask that, or remove the choices.")
        if found := re.fullmatch(r"change (?:in|of)\s(.+)", ask.rest, re.IGNORECASE):
            if not paragraph.suppositions:
                raise ModelError("Nothing changes here. Add a line such as @if off o1.")
            return _trend(found[1], evaluator)
        return _value(ask.rest, evaluator)
    return None


def _value(text: str, evaluator: Evaluator) -> Answer:
    found = re.fullmatch(r'(.*)\swithin\s([^")]+)', text)
    value = evaluator.value(found[1] if found else text)
    if isinstance(value, Word):
        if found or not value.choices:
            raise ModelError("That cannot be asked for. Ask for a number, a status or a state; within takes a number.")
        return Answer(value.choices, (value.text,), f"The answer is “{value.text}”.")
    amount = typed_number(found[2].rstrip("% ")) if found else 0 if isinstance(value, int) else 100 * USUAL_TOLERANCE
    if amount < 0:
        raise ModelError("The tolerance is negative. Write it as within 0.5, or within 10%.")
    if value is None or not isfinite(value):
        word = value_text(value)
        return Answer(tuple(dict.fromkeys((UNKNOWN, word))), (word,), f"It is {word}.", typed=True)
    tolerance = amount if found and not found[2].endswith("%") else abs(value) * amount / 100
    return Answer((UNKNOWN,), (), f"It is {value_text(value)}.", True, value, tolerance)


def _trend(formula: str, evaluator: Evaluator) -> Answer:
    old, new = number(evaluator._replace(solved=evaluator.before()).value(formula)), number(evaluator.value(formula))
    if old is None:
        right = TRENDS_OF_UNKNOWN[new is not None]
        return Answer(TRENDS_OF_UNKNOWN, (right,), right + ("." if new is None else f": {value_text(new)}."))
    if new is None:
        return Answer(TRENDS, (TRENDS[3],), f"{TRENDS[3]}. It was {value_text(old)}.")
    if not (step := difference(new, old)):
        return Answer(TRENDS, (TRENDS[2],), f"{TRENDS[2]}, at {value_text(new)}.")
    right, (first, second) = TRENDS[step < 0], _distinct_texts([old, new])
    return Answer(TRENDS, (right,), f"{right}, from {first} to {second}.")


def _extreme(options: list[Cue], evaluator: Evaluator, sign: int, faults: list[Fault]) -> Answer | None:
    if len(options) < 2:
        raise ModelError("There is nothing to compare. Add two or more lines such as @choice The first: sd(x1).")
    values: dict[str, float | None] = {}
    for line, _, rest in options:
        with collecting_faults(faults, line):
            *words, formula = naming.split(rest, ":")
            label = ": ".join(words) or formula
            if label in (*values, EQUAL, UNDECIDABLE):
                raise ModelError(f"There is a choice {quote(label)} already. Word this one differently.")
            values[label] = number(evaluator.value(formula))
    if len(values) < len(options):
        return None
    known = {label: sign * value for label, value in values.items() if value is not None}
    right = tuple(label for label, value in known.items() if not difference(value, max(known.values())))
    right = (UNDECIDABLE,) if len(known) < len(values) else (EQUAL,) if len(right) == len(values) else right
    verdict = (
        right[0] if right[0] in (EQUAL, UNDECIDABLE) else "The answer is " + " or ".join(f"“{each}”" for each in right)
    )
    figures = "\n".join(map("{}: {}".format, values, _distinct_texts(list(values.values()))))
    return Answer((*values, EQUAL, UNDECIDABLE), right, f"{verdict}.\n{figures}")


def _distinct_texts(values: list[float | None]) -> list[str]:
    """With enough digits for those that differ to read differently."""
    pairs = [(a, b) for a in values for b in values if a is not None and b is not None and difference(a, b)]
    enough = (n for n in range(4, 13) if all(value_text(a, n) != value_text(b, n) for a, b in pairs))
    digits = next(enough, 13)
    return [value_text(value, digits) for value in values]
