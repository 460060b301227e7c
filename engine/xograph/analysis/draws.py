"""Sampling from a model's posterior or prior.

The best fit to rows that have been given fresh noise is a draw from the distribution that they define. The fit is the
two-filter smoother's: drawing each variable from the rows set aside, given the one before, would be as unstable as
the RTS sweep. It is linear in the noise, so one elimination serves many draws. A posterior that the quick route
accepts is drawn from its factor instead.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..algebra.blocks import assign_columns, rescale_augmented, with_capacity
from ..algebra.checks import whole
from ..algebra.drift import extent
from ..algebra.estimate import ESTIMATED
from ..algebra.kernel import eliminate, new_front
from ..arrays import Flags, Floats, Ints, Lists, grouped, offsets
from ..cholesky.route import quick_draws
from ..compiling import ZERO, Loop
from ..errors import ModelError, quote
from ..graph.model import Model, check_model
from ..structure.strategies import aggregate
from ..structure.tree import XoTree
from ..sweeps.accuracy import warn
from ..sweeps.conflicts import conflicts, failed_check, table_conflicts
from ..sweeps.escalation import checked_run
from ..sweeps.finite import draw, inward_pass, pack_tables
from ..sweeps.float_run import FloatRun
from ..sweeps.gaussian import Sources, gather, work
from ..sweeps.limits import check_size
from ..sweeps.marginals import solved_block, unknown
from ..sweeps.precise_run import PreciseRun
from ..sweeps.runs import RunOptions
from ..sweeps.schedule import NONE, Program, inward, two_filter
from ..sweeps.solving import suits_quick_route

MAX_NUMBERS = 200_000_000  # in all the draws
BATCH = 2**23  # numbers that pass through the sweeps at once


def sample(
    model: Model, *, count: int = 1, seed: int | None = None, without: str | Iterable[str] = ()
) -> dict[str, np.ndarray]:
    """Draw all of a model's variables jointly from the posterior.

    Costs about two solves, and a small part of one for each draw.

    Parameters
    ----------
    model : Model
    count : int, default 1
        The number of draws.
    seed : int, optional
        Fixes the result.
    without : str or iterable of str, optional
        Observations, or families of them, to leave out. A final `*` stands for any ending, so `"y*"` gives a builder's
        prior.

    Returns
    -------
    dict of str to ndarray
        For each variable or family, shape `(count,) + index shape + (dim,)`, with NaN for what is not estimable. Finite
        variables get their states' numbers, with no axis for `dim`.

    Raises
    ------
    ModelError
        If the observations contradict each other.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> xograph.sample(model, count=100, seed=0)["x"].shape
    (100, 3, 1)
    """
    check_model(model)
    rng = np.random.default_rng(None if seed is None else whole(seed, "sample", "the seed"))
    count, families = whole(count, "sample", "count"), model._x.families
    sizes = np.array([family.count * family.dim for family in families], np.int64)
    unknowns = int(sizes.sum()) + len(model._x) * model._has_finite
    if count * max(unknowns, 1) > MAX_NUMBERS:
        raise ModelError(
            f"sample: {count:,} draws of {unknowns:,} unknowns pass the limit of {MAX_NUMBERS:,} numbers. "
            "Lower count, and draw again with another seed."
        )
    kept = _kept(model, without)
    draws = quick_draws(model, count, rng) if kept.all() and suits_quick_route(model) else None
    if draws is None:
        draws, warning = gaussian_draws(aggregate(only(model, kept)), count, rng)
        warn(warning)
    parts = np.split(draws, offsets(sizes)[1:], axis=1)
    states = np.split(_finite_draws(model, kept, count, rng.spawn(1)[0]), model._x.starts[1:], axis=1)
    return {
        f.name: finite.reshape(count, *f.shape) if f.states else part.reshape(count, *f.shape, f.dim)
        for f, part, finite in zip(families, parts, states, strict=False)
    }


def _finite_draws(model: Model, kept: Flags, count: int, rng: np.random.Generator) -> Ints:
    if not model._has_finite:
        return np.zeros((count, 0), np.int64)
    tree, tables = aggregate(model), pack_tables(model)
    tables = tables._replace(at=np.where(kept, tables.at, NONE))
    totals = inward_pass(tree, inward(tree), tables, summed=True)
    if not totals.consistent:
        names = _names(tree, table_conflicts(tree, tables))
        raise ModelError(
            f"sample: no draw is possible, since {names} forbid every configuration. Raise one of the zeros."
        )
    return draw(totals, count, rng)


def _names(tree: XoTree, observations: list[int]) -> str:
    return ", ".join(quote(tree._model._o.name(k)) for k in observations[:20]) + ", ..." * (len(observations) > 20)


def _kept(model: Model, without: str | Iterable[str]) -> Flags:
    kept = np.ones(len(model._o), bool)
    for name in [without] if isinstance(without, str) or not isinstance(without, Iterable) else without:
        pattern = isinstance(name, str) and name.endswith("*") and name not in model._o
        for match in [f.name for f in model._o.families if pattern and f.name.startswith(name[:-1])] or [name]:
            model._o.find(match, "sample, in without")
            numbers = model._o.numbers(match)
            kept[numbers.start : numbers.stop] = False
    return kept


def only(model: Model, kept: Flags) -> Model:
    """The same graph, with the other observations' readings missing."""
    duplicate = model.copy()
    for k, (family, first) in enumerate(zip(model._o.families, model._o.starts, strict=False)):
        if not (own := kept[first : first + family.count]).all():
            duplicate._o.families[k] = replace(family, z=np.where(own[:, None], family.z, np.nan))
    return duplicate


