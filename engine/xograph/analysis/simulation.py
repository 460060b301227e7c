"""Simulating a model's readings from a drawn ground truth."""

from dataclasses import dataclass, replace

import numpy as np

from ..algebra.blocks import Blocks
from ..algebra.checks import LARGEST, whole
from ..algebra.drift import CANCELLED
from ..algebra.noise import Noise, unit_rows
from ..arrays import Flags, Floats, offsets, spans
from ..errors import ModelError
from ..graph.batches import batches
from ..graph.model import Model
from ..structure.strategies import aggregate
from ..structure.tree import XoTree
from ..sweeps.accuracy import warn
from ..sweeps.conflicts import conflicts, failed_check
from ..sweeps.escalation import LAST_DIGITS, checked_run
from ..sweeps.gaussian import sweep_inward
from ..sweeps.limits import check_size
from ..sweeps.null_space import NullSpace, null_space, with_datum
from ..sweeps.packing import Packed, pack
from ..sweeps.runs import RunOptions
from ..sweeps.schedule import inward
from .draws import gaussian_draws, only, raise_on_conflicts
from .minimum_norm import entries_of, nearest_fit, null_space_projection
from .rows import Readings, readings_of
from .tape import pull_back, record

# Tried in turn: the share of its terms below which a reading is zero.
ZERO_TOLERANCES = 2.0**-46, 2.0**-40, 2.0**-51, 0.0


@dataclass(frozen=True, eq=False)
class Simulation:
    """A simulated data set, as `simulate` returns it.

    Attributes
    ----------
    model : Model
        A copy of the model, with new readings.
    truth : dict of str to ndarray, shape (dim,)
        The value of each variable that they were made from.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> simulation = xograph.simulate(model, seed=0)
    >>> error = xograph.solve(simulation.model)["x[0]"].mean - simulation.truth["x[0]"]
    """

    model: Model
    truth: dict[str, Floats]


def simulate(model: Model, seed: int) -> Simulation:
    """Draw a ground truth for a model, and read it again with fresh noise.

    *Laws* keep their `z`: exact observations, and those whose `z` is all zero, a family being judged as a whole. The
    truth is drawn from the distribution that they define. Its orthogonal projection on the directions that they
    leave free is that of a draw from the posterior, and is unit normal where that too is free or the data contradict
    each other. Other observations get `z = A truth + G u`, and what is missing stays so. Costs 4 to 15 solves.

    Parameters
    ----------
    model : Model
        Of continuous variables alone.
    seed : int
        The same model and seed give the same result.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> import xograph
    >>> model = xograph.models.state_space([1.0, 2.0, 4.0], A=1, C=1, Q=1, R=1)
    >>> list(xograph.simulate(model, seed=0).truth)
    ['x[0]', 'x[1]', 'x[2]']
    """
    tree, rng = aggregate(model), np.random.default_rng(whole(seed, "simulate", "the seed"))
    check_size(tree)
    if model._has_finite:
        raise ModelError("A table has no readings to draw again. Simulate a model of continuous variables alone.")
    blocks = pack(model).blocks
    readings = readings_of(model, blocks)
    is_law = _laws(model, blocks, readings)
    seen, unseen = _truth(tree, blocks, is_law, rng)
    _check_range(seen)
    z = _new_readings(model, readings, is_law, seen, rng)
    _check_range(z[readings.place])
    simulated, consistent = _reconciled(tree, readings, is_law, seen, z)
    if not consistent:
        warn("Rounding has left the simulated exact readings in conflict. Give them noise, or try another seed.")
    parts = np.split(seen + unseen, offsets(tree._pattern.dims)[1:])
    return Simulation(simulated, dict(zip(model.variable_names, parts, strict=False)))


def _laws(model: Model, blocks: Blocks, readings: Readings) -> Flags:
    zero = np.array([not np.nan_to_num(family.z).any() for family in model._o.families], bool)
    exact = np.ones(len(model._o), bool)
    exact[readings.owner[blocks.v[readings.rows] > 0]] = False
    return exact | np.repeat(zero, np.diff(model._o.starts))


