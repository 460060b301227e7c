"""A parser for typed linear combinations of variables, such as `(x1 + x2)/2`."""

import json
import re
from contextlib import suppress
from typing import NoReturn

import numpy as np

from xograph import Linear, Model, ModelError
from xograph.internal.graph import observations_of, variables_of
from xograph.internal.support import counted, quote, suggest
from xograph.internal.validation import LARGEST

MAX_LETTERS = 2000
MAX_DEPTH = 40
Value = Linear | float

_MINUS, _TIMES = "-\u2212\u2013\u2014", "*×·\u22c5"
_NUMBER = re.compile(r"(?:\d++\.?\d*+|\.\d++)([eE][+\-\u2212]?\d++)?", re.ASCII)
_INDEX = re.compile(r"\[\s*+(\d++(?:\s*+,\s*+\d++)*+)\s*+\]", re.ASCII)
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*+)"|“([^”]*+)”', re.DOTALL)
_WORD = re.compile(r"\w+")


def read_combination(text: str, model: Model) -> Linear:
    """One vector, linear in the model's variables. Names are matched longest first, or stand in double quotes."""
    if len(text) > MAX_LETTERS:
        raise ModelError(f"The combination is over the limit of {MAX_LETTERS:,} characters. Shorten it.")
    reader = _Reader(text, model)
    value = reader.sum(0) if reader.peek() else 0.0
    if reader.peek():
        reader.refuse_leftover()
    if not isinstance(value, Linear):
        example = f", such as {written(variables_of(model).name(0))}" if len(variables_of(model)) else ""
        raise ModelError(f"The combination has no variable. Name at least one{example}.")
    return value


def written(name: str) -> str:
    """A variable's name as `read_combination` reads it back: bare if it is a word, otherwise quoted as in JSON."""
    if re.fullmatch(r"[^\W\d]\w*(?:\[[0-9]+(?:,[0-9]+)*\])?", name):
        return name
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in json.dumps(name, ensure_ascii=False))