def raise_on_conflicts(tree: XoTree, conflicting: list[int], start: str) -> None:
    """Raise if there are observations that contradict each other. `start` opens the message."""
    if conflicting:
        raise ModelError(
            f"{start} obeys the exact rows of {_names(tree, conflicting)}, which contradict each other. "
            "Correct one, or give it noise."
        )


def gaussian_draws(tree: XoTree, count: int, rng: np.random.Generator) -> tuple[Floats, str | None]:
    """`(count, unknowns)`, and the warning if some are withheld."""
    check_size(tree)
    checked = checked_run(tree, RunOptions(smoothed=True))
    run, found = checked.run, checked.outcome
    blocks, marginals = run.packed.blocks, found.smoothed or unknown(tree._pattern.dims)
    if not found.consistent:
        raise_on_conflicts(tree, failed_check(run) or conflicts(run.tree, blocks), "sample: no draw")
    draws, estimated = np.tile(marginals.mean, (count, 1)), marginals.status == ESTIMATED
    rows = len(blocks.z) + (len(run.sweep.sources.messages.z) if isinstance(run, FloatRun) else 40 * len(blocks.z))
    batch = max(1, BATCH // (rows + 1))
    for first in range(0, count if estimated.any() else 0, batch):
        part = draws[first : first + batch]
        noise = rng.standard_normal((len(part), len(blocks.z))).T
        moves = run.responses(noise) if isinstance(run, PreciseRun) else _responses(run, noise)
        part[:, estimated] += moves[: draws.shape[1]][estimated].T
    return draws, checked.warning


def _responses(run: FloatRun, noise: Floats) -> Floats:
    """How far each column of `noise`, in standard deviations of the packed rows, moves each estimable unknown."""
    tree, sources, count = run.tree, run.sweep.sources, noise.shape[1]
    values = np.zeros((len(sources.messages.z) + len(noise), count))
    values[len(sources.messages.z) :] = np.sqrt(sources.observations.v)[:, None] * noise
    effort, outward = 2 * work(tree, sources) + values.size / 100, two_filter(tree, run.filters)
    _propagate.sized(effort)(run.filters.program, 0, sources, values)
    _propagate.sized(effort)(outward.program, len(run.filters.program.node), sources, values)
    first, variables_at = offsets(sources.dims), grouped(tree._home, np.arange(len(sources.dims)), len(tree))
    moves = np.zeros((first[-1], count))
    _read.sized(effort)(sources, outward.belief, variables_at, first, values, moves)
    return moves


@Loop
def _propagate(program: Program, first: int, sources: Sources, values: Floats) -> None:
    """Repeat a finished sweep on `values`, which has a row for each row of the messages, then of the observations."""
    (_, owned, observations, messages, _), count = sources, values.shape[1]
    front, column = new_front(ZERO, ZERO), np.zeros(len(sources.dims), np.int64)
    for s in range(len(program.node)):
        taken = [ZERO][:0]  # where `values` holds the rows that `gather` stacks
        for b in program.inputs.items[program.inputs.start[s] : program.inputs.start[s + 1]]:
            for r in range(messages.used[b]):
                taken.append(messages.row[b] + r)
        if program.own[s] != NONE:
            for b in owned.items[owned.start[program.own[s]] : owned.start[program.own[s] + 1]]:
                for r in range(observations.used[b]):
                    taken.append(len(messages.z) + observations.row[b] + r)
        extra = min(len(taken), count)  # the values themselves, or an identity if that is narrower
        front, rows, unwanted, n = gather(front, program, s, sources, column, extra)
        for i in range(rows):
            if extra < count:
                front.a[i, n + 1 + i] = 1.0
            else:
                for k in range(count):
                    front.a[i, n + 1 + k] = values[taken[i], k]
        conditional = eliminate(front, ZERO, rows, ZERO, unwanted, n, n + 1 + extra)[0]
        reduced = eliminate(front, conditional, rows, unwanted, n, n, n + 1 + extra)[0]
        for i in range(conditional, reduced):
            rescale_augmented(front, i, n, n + 1 + extra)
            sent = values[messages.row[first + s] + i - conditional]
            for k in range(extra):
                if extra < count:
                    sent += front.a[i, n + 1 + k] * values[taken[k]]
                else:
                    sent[k] = front.a[i, n + 1 + k]


@Loop
def _read(sources: Sources, belief: Ints, variables_at: Lists, first: Ints, values: Floats, moves: Floats) -> None:
    """Solve each home node's belief, with `values` in place of its readings."""
    dims, messages = sources.dims, sources.messages
    front, column = new_front(ZERO, ZERO), np.zeros(len(dims), np.int64)
    for node in range(len(belief)):
        if variables_at.start[node] == variables_at.start[node + 1]:
            continue
        b = belief[node]
        n = assign_columns(messages.scopes, messages.scope[b], dims, column, ZERO)
        front = with_capacity(front, n, 2 * n + 1)
        rank, n = solved_block(front, messages, b, dims, column)
        for v in variables_at.items[variables_at.start[node] : variables_at.start[node + 1]]:
            for i in range(rank):
                c = front.pivot[i] - column[v]
                if 0 <= c < dims[v]:
                    for k in range(i, rank):
                        if front.v[k] > 0 and abs(front.a[i, n + 1 + k]) > extent(front.drift[i, n + 1 + k]):
                            moves[first[v] + c] += front.a[i, n + 1 + k] * values[messages.row[b] + k]
