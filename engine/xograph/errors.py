"""The engine's exception and warning, and helpers that word its messages."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice


class ModelError(ValueError):
    """A model, a file or a request is wrong. The message names the place and the cure.

    Examples
    --------
    >>> import xograph
    >>> try:
    ...     xograph.Model().variable("x", dim=0)
    ... except xograph.ModelError as error:
    ...     print(error)
    Variable 'x': dim is 0. Give a whole number from 1 to 4,000.
    """


class AccuracyWarning(UserWarning):
    """Rounding has damaged a result, which is withheld. The message says where, and what to do instead.

    Examples
    --------
    >>> import warnings
    >>> import xograph
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", xograph.AccuracyWarning)  # raise it as an exception
    ...     solution = xograph.solve(xograph.models.state_space([1.0, 2.0], A=1, C=1, Q=1, R=1))
    """


def quote(value: object) -> str:
    """A user's value, short enough for a message."""
    text = f"'{value}'" if isinstance(value, str) and value.isprintable() else repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def suggest(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of `choices`, or else lists a few."""
    known = list(islice(choices, 5000))
    near = get_close_matches(str(word)[:80], known, n=1)
    if near:
        return f"Did you mean {quote(near[0])}?"
    if not known:
        return "There is none to choose from."
    return f"Choose from {', '.join(map(quote, known[:8]))}{', ...' if len(known) > 8 else '.'}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