def _truth(tree: XoTree, blocks: Blocks, is_law: Flags, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The truth in two parts. No row sees the second, which could only drown digits in `z`."""
    laws = _Distribution(tree, blocks, is_law)
    if not laws.checked.outcome.consistent:
        raise_on_conflicts(tree, failed_check(laws.checked.run) or conflicts(tree, laws.rows), "simulate: no truth")
    posterior = laws if is_law.all() else _Distribution(tree, blocks, np.ones_like(is_law))
    normal = rng.standard_normal(tree._pattern.dims.sum())
    if not posterior.checked.outcome.consistent:
        return laws.draw(normal, rng), np.zeros_like(normal)
    target = posterior.draw(np.zeros_like(normal), rng)
    _check_range(target)
    return laws.draw(target, rng), posterior.free_part(normal)


class _Distribution:
    """What some of the observations define. Where floats cannot solve them, the free directions are found first."""

    def __init__(self, tree: XoTree, blocks: Blocks, kept: Flags) -> None:
        self.tree, self.rows = replace(tree, _model=only(tree._model, kept)), blocks._replace(used=blocks.used * kept)
        self.checked = checked_run(self.tree, RunOptions(smoothed=True))
        self._free: NullSpace | None = None
        if self.checked.outcome.consistent and (self.checked.note or self.checked.warning):
            self._free = self.checked.free or null_space(self.tree, self.checked.decisions)
            if self.checked.warning or not self._free:
                raise ModelError(f"simulate: rounding leaves the truth in doubt. {LAST_DIGITS}")

    def draw(self, target: Floats, rng: np.random.Generator) -> Floats:
        """The best fit to rows with fresh noise in their `z`. Along the free directions it is nearest `target`."""
        if self._free is None:
            z = self.rows.z + np.sqrt(self.rows.v) * rng.standard_normal(len(self.rows.z))
            return nearest_fit(self.tree, self.rows._replace(z=z), target)
        x = gaussian_draws(aggregate(with_datum(self.tree._model, self._free.datum)[0]), 1, rng)[0][0]
        return x + null_space_projection(self._free, target - x)

    def free_part(self, x: Floats) -> Floats:
        if self._free:
            return null_space_projection(self._free, x)
        rows = self.rows._replace(z=0 * self.rows.z, z_drift=0 * self.rows.z_drift)
        return nearest_fit(self.tree, rows, x) if self.checked.outcome.free else np.zeros_like(x)


def _check_range(values: Floats) -> None:
    if not (abs(values) <= LARGEST).all():
        raise ModelError(f"simulate: the truth grows past {LARGEST:g}. Shorten the model, or make its dynamics stable.")


def _new_readings(model: Model, readings: Readings, is_law: Flags, x: Floats, rng: np.random.Generator) -> Floats:
    """Every entry of every `z`, end to end."""
    z, dims = np.zeros(readings.first[-1]), model._dims()
    first = offsets(dims)
    for batch in batches(model):
        variables = batch.variables.ravel()
        values = x[spans(first[variables], dims[variables])].reshape(len(batch.z), -1, 1)
        new = (batch.A @ values)[..., 0] + _noise(batch.z, batch.noise, rng)
        places = readings.first[batch.numbers, None] + np.arange(batch.z.shape[1])
        z[places] = np.where(is_law[batch.numbers, None] | np.isnan(batch.z), batch.z, new)
    return z


def _noise(z: Floats, noise: Noise, rng: np.random.Generator) -> Floats:
    """A draw for each entry of `z` that is present."""
    if noise.kind == "sigma":
        return noise.values * rng.standard_normal(z.shape)
    if noise.kind == "G":
        return (noise.values @ rng.standard_normal((len(z), noise.values.shape[2], 1)))[..., 0]
    rows, draw = unit_rows(z, noise), np.zeros(z.shape)
    independent = rows.sd[rows.design] * rng.standard_normal(z.shape)
    for i in range(z.shape[1]):  # row `i` is one more reading, plus a combination of those already drawn
        k = np.flatnonzero(i < rows.used[rows.design])
        design = rows.design[k]
        draw[k, rows.origin[design, i]] = independent[k, i] - (rows.a[design, i] * draw[k]).sum(axis=1)
    return draw


def _reconciled(tree: XoTree, readings: Readings, is_law: Flags, x: Floats, z: Floats) -> tuple[Model, bool]:
    """The model with readings `z`, mended for the parity checks, and whether those now hold.

    A small difference of large values carries their rounding errors, but is checked to its own last digits. It is
    mended even if the checks hold, as one that barely holds on this tree could fail on another.
    """
    model, filters = _with_readings(tree._model, readings, z), inward(tree)
    packed = pack(model)
    new_exact_rows = (packed.blocks.v[readings.rows] == 0) & ~is_law[readings.owner]
    if not new_exact_rows.any() or not sweep_inward(tree, filters, packed.blocks).totals.parity_checks:
        return model, True
    for tolerance in ZERO_TOLERANCES:
        model = _with_readings(model, readings, _corrected(tree, packed, readings, is_law, x, z, tolerance))
        if sweep_inward(tree, filters, pack(model).blocks).consistent:
            return model, True
    return model, False


def _corrected(
    tree: XoTree, packed: Packed, readings: Readings, is_law: Flags, x: Floats, z: Floats, tolerance: float
) -> Floats:
    """Take from each new exact row its residual, as if it had noise in proportion to the terms that it adds up.

    One that cancels to a `tolerance` of its terms is held at zero: no sum with larger readings could keep its digits.
    """
    exact = packed.blocks.v[readings.rows] == 0
    rows, place, new = readings.rows[exact], readings.place[exact], ~is_law[readings.owner[exact]]
    entries = entries_of(packed.blocks, tree._pattern.dims, packed.blocks.v == 0)
    old = entries.blocks
    size = entries.sums(abs(old.a * x[entries.column])) + abs(old.z)
    kept = ~new | (abs(old.z) > tolerance * size)
    v = np.where(new & kept, size**2, 0.0)
    loosened = old._replace(z=old.z * kept, v=v)
    tape = record(sweep_inward(tree, inward(tree), loosened), np.zeros(len(v), np.int64))
    spent = spans(tape.stages.spent, tape.stages.last - tape.stages.spent)
    innovations = spent[tape.table.v[spent] > 0]
    weight, drift = tape.no_weights()
    weight[innovations] = tape.table.z[innovations] / tape.table.v[innovations]
    pull_back(tape, weight, drift)
    residual = np.where(kept, v * weight[: len(v)], old.z)
    mended, z = z[place] - np.ldexp(residual, packed.exponent[rows]), z.copy()
    z[place] = np.where(abs(mended) > CANCELLED * abs(z[place]), mended, 0.0)
    return z


def _with_readings(model: Model, readings: Readings, z: Floats) -> Model:
    duplicate = model.copy()
    starts = readings.first[model._o.starts]
    duplicate._o.families = [
        replace(family, z=z[start : start + family.z.size].reshape(family.z.shape))
        for family, start in zip(model._o.families, starts, strict=False)
    ]
    return duplicate
