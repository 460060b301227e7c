"""Validation of what describes a node: its name, size, shape and place."""

from math import prod

import numpy as np

from ..algebra.checks import describe, is_whole, numbers
from ..algebra.table import checked_states
from ..arrays import Floats
from ..errors import ModelError, quote
from .families import Variables

MAX_DIM = 4000
MAX_UNKNOWNS = 50_000_000


def checked_variables(
    name: object,
    dim: object,
    *,
    states: object,
    shape: object = (),
    label: object = "",
    times: object = None,
    time_label: object = "",
    position: object = None,
) -> Variables:
    name = checked_name(name, "A variable")
    place = f"Variable {quote(name)}"
    size = _whole(dim)
    if size is None or not 1 <= size <= MAX_DIM:
        raise ModelError(f"{place}: dim is {quote(dim)}. Give a whole number from 1 to {MAX_DIM:,}.")
    if states is not None and size != 1:
        raise ModelError(
            f"{place} has both states and a dim. Keep states if it is finite, and dim if it is continuous."
        )
    shape = checked_shape(shape, place)
    axis = None if times is None else numbers(times, place, "times")
    if axis is not None and (len(shape) != 1 or axis.shape != shape or (np.diff(axis) <= 0).any()):
        raise ModelError(f"{place}: times must rise, with one for each member of a one-dimensional family.")
    return Variables(
        name=name,
        dim=size if states is None else 0,
        states=() if states is None else checked_states(states, place),
        shape=shape,
        label=checked_text(label, place, "label"),
        times=axis,
        time_label=checked_text(time_label, place, "time_label"),
        position=checked_position(position, place, shape),
    )


def checked_text(value: object, place: str, key: str) -> str:
    if not isinstance(value, str):
        raise ModelError(f"{place}: {key} is {quote(value)}. Give text, in quotes.")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise ModelError(f"{place}: {key} holds half of a character ({quote(value)}). Retype it.")
    return value


def checked_name(name: object, place: str) -> str:
    text = checked_text(name, place, "name")
    if not text.strip():
        raise ModelError(f"{place} has an empty name. Give it one.")
    return text


def checked_shape(shape: object, place: str) -> tuple[int, ...]:
    sizes = [_whole(size) for size in (shape if isinstance(shape, list | tuple) else [shape])]
    result = tuple(size for size in sizes if size is not None and 0 <= size <= MAX_UNKNOWNS)
    if len(result) < len(sizes) or len(result) > 4:
        raise ModelError(f"{place}: shape is {quote(shape)}. Give up to four whole numbers, to {MAX_UNKNOWNS:,} each.")
    return result


def checked_position(position: object, place: str, shape: tuple[int, ...]) -> Floats | None:
    if position is None:
        return None
    points = numbers(position, place, "position")
    if points.shape != (*shape, 2) and (points.size or prod(shape)):
        raise ModelError(f"{place}: position is {describe(points.shape)}. Make it {describe((*shape, 2))}.")
    return points.reshape(*shape, 2)


def _whole(value: object) -> int | None:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return int(value) if is_whole(value) else None