class _Reader:
    """Recursive descent. Names are sought only where an operand is due, so that one may look like an operator."""

    def __init__(self, text: str, model: Model) -> None:
        self.text, self.model, self.at = text, model, 0
        names = sorted((f.name for f in variables_of(model).families if f.name in text), key=len, reverse=True)
        # A name made of signs and brackets alone must be quoted, or it would take them from every expression.
        self.names = [name for name in names if name.strip("+-() ") or name == text]

    def sum(self, depth: int) -> Value:
        total = self.product(depth)
        while sign := self.take("+" + _MINUS):
            start, term = self.at, self.product(depth)
            if isinstance(total, Linear) and isinstance(term, Linear) and total.dim != term.dim:
                raise ModelError(
                    f"{self.since(start)} has {counted(term.dim, 'component')}, but what comes before it has "
                    f"{total.dim}. Pick one component, as in v[0]."
                )
            total = self.checked(total + term if sign == "+" else total - term)
        return total

    def product(self, depth: int) -> Value:
        start, value = self.at, self.operand(depth)
        while (operator := self.take("/÷" + _TIMES)) or (isinstance(value, float) and self.factor_follows()):
            factor = self.operand(depth)
            if operator in ("/", "÷"):
                if isinstance(factor, Linear):
                    raise ModelError(f"{self.since(start)} divides by an unknown. Divide by numbers only.")
                if not factor:
                    raise ModelError(f"{self.since(start)} divides by zero. Divide by another number.")
                factor = self.checked(1 / factor)
            if not isinstance(factor, Linear):
                value = self.checked(value * factor)
            elif not isinstance(value, Linear):
                value = self.checked(factor * value)
            else:
                raise ModelError(f"{self.since(start)} is a product of unknowns. Multiply by numbers only.")
        return value

    def operand(self, depth: int) -> Value:
        if depth > MAX_DEPTH:
            raise ModelError(f"The combination nests more than {MAX_DEPTH} brackets or signs. Simplify it.")
        if not self.peek():
            raise ModelError("The combination ends too early. Add a variable or a number at the end.")
        start = self.at
        if name := self.name():
            return self.components(self.member(name), start)
        if number := _NUMBER.match(self.text, start):
            if number[1] and self.name_at(number.start(1)):
                raise ModelError(f"{quote(number[0])} could be a number or a product. Put in a *, or write it out.")
            self.at = number.end()
            return self.checked(float(number[0].replace("\u2212", "-")))
        if sign := self.take("+" + _MINUS):
            return self.operand(depth + 1) * (1 if sign == "+" else -1)
        if self.take("("):
            value = self.sum(depth + 1)
            if not self.peek():
                raise ModelError(f"The bracket at character {start + 1} is never closed. Add a ).")
            if not self.take(")"):
                self.refuse_leftover()
            return self.components(value, start) if isinstance(value, Linear) else value
        if quoted := _QUOTED.match(self.text, start):
            self.refuse_name(quoted[0][1:-1])
        if word := _WORD.match(self.text, start):
            self.refuse_name(word[0])
        if self.peek() in '"“':
            raise ModelError(f'The quotation mark at character {start + 1} is never closed. Add a ".')
        raise ModelError(f"Character {start + 1} is {quote(self.peek())}. Put a variable or a number there.")

    def name(self) -> str:
        """Take the name that starts here, if one does."""
        if quoted := _QUOTED.match(self.text, self.at):
            readings = [quoted[0][1:-1]]
            with suppress(ValueError):
                readings.insert(0, json.loads(quoted[0], strict=False))
            for name in readings:
                if name in variables_of(self.model):
                    self.at = quoted.end()
                    return name
        name, number = self.name_at(self.at), _NUMBER.match(self.text, self.at)
        if number and len(number[0]) > len(name):
            return ""
        self.at += len(name)
        return name

    def name_at(self, at: int) -> str:
        """The longest name here that does not stop in mid-word: `x1` is not found in `x10`."""
        for name in self.names:
            if self.text.startswith(name, at) and not re.match(r"\w\w", self.text[at + len(name) - 1 :]):
                return name
        return ""

    def member(self, name: str) -> Linear:
        family, member = variables_of(self.model).find(name)
        if member is not None or not family.shape:
            return self.model[name]
        if not family.count:
            raise ModelError(f"The family {quote(name)} is empty. Choose another variable.")
        index = self.index()
        if index is None or len(index) != len(family.shape) or any(map(int.__ge__, index, family.shape)):
            first, last = quote(family.member(0)), quote(family.member(family.count - 1))
            raise ModelError(f"{quote(name)} is a family. Name one of its members, from {first} to {last}.")
        return self.model[f"{name}[{','.join(map(str, index))}]"]

    def components(self, value: Linear, start: int) -> Linear:
        whole = self.since(start)
        if self.peek() != "[":
            return value
        index = self.index()
        if index is None or len(index) != 1 or index[0] >= value.dim:
            cure = f"Pick one from [0] to [{value.dim - 1}]" if value.dim > 1 else "Leave out the square brackets"
            raise ModelError(f"{whole} has {counted(value.dim, 'component')}. {cure}.")
        return value[index[0]]

    def index(self) -> list[int] | None:
        found = _INDEX.match(self.text, self.at) if self.peek() else None
        if not found:
            return None
        self.at = found.end()
        return [int(part) for part in found[1].split(",")]

    def factor_follows(self) -> bool:
        """Whether a number is followed by something that it multiplies without a sign, as in `2 x`."""
        letter = self.peek()
        if letter in "+)" + _MINUS:
            return False
        return bool(letter in '("“' or letter.isidentifier() or self.name_at(self.at))

    def peek(self) -> str:
        while self.at < len(self.text) and (self.text[self.at].isspace() or self.text[self.at] == "\ufeff"):
            self.at += 1
        return self.text[self.at : self.at + 1]

    def take(self, letters: str) -> str:
        letter = self.peek()
        if letter not in letters:
            return ""
        self.at += len(letter)
        return letter

    def since(self, start: int) -> str:
        return quote(self.text[start : self.at].strip())

    def checked(self, value: Value) -> Value:
        arrays = [value.constant, *(term.A for term in value.terms)] if isinstance(value, Linear) else [value]
        if any(np.abs(array).max() > LARGEST for array in arrays):
            raise ModelError(f"A number before character {self.at + 1} is too large. Keep numbers below {LARGEST:g}.")
        return value

    def refuse_name(self, word: str) -> NoReturn:
        if word in observations_of(self.model):
            raise ModelError(f"{quote(word)} is an observation. Combine variables only.")
        families = variables_of(self.model).families
        choices = [family.member(0) if family.count else family.name for family in families]
        if (found := re.fullmatch(r"(.+?)_?([0-9]+)", word)) and f"{found[1]}[{found[2]}]" in variables_of(self.model):
            choices = [f"{found[1]}[{found[2]}]"]
        raise ModelError(f"There is no variable {quote(word)}. {suggest(word, choices)}")

    def refuse_leftover(self) -> NoReturn:
        cures = {
            ")": "Remove it, or open the bracket before it.",
            ",": "Write decimals with a point, as in 0.5, and give one combination at a time.",
            "^": "Powers are not allowed: use only +, -, * and /.",
            "=": "Give only one side, as in x2 - x1.",
        }
        cure = cures.get(self.peek(), "Put +, -, * or / before it, or check the name's spelling.")
        raise ModelError(f"At character {self.at + 1}, {quote(self.text[self.at :][:20])} is out of place. {cure}")
