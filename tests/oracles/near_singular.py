"""Seeded models from exactly singular to plainly regular, in `cov`, in `G` and in `A`: see `case`."""

import random
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from . import near_chains as chains
from . import near_graphs as graphs
from .gaps import BAND, Draw
from .systems import Chain, Design, Graph, Observation


class Kind(NamedTuple):
    """`where` is the place of the gap, and `share` the kind's part of a thousand models."""

    make: Callable
    where: str
    share: int
    always_singular: bool = False


def _chain_kinds(name, make, where, short, long, longest=24, always_singular=False):
    def of_length(is_long, d):
        u = d.rng.random()
        return make(d, int(50 * 20 ** (u**2.5) if is_long else 2 * (longest / 2) ** u))

    yield name, Kind(partial(of_length, False), where, short, always_singular)
    yield f"long-{name}", Kind(partial(of_length, True), where, long, always_singular)


KINDS = dict(
    [
        ("reading-cov", Kind(partial(graphs.reading_noise, form="cov"), "cov", 65)),
        ("reading-G", Kind(partial(graphs.reading_noise, form="G"), "G", 50)),
        ("reading-rows", Kind(graphs.reading_rows, "A", 50)),
        ("reading-columns", Kind(graphs.reading_columns, "A", 50)),
        ("gaussian-process", Kind(graphs.gaussian_process, "cov", 15)),
        ("loop-cov", Kind(partial(graphs.loop_noise, form="cov"), "cov", 55)),
        ("loop-G", Kind(partial(graphs.loop_noise, form="G"), "G", 45)),
        ("loop-rows", Kind(graphs.loop_rows, "A", 45)),
        ("loop-columns", Kind(graphs.loop_columns, "A", 45)),
        ("network", Kind(graphs.network, "A", 35)),
        *_chain_kinds("ring", graphs.ring, "A", 35, 1),
        *_chain_kinds("chain-R", partial(chains.noisy, which="R"), "cov", 40, 1),
        *_chain_kinds("chain-Q", partial(chains.noisy, which="Q"), "cov", 40, 2),
        *_chain_kinds("chain-P0", partial(chains.noisy, which="P0"), "cov", 35, 1),
        *_chain_kinds("chain-G", chains.factored, "G", 40, 1),
        *_chain_kinds("restart", chains.restart, "cov", 25, 1),
        *_chain_kinds("chain-rows", chains.parallel_readings, "A", 35, 1),
        *_chain_kinds("chain-columns", chains.dependent_columns, "A", 35, 1),
        *_chain_kinds("no-noise", chains.no_process_noise, "A", 35, 1),
        *_chain_kinds("twins", chains.twins, "A", 40, 2, 50, always_singular=True),
        ("hidden-mode", Kind(lambda d: chains.hidden_mode(d, d.between(25, 80)), "A", 11, always_singular=True)),
        *_chain_kinds("rotated-twins", chains.rotated_twins, "A", 35, 2, 50, always_singular=True),
        *_chain_kinds("near-twins", chains.near_twins, "A", 45, 2, 50),
        *_chain_kinds("late-reading", chains.late_reading, "A", 30, 1, 50),
        *_chain_kinds("arma", chains.arma, "A", 45, 2, 50),
    ]
)


@dataclass
class Case:
    """`units` is the scale of each component's noise, padded like the estimates."""

    kind: str
    seed: int
    system: Chain | Graph
    units: np.ndarray
    simulated: bool
    gap: float
    closed: bool  # the gap is zero, or within rounding
    rounded: bool  # as in `Draw`

    @property
    def loose(self):
        """Whether a noise has eigenvalues within rounding of zero, each of which may be kept or dropped."""
        return KINDS[self.kind].where != "A" and (self.rounded or (self.closed and self.gap > 0))

    def in_fractions(self, closed, keeps_lines=False):
        """The same model before it was rounded, with the same data. The options are those of `Draw`."""
        d = _draw(self.kind, self.seed, closed, keeps_lines)
        system = KINDS[self.kind].make(d)
        return with_data(_rescaled(d, system)[0], data(self.system))


