"""Converting a model's observations to sparse rows of decimal entries."""

import random
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..algebra.decorrelation import Noise, NoiseFactor, deviations, factor_drift
from ..algebra.drift import input_drift
from ..algebra.noise import Decorrelation
from ..arrays import Floats, Ints, joined, totals
from ..graph.batches import Batch
from .arithmetic import DEC_ZERO, NEAR, ONE, SMALL_IF_EXACT, Arithmetic, Entries, Entry, Row, Z
from .messages import Rows
from .rotations import without_spread

MAX_DRIFT = 2.0**-4  # of a multiplier, beyond which a sample says nothing
UNEVEN = 7  # powers of ten
SLACK = 2.0**-7  # of a dropped standard deviation: with a parity check's margin, eight of them


class Observed(NamedTuple):
    """One observation."""

    rows: Rows
    readings: dict[int, Entries]  # those present, as written
    independent: list[Row]  # all its independent rows, in order
    mixing: dict[int, dict[int, Decimal]]  # for each of those, by number, its weights on the readings

    def variances(self) -> dict[int, Decimal]:
        """Each reading's, as the independent rows imply it."""
        noise, variance = dict[int, dict[int, Decimal]](), {row.number: row.v for row in self.rows.noisy}
        for i, (number, weights) in zip(self.readings, self.mixing.items(), strict=True):
            noise[i] = {number: ONE}
            for earlier, weight in weights.items():
                for source, share in noise[earlier].items() if earlier != i else ():
                    noise[i][source] = noise[i].get(source, DEC_ZERO) - weight * share
        return {
            i: sum((x * x * variance.get(k, DEC_ZERO) for k, x in row.items()), DEC_ZERO) for i, row in noise.items()
        }

    def one_by_one(self) -> Iterator[tuple[int, Rows]]:
        """Each independent row alone, with its number."""
        for row in self.independent:
            span = [Row({j: entry for j, entry in row.entries.items() if j != Z})]
            noisy = [each for each in self.rows.noisy if each.number == row.number]
            yield row.number, Rows(set(), span, [] if noisy else [row], noisy)


def spanning_rows(batch: Batch, columns: Ints, arithmetic: Arithmetic) -> Iterator[dict[int, Entries]]:
    """For each member, whose unknowns are `columns[k]`, the rows of `A` that have a reading."""
    A = _samples(batch.A)
    shared = _sparse(A[0]) if len(A) == 1 else None
    for k, (unknowns, missing) in enumerate(zip(columns.tolist(), np.isnan(batch.z).tolist(), strict=True)):
        rows = enumerate(shared or _sparse(A[k]))
        yield {i: _placed(row, unknowns, arithmetic) for i, row in rows if not missing[i]}


def observations(
    batch: Batch, columns: Ints, decorrelation: Decorrelation, first_row: Ints, arithmetic: Arithmetic
) -> Iterator[Observed]:
    """For each member. Its rows are numbered from `first_row[k]`."""
    z = _samples(np.nan_to_num(batch.z))
    mixings = [_mixing(*each) for each in zip(*_multipliers(batch.noise, decorrelation.factor), strict=True)]
    if any(len(weights) > 1 for mixing in mixings for weights, _ in mixing):
        arithmetic.use_factors()
    for k, span in enumerate(spanning_rows(batch, columns, arithmetic)):
        design = decorrelation.design[k]
        origin = decorrelation.origin[design, : len(span)].tolist()
        readings = {i: span[i] | {Z: _entry(z[k, i].tolist())} for i in origin}
        observed = Observed(Rows(set(), [*map(Row, span.values())], [], []), readings, [], {})
        for place, i in enumerate(origin):
            sd, number = Decimal(decorrelation.sd[design, place]), int(first_row[k]) + place
            entries, observed.mixing[number] = readings[i], {i: ONE}
            if mixings:
                weights, dropped = mixings[design % len(mixings)][place]
                entries = _mixed(readings, weights, DEC_ZERO if sd else SMALL_IF_EXACT, arithmetic)
                entries[Z] = _loosened(entries[Z], dropped, number)
                observed.mixing[number] = {r: weight[0] for r, weight in weights.items()}
            observed.independent.append(Row(entries, number))
            if sd:
                observed.rows.noisy.append(replace(without_spread(observed.independent[-1]), v=sd * sd))
            else:
                observed.rows.exact.append(observed.independent[-1])
        yield observed


