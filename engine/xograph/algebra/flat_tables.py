"""Max-sum and log-sum-exp loops on weight tables, stored as logarithms in flat arrays."""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Lists
from ..compiling import ZERO, inlined


class LogTables(NamedTuple):
    """Table `b` is on the variables in list `scope[b]` of `scopes`, and starts at `values[at[b]]`. -1 is no table."""

    scopes: Lists
    scope: Ints
    at: Ints
    values: Floats
    more: Floats  # carries on from `values`, so that a large stack need not be copied


@inlined
def locate(logs: LogTables, b: int) -> tuple[Floats, int]:
    """The array that holds table `b`, and where it starts there."""
    at = logs.at[b]
    return (logs.values, at) if at < len(logs.values) else (logs.more, at - len(logs.values))


@inlined
def entries(axes: Ints, sizes: Ints) -> int:
    total = ZERO + 1
    for v in axes:
        total *= sizes[v]
    return total


@inlined
def add(
    table: Floats, axes: Ints, sizes: Ints, states: Ints, logs: LogTables, b: int, stride: Ints, digits: Ints
) -> None:
    """Add table `b` to a table on `axes`, which runs fastest along the last.

    Its other variables are held at their `states`, which must be 0 for the axes.
    """
    (start, variables), offset, step = logs.scopes, 0, 1
    for k in range(len(axes)):
        stride[axes[k]] = digits[k] = 0
    for k in range(start[logs.scope[b] + 1] - 1, start[logs.scope[b]] - 1, -1):
        stride[variables[k]], offset = step, offset + step * states[variables[k]]
        step *= sizes[variables[k]]
    width, step = (sizes[axes[-1]], stride[axes[-1]]) if len(axes) else (ZERO + 1, ZERO)
    first, total = 0, entries(axes, sizes)
    values, at = locate(logs, b)
    at += offset
    while first < total:
        row, source, first = table[first:], values[at:], first + width
        if step == 1:  # apart, so that it is vectorised
            for j in range(width):
                row[j] += source[j]
        else:
            for j in range(width):
                row[j] += source[np.uint64(j * step)]
        for k in range(len(axes) - 2, -1, -1):
            digits[k] += 1
            at += stride[axes[k]]
            if digits[k] < sizes[axes[k]]:
                break
            at -= digits[k] * stride[axes[k]]
            digits[k] = 0


@inlined
def add_vector(vector: Floats, logs: LogTables, b: int) -> None:
    values, at = locate(logs, b)
    source = values[at:]
    for i in range(len(vector)):
        vector[i] += source[i]


@inlined
def argmax(table: Floats, size: int) -> int:
    place, top = 0, table[0]
    for j in range(1, size):
        if table[j] > top:
            place, top = j, table[j]
    return place


@inlined
def largest(values: Floats) -> float:
    """Four running maxima, since each must wait for the one before."""
    a = b = c = d = -inf
    for i in range(0, len(values) - 3, 4):
        a, b, c, d = max(a, values[i]), max(b, values[i + 1]), max(c, values[i + 2]), max(d, values[i + 3])
    for i in range(len(values) - len(values) % 4, len(values)):
        a = max(a, values[i])
    return max(max(a, b), max(c, d))


@inlined
def row_maxima(table: Floats, width: int, summed: bool, best: Floats) -> None:
    """With `summed`, each row's weights are added up instead."""
    for i in range(len(best)):
        row = table[i * width :]
        best[i] = top = largest(row[:width])
        if summed and top > -inf:
            total = 0.0
            for j in range(width):
                total += exp(row[j] - top)
            best[i] += log(total)


@inlined
def max_plus_product(message: Floats, table: Floats, width: int, best: Floats) -> None:
    """`best[i]` is the largest `message[j] + table[j, i]`. Four rows at a time keep the processor's vectors full."""
    size, last = len(best), width - 1
    for i in range(size):
        best[i] = -inf
    for j in range(0, width, 4):
        k, m, n = min(j + 1, last), min(j + 2, last), min(j + 3, last)
        one, two, three, four = table[j * size :], table[k * size :], table[m * size :], table[n * size :]
        a, b, c, d = message[j], message[k], message[m], message[n]
        for i in range(size):
            best[i] = max(best[i], max(max(a + one[i], b + two[i]), max(c + three[i], d + four[i])))


@inlined
def assign(axes: Ints, sizes: Ints, entry: int, states: Ints) -> None:
    """Set the axes' states to those of an entry."""
    for k in range(len(axes) - 1, 0, -1):
        entry, states[axes[k]] = divmod(entry, sizes[axes[k]])
    if len(axes):
        states[axes[0]] = entry