def case(kind, seed):
    """One model. A fifth have a gap of zero, and the rest one from 1e-17 to 1, most often from 1e-16 to 1e-8."""
    d = _draw(kind, seed, None)
    plain = KINDS[kind].make(d)
    system, rows, units = _rescaled(d, plain)
    simulated = d.chance(0.85)
    values = (_chain_data if isinstance(plain, Chain) else _graph_data)(d, plain, simulated)
    system = with_data(system, [z * row for z, row in zip(values, rows, strict=True)])
    padded = np.array([[*each, *[1] * (max(system.dims) - len(each))] for each in units])
    return Case(kind, seed, system, padded, simulated, d.nominal, not d.nominal or d.measured < BAND, d.rounded)


def mixture(kinds=KINDS):
    """Each kind as often as its share, shuffled. A sweep gives seed `s` to the kind at `s` modulo the length."""
    wheel = [kind for kind in KINDS if kind in kinds for _ in range(KINDS[kind].share)]
    random.Random(0).shuffle(wheel)
    return wheel


def data(system):
    return [system.y, system.x0] if isinstance(system, Chain) else [each.z for each in system.observations]


def with_data(system, values):
    if isinstance(system, Chain):
        return replace(system, y=values[0], x0=values[1])
    return Graph(system.dims, [each._replace(z=z) for each, z in zip(system.observations, values, strict=True)])


def _draw(kind, seed, closed, keeps_lines=False):
    d = Draw([zlib.crc32(kind.encode()), seed], closed, keeps_lines)
    if KINDS[kind].always_singular:
        d.nominal = 0.0
    return d


def _rescaled(d, system):
    """In other units, with those of the data and of each variable."""
    if isinstance(system, Chain):
        x, y = d.units(len(system.A), len(system.C[0]))
        A, C = system.A * (x[:, None] / x), [each * (y[:, None] / x) for each in system.C]
        scaled = Chain(A, C, system.Q.scaled(x), system.R.scaled(y), system.P0 and system.P0.scaled(x), system.sensor)
        return scaled, [y, x], [x] * len(system.sensor)
    units = d.units(*system.dims, *(len(each.design.A) for each in system.observations))
    x, rows, observations = units[: len(system.dims)], units[len(system.dims) :], []
    for (variables, design, z), row in zip(system.observations, rows, strict=True):
        A = design.A * (row[:, None] / np.concatenate([x[v] for v in variables]))
        observations.append(Observation(variables, Design(A, design.noise.scaled(row)), z))
    return Graph(system.dims, observations), rows, x


def _sample(d, noise, *count):
    return d.rng.normal(size=(*count, noise.factor.shape[1])) @ noise.factor.T


def _chain_data(d, chain, simulated):
    """A generator marks missing readings by NaN in `y`."""
    N, x0 = len(chain.sensor), d.rng.normal(size=len(chain.A)) * d.pick(0, 1, 3)
    if not simulated:
        return [np.round(3 * d.rng.normal(size=chain.y.shape), d.pick(2, 15)) + chain.y, x0]
    x = x0 + (_sample(d, chain.P0) if chain.P0 else 3 * d.rng.normal(size=len(x0)))
    y = chain.y + _sample(d, chain.R, N)
    for k, w in enumerate(_sample(d, chain.Q, N)):
        y[k] += chain.C[chain.sensor[k]] @ x
        x = chain.A @ x + w
    return [y, x0]


def _graph_data(d, graph, simulated):
    x, missing, values = [3 * d.rng.normal(size=dim) for dim in graph.dims], d.pick(0, 0, 0.1), []
    for variables, design, z in graph.observations:
        if simulated:
            z = z + design.A @ np.concatenate([x[v] for v in variables]) + _sample(d, design.noise)
        else:
            z = z + np.round(3 * d.rng.normal(size=len(z)), d.pick(2, 15))
        values.append(np.where(d.rng.random(len(z)) < missing / max(1, len(x) / 10), np.nan, z))
    return values