def units(found: list[Batch], columns: list[Ints], size: int) -> tuple[list[Decimal], bool]:
    """A typical size for each unknown: one that, with a scale for each row, brings the entries of `A` near to 1.

    Also whether some entries are far from 1 even so.
    """
    rows, places, logs, count = [], [], [np.zeros(0)], 0
    for batch, each in zip(found, columns, strict=True):
        A = np.broadcast_to(batch.A, (*batch.z.shape, each.shape[1]))
        member, i, j = np.nonzero(A)
        rows.append(count + member * batch.z.shape[1] + i)
        places.append(each[member, j])
        logs.append(np.log10(abs(A[member, i, j])))
        count += batch.z.size
    row, column, magnitude, unit = joined(rows), joined(places), np.concatenate(logs), np.zeros(size)
    in_row, in_column = np.bincount(row, minlength=count).clip(1), np.bincount(column, minlength=size).clip(1)
    for _ in range(12):
        scale = -totals(row, magnitude + unit[column], count) / in_row
        unit = -totals(column, magnitude + scale[row], size) / in_column
    uneven = bool(len(row) and np.ptp(magnitude + scale[row] + unit[column]) > UNEVEN)
    powers = {power: Decimal(1).scaleb(power) for power in np.unique(np.rint(unit).astype(int)).tolist()}
    return [powers[power] for power in np.rint(unit).astype(int).tolist()], uneven


def _samples(values: Floats) -> Floats:
    """A last axis of four: each value, and three changes in its last digits."""
    first, second = input_drift(values), input_drift(values, 1)
    return np.stack([values, first.real, first.imag, second.real], axis=-1)


def _entry(samples: list[float], low: float = 0.0, size: float = 0.0) -> Entry:
    value = Decimal(samples[0]) + Decimal(low) if low else Decimal(samples[0])
    a, b, c = (value + Decimal(change) for change in samples[1:])
    return value, a, b, c, max(abs(value), Decimal(size))


def _sparse(A: Floats) -> list[Entries]:
    return [{j: _entry(row[j].tolist()) for j in np.flatnonzero(row[:, 0]).tolist()} for row in A]


def _placed(row: Entries, unknowns: list[int], arithmetic: Arithmetic) -> Entries:
    placed = {unknowns[j]: entry for j, entry in row.items()}
    if len(placed) < len(row):  # a family's observation may name one variable twice
        placed.clear()
        for j, entry in row.items():
            arithmetic.subtract(placed, _entry([-1.0, 0, 0, 0]), {unknowns[j]: entry}, SMALL_IF_EXACT)
    return placed


def _multipliers(noise: Noise, found: NoiseFactor | None) -> tuple[Floats, ...]:
    """For each factor: its samples, its low digits, the size that a multiplier may have, and what it dropped."""
    if found is None:
        return ()
    noise = Noise(noise.kind, np.broadcast_to(noise.values, (len(found.sd), *noise.values.shape[1:])))
    first, second = (factor_drift(noise, found, sample, MAX_DRIFT) * (found.sd == 0)[..., None] for sample in (0, 1))
    sd = deviations(noise)
    size = np.take_along_axis(sd, found.origin, axis=1)[:, :, None] / np.where(sd > 0, sd, np.inf)[:, None, :]
    return np.stack([found.matrix, first.real, first.imag, second.real], axis=-1), found.low, size, found.dropped


def _mixing(samples: Floats, low: Floats, size: Floats, dropped: Floats) -> list[tuple[Entries, float]]:
    return [
        ({r: _entry(row[r].tolist(), low[i, r], size[i, r]) for r in np.flatnonzero(row[:, 0]).tolist()}, dropped[i])
        for i, row in enumerate(samples)
    ]


def _mixed(readings: dict[int, Entries], weights: Entries, small: Decimal, arithmetic: Arithmetic) -> Entries:
    row: Entries = {}
    for r, (f, a, b, c, size) in weights.items():
        arithmetic.subtract(row, (-f, -a, -b, -c, size), readings[r], small)
    return row


def _loosened(reading: Entry, dropped: float, seed: int) -> Entry:
    """A variance that was taken for zero may have been real, so the reading need hold only to within it."""
    if not dropped:
        return reading
    rng, (value, *samples, size) = random.Random(seed), reading
    a, b, c = (sample + Decimal(rng.gauss() * SLACK * dropped) for sample in samples)
    return value, a, b, c, max(size, Decimal(dropped) / NEAR**2)
