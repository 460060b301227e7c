"""Parsing and evaluating the formulas in a lesson's braces: quantities, and arithmetic on them."""

import re
from collections.abc import Callable
from math import isfinite, isnan, sqrt
from operator import add, mul, sub, truediv
from typing import NamedTuple

from xograph import ModelError
from xograph.internal.graph import variables_of
from xograph.internal.support import quote, suggest

from ...formatting import number_text
from ..documents.solved import SolvedModel
from .naming import QUOTED, outside_quotes
from .quantities import QUANTITIES, SOURCES, UNKNOWN, Value, Word, evaluate

MAX_LENGTH, MAX_DEPTH = 300, 20
RTOL = 1e-10  # numbers that differ by less, for their size, differ by rounding
_OPERATORS = {"+": add, "-": sub, "−": sub, "*": mul, "×": mul, "/": truediv, "÷": truediv}
_FUNCTIONS: dict[str, Callable[[float], Value]] = {"abs": abs, "sqrt": lambda x: sqrt(x) if x >= 0 else None}
_NAMES = {re.sub("[- ]", "", name): name for name in (*QUANTITIES, *SOURCES, *_FUNCTIONS, "before")}
_SPELLINGS = (re.sub("[- ]", "[-_ ]?", name) for name in sorted(_NAMES.values(), key=len, reverse=True))
_NAME = re.compile(rf"({'|'.join(_SPELLINGS)})(?!\w)", re.IGNORECASE | re.ASCII)
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


class Evaluator(NamedTuple):
    """Evaluates formulas on `solved`. `before` gives the solved model without the paragraph's changes."""

    solved: SolvedModel
    before: Callable[[], SolvedModel]

    def value(self, formula: str) -> Value:
        if len(formula) > MAX_LENGTH:
            raise ModelError(f"A formula has up to {MAX_LENGTH} characters. Shorten it.")
        reader = _Parser(formula, self)
        value = reader.sum(0)
        if reader.peek():
            raise ModelError(
                f"{quote(formula[reader.at :])} is out of place. Put +, -, * or / before it, or remove it."
            )
        return value

    def text(self, formula: str) -> str:
        """The value as text. The formula may end in a bar and a number of decimals."""
        found = re.fullmatch(r"(.*)\|\s*([0-9]|1[0-5])\s*", formula)
        value = self.value(found[1] if found else formula)
        if found and isinstance(value, int | float) and isfinite(value):
            return f"{round(value, int(found[2])) + 0:.{found[2]}f}".replace("-", "−")
        return value_text(value)


def names_in(formula: str) -> list[str]:
    return [_name(found) for found in _NAME.finditer(formula)]


def _name(found: re.Match[str]) -> str:
    return _NAMES[re.sub("[-_ ]", "", found[0].lower())]


def value_text(value: Value, digits: int = 4) -> str:
    if value is None or isinstance(value, Word):
        return value.text if value else UNKNOWN
    return number_text(value, 15 if isinstance(value, int) else digits) if isfinite(value) else "infinite"


def number(value: Value) -> float | None:
    if isinstance(value, Word):
        raise ModelError(f"{quote(value.text)} is not a number. Use a quantity such as mean(x) or sd(x).")
    return value


def difference(first: float, second: float) -> float:
    """`first - second`, or zero if they agree to within `RTOL`."""
    gap = first - second
    return type(gap)() if first == second or abs(gap) < RTOL * max(abs(first), abs(second)) else gap


class _Parser:
    """Recursive descent. A quantity's argument is handed on as text."""

    def __init__(self, text: str, evaluator: Evaluator) -> None:
        self.text, self.evaluator, self.at = text, evaluator, 0

    def sum(self, depth: int) -> Value:
        total = self.product(depth)
        while sign := self.take("+-−"):
            total = _combined(total, sign, self.product(depth))
        return total

    def product(self, depth: int) -> Value:
        value = self.operand(depth)
        while sign := self.take("*×/÷"):
            value = _combined(value, sign, self.operand(depth))
        return value

    def operand(self, depth: int) -> Value:
        if depth > MAX_DEPTH:
            raise ModelError(f"The formula nests more than {MAX_DEPTH} brackets or signs. Simplify it.")
        if sign := self.take("+-−"):
            return _combined(0, sign, self.operand(depth + 1))
        if self.take("("):
            value = self.sum(depth + 1)
            if not self.take(")"):
                raise ModelError("A bracket is never closed. Add a ).")
            return value
        if found := _NUMBER.match(self.text, self.at) or QUOTED.match(self.text, self.at):
            self.at, text = found.end(), found[0]
            return Word(text[1:-1]) if found.re is QUOTED else int(text) if text.isdigit() else float(text)
        name = self.name()
        if name in _FUNCTIONS:
            inner = number(self.operand(depth + 1))
            return None if inner is None else _FUNCTIONS[name](inner)
        solved, source = self.evaluator.solved, ""
        while name not in QUANTITIES:
            if name in _FUNCTIONS or (source and name in SOURCES):
                raise ModelError(f"{quote(name)} is out of place. Write, say, before filtered sd(x).")
            solved, source = (self.evaluator.before(), source) if name == "before" else (solved, name)
            name = self.name()
        return evaluate(solved, name, self.argument(), source)

    def name(self) -> str:
        if not self.peek():
            raise ModelError("The formula ends too early. Add a quantity, such as sd(x).")
        found = _NAME.match(self.text, self.at)
        if not found:
            word = re.split(r"[(*/+|]", self.text[self.at :])[0].strip() or self.peek()
            variable = word in variables_of(self.evaluator.solved.document.model)
            cure = f"Write, say, estimate({word})." if variable else suggest(word, _NAMES.values())
            raise ModelError(f"There is no quantity {quote(word)}. {cure}")
        self.at = found.end()
        return _name(found)

    def argument(self) -> str:
        if self.peek() != "(":
            return ""
        rest = self.text[self.at :]
        end = next((at for at, depth in outside_quotes(rest) if not depth), None)
        if end is None:
            raise ModelError("A bracket is never closed. Add a ).")
        self.at += end + 1
        return rest[1:end].strip()

    def peek(self) -> str:
        self.at = len(self.text) - len(self.text[self.at :].lstrip())
        return self.text[self.at : self.at + 1]

    def take(self, letters: str) -> str:
        letter = self.peek()
        self.at += bool(letter and letter in letters)
        return letter if letter in letters else ""


def _combined(first: Value, sign: str, second: Value) -> Value:
    a, b, operator = number(first), number(second), _OPERATORS[sign]
    if a is None or b is None:
        return None
    try:
        result = difference(a, b if operator is sub else -b) if operator in (add, sub) else operator(a, b)
        return None if isnan(result) else result
    except (ZeroDivisionError, OverflowError):
        return None
