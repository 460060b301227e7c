"""The `Model` class: unknown vectors, and noisy linear relations among them."""

from collections.abc import Mapping, Sequence
from copy import copy
from itertools import combinations
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import LARGEST, numbers
from ..algebra.conversion import floats
from ..algebra.missing import reading_matrices, reading_noise
from ..algebra.noise import Noise
from ..algebra.observation import Observation
from ..algebra.table import Table, checked_weighting, from_logs
from ..arrays import Flags, Floats, Ints
from ..errors import ModelError, counted, quote
from ..printing import Block, Printable
from .checks import MAX_UNKNOWNS, checked_name, checked_position, checked_text, checked_variables
from .families import Observations, Registry, Tables, Term, Variables
from .linear import Linear, identity, mixed_kinds_error
from .listing import node_tables


class Model(Printable):
    """An xo-graph, or factor graph: unknown variables, and observations that relate them.

    Add variables with `variable` and observations with `observe` or `weigh`, then pass it to `solve`. `model[name]`
    gives a variable as an expression. There is no implied prior.

    Parameters
    ----------
    title, note : str, optional
        Text that is shown with the model and saved in its file. Both are attributes too.

    Examples
    --------
    >>> import xograph
    >>> model = xograph.Model("Two readings")
    >>> x = model.variable("x")
    >>> model.observe(x, 1.0, sigma=0.5)
    >>> model.observe(2 * x, 2.4, sigma=1.0)
    >>> model
    Model('Two readings': 1 variable, 2 observations)
    >>> print(xograph.solve(model)["x"])
    1.100 ± 0.354
    """

    def __init__(self, title: str = "", note: str = "") -> None:
        self.title = checked_text(title, "The model", "title")
        self.note = checked_text(note, "The model", "note")
        self._x: Registry[Variables] = Registry("variable")
        self._o: Registry[Observations] = Registry("observation")
        self._unknowns = 0
        self._extra: Mapping[str, Any] = {}

    def variable(
        self,
        name: str,
        dim: int = 1,
        *,
        states: Sequence[str] | int | None = None,
        shape: int | tuple[int, ...] = (),
        label: str = "",
        times: ArrayLike | None = None,
        time_label: str = "",
        position: ArrayLike | None = None,
    ) -> Linear:
        """Add an unknown vector, or a family of them.

        Parameters
        ----------
        name : str
            The members of a family are named `name[i]` or `name[i,j]`.
        dim : int, default 1
            The size of each vector.
        states : sequence of str or int, optional
            The names of its states, or their number. The variable is then finite, and `weigh` observes it.
        shape : int or tuple of int, optional
            The index shape of a family.
        label : str, optional
            What it measures, for plots.
        times : array_like, shape (N,), optional
            Rising times that place the members of a series on an axis.
        time_label : str, optional
            The name of that axis.
        position : array_like, shape `shape + (2,)`, optional
            Where its nodes are drawn.

        Returns
        -------
        Linear
            The variable, as an expression.
        """
        family = checked_variables(
            name, dim, states=states, shape=shape, label=label, times=times, time_label=time_label, position=position
        )
        self._add_variables(family)
        return identity(family, None)

    def observe(
        self,
        expression: Linear,
        z: ArrayLike = 0.0,
        *,
        sigma: ArrayLike | None = None,
        cov: ArrayLike | None = None,
        G: ArrayLike | None = None,
        name: str | None = None,
        position: ArrayLike | None = None,
    ) -> None:
        """Add the observation `z = expression + noise`, or a family of them if the expression is one.

        Give exactly one of `sigma`, `cov` and `G`; a family may give a stack, one for each member. Zero noise is an
        exact constraint, and a reading of infinite variance counts as missing. The rows of the expression and of the
        noise that belong to a missing reading may hold NaN.

        Parameters
        ----------
        expression : Linear
            In this model's continuous variables, with `p` components.
        z : array_like, shape (p,) or index shape + (p,), default 0
            The readings. NaN or None is a missing one. One number stands for all, and the last axis may be left out if
            `p` is 1.
        sigma : float or array_like, shape (p,), optional
            The noise's standard deviations.
        cov : array_like, shape (p, p), optional
            The noise's covariance, which may be singular.
        G : array_like, shape (p, q), optional
            A factor of that covariance: the noise is `G u`, with `u` standard normal.
        name : str, optional
            By default `o1`, `o2` and so on.
        position : array_like, shape index shape + (2,), optional
            Where its nodes are drawn.
        """
        name, place = self._observation_name(name)
        self._check_linear(expression, place)
        shape, count = expression.shape, prod(expression.shape)
        if sigma is not None and len(shape) > 1:
            sigma = floats(sigma, place, "sigma")
            if sigma.shape == (*shape, expression.dim) or (sigma.shape == shape and expression.dim == 1):
                sigma = sigma.reshape(count, expression.dim)
        readings = expression._values(numbers(z, place, "z", missing=True), "z", place)
        readings, noise = reading_noise(place, readings, count if shape else None, sigma, cov, G)
        terms, constant = _filled(expression, np.isnan(readings), place)
        self._o.add(
            Observations(
                name=name,
                shape=shape,
                z=np.broadcast_to(readings - constant, (count, expression.dim)),
                terms=terms,
                noise=noise,
                position=checked_position(position, place, shape),
            )
        )

    def weigh(
        self,
        over: Sequence[Linear],
        table: ArrayLike | None = None,
        *,
        log_table: ArrayLike | None = None,
        name: str | None = None,
        position: ArrayLike | None = None,
    ) -> None:
        """Add a table of weights on finite variables.

        Parameters
        ----------
        over : sequence of Linear
            The finite variables, one for each axis of the table. Families give a family of observations, which share
            one table or have a stack, one for each member.
        table : array_like, optional
            Non-negative weights. Zero forbids a combination.
        log_table : array_like, optional
            The weights' logarithms, in place of `table`.
        name : str, optional
            By default `o1`, `o2` and so on.
        position : array_like, shape index shape + (2,), optional
            Where its nodes are drawn.

        Examples
        --------
        >>> import xograph
        >>> model = xograph.Model()
        >>> sky = model.variable("sky", states=["rain", "sun"])
        >>> model.weigh([sky], [0.2, 0.8])
        >>> xograph.solve(model)["sky"].state
        'sun'
        """
        name, place = self._observation_name(name)
        axes = [over] if isinstance(over, Linear) else over
        if not isinstance(axes, list | tuple) or not all(isinstance(axis, Linear) and axis.terms for axis in axes):
            raise ModelError(
                f"{place}: over is {quote(over)}. List finite variables, as in [model['s0'], model['s1']]."
            )
        shape: tuple[int, ...] = ()
        for axis in axes:
            self._check_terms(axis, place)
            shape = axis._spread(shape).shape
        terms = [axis._spread(shape).terms[0][:2] for axis in axes]
        self._add_tables(name, shape, terms, table, log_table, position, {})

    def __getitem__(self, name: str) -> Linear:
        """A variable, a family or a member such as `"x[3]"`, as an expression."""
        return identity(*self._x.find(name))

    @property
    def variable_names(self) -> list[str]:
        """Every variable, families member by member. Trees number the variables in this order."""
        return self._x.names()

    @property
    def observation_names(self) -> list[str]:
        """Every observation, families member by member. Trees number the observations in this order."""
        return self._o.names()

    def observation(self, name: str) -> Observation:
        """Get one Gaussian observation, for the primitives to work on.

        Parameters
        ----------
        name : str
            A single observation, or one member of a family, such as `"y[3]"`.

        Returns
        -------
        Observation
        """
        family, k = self._member(name)
        if isinstance(family, Tables):
            raise ModelError(f"{quote(name)} is a table. Use model.table({quote(name)}).")
        A: dict[str, Floats] = {}
        for term in family.terms:
            member = self._x.find(term.variable)[0].member(term.members[k])
            A[member] = A.get(member, 0) + term.A[k % len(term.A)]
        noise = {family.noise.kind: family.noise.values[k % len(family.noise.values)]}
        return Observation(family.z[k], A, sigma=noise.get("sigma"), cov=noise.get("cov"), G=noise.get("G"))

    def table(self, name: str) -> Table:
        """Get one observation of finite variables, for the primitives to work on.

        Parameters
        ----------
        name : str
            A single observation, or one member of a family, such as `"y[3]"`.

        Returns
        -------
        Table
        """
        family, k = self._member(name)
        if not isinstance(family, Tables):
            raise ModelError(f"{quote(name)} is Gaussian. Use model.observation({quote(name)}).")
        axes = [(self._x.find(term.variable)[0], term.members[k]) for term in family.terms]
        one = family.weighting._replace(values=family.weighting.values[k % len(family.weighting.values)])
        return from_logs({x.member(member): x.states for x, member in axes}, one.logs)

    def copy(self) -> "Model":
        """Copy the model, sharing its arrays.

        Returns
        -------
        Model
            One that can be added to without changing this one.
        """
        duplicate = copy(self)
        duplicate._x, duplicate._o = self._x.copy(), self._o.copy()
        return duplicate

    def __repr__(self) -> str:
        title = f"{self.title!r}: " if self.title else ""
        return f"Model({title}{counted(len(self._x), 'variable')}, {counted(len(self._o), 'observation')})"

    def _parts(self) -> list[str | Block]:
        return [repr(self), " ".join(self.note.split()), *node_tables(self._x, self._o)]

    def _dims(self) -> Ints:
        return np.repeat(np.array([f.dim for f in self._x.families], np.int64), np.diff(self._x.starts))

    def _states(self) -> Ints:
        """Each variable's number of states, which is 0 for a continuous one."""
        return np.repeat(np.array([len(f.states) for f in self._x.families], np.int64), np.diff(self._x.starts))

    @property
    def _has_finite(self) -> bool:
        return any(f.states for f in self._x.families) or any(isinstance(f, Tables) for f in self._o.families)

    def _factor(self, name: str) -> Observation | Table:
        return self.table(name) if isinstance(self._member(name)[0], Tables) else self.observation(name)

    def _member(self, name: str) -> tuple[Observations, int]:
        family, index = self._o.find(name)
        if index is None and family.shape:
            raise ModelError(f"{quote(name)} is a family of observations. Name one, as in {quote(family.member(0))}.")
        return family, index or 0

    def _observation_name(self, name: str | None) -> tuple[str, str]:
        """The name, made up if need be, and the place for messages."""
        if name is None:
            first = len(self._o.families) + 1
            name = next(f"o{k}" for k in range(first, 2 * first) if f"o{k}" not in self._o)
        return name, f"Observation {quote(checked_name(name, 'An observation'))}"

    def _add_tables(
        self,
        name: str,
        shape: tuple[int, ...],
        axes: Sequence[tuple[str, Ints]],
        table: object,
        log_table: object,
        position: object,
        extra: Mapping[str, Any],
    ) -> None:
        """Each axis is a family of variables, and the member of it that each observation reads."""
        place, families = f"Observation {quote(name)}", [self._x.find(variable)[0] for variable, _ in axes]
        if continuous := [family.name for family in families if not family.states]:
            raise mixed_kinds_error(place, continuous[0], finite=False)
        sizes = [(family.name, len(family.states)) for family in families]
        weighting = checked_weighting(place, sizes, prod(shape) if shape else None, table, log_table)
        for (one, first), (other, second) in combinations(axes, 2):
            if one == other and (first == second).any():
                twice = self._x.find(one)[0].member(first[np.argmax(first == second)])
                raise ModelError(f"{place}: over has {quote(twice)} twice. Give each variable one axis.")
        self._o.add(
            Tables(
                name=name,
                shape=shape,
                z=np.zeros((prod(shape), 0)),
                terms=tuple(Term(variable, members, np.zeros((1, 0, 0))) for variable, members in axes),
                noise=Noise("sigma", np.zeros((1, 0))),
                weighting=weighting,
                position=checked_position(position, place, shape),
                extra=extra,
            )
        )

    def _add_variables(self, family: Variables) -> None:
        unknowns = self._unknowns + family.count * (family.dim or 1)
        if unknowns > MAX_UNKNOWNS:
            raise ModelError(
                f"Variable {quote(family.name)} brings the model to {unknowns:,} unknowns. "
                f"The limit is {MAX_UNKNOWNS:,}: give it a smaller shape."
            )
        self._x.add(family)
        self._unknowns = unknowns

    def _check_expression(self, expression: Linear, place: str) -> None:
        self._check_linear(expression, place)
        _filled(expression, np.zeros((1, expression.dim), bool), place)

    def _check_linear(self, expression: object, place: str) -> None:
        if not isinstance(expression, Linear):
            raise ModelError(f"{place}: {quote(expression)} is no expression. Use variables, as in model['x'] * 2.")
        self._check_terms(expression, place)
        expression._check_continuous(place)

    def _check_terms(self, expression: Linear, place: str) -> None:
        for term in expression.terms:
            family = self._x.find(term.variable, place)[0]
            if family.dim != term.A.shape[2] or term.members.max(initial=-1) >= family.count:
                raise ModelError(f"{place}: {quote(term.variable)} comes from another model. Take it from this one.")


def _filled(expression: Linear, unread: Flags, place: str) -> tuple[tuple[Term, ...], Floats]:
    """Its terms and its constant, checked, with zero for each NaN in the row of a missing reading."""

    def checked(stack: Floats, key: str) -> Floats:
        if -LARGEST <= stack.min(initial=0) <= stack.max(initial=0) <= LARGEST:
            return stack
        return reading_matrices(stack, place, key, unread, stack.shape[2], len(stack))

    terms = tuple(t._replace(A=checked(t.A, f"the matrix of {quote(t.variable)}")) for t in expression.terms)
    return terms, checked(expression.constant[:, :, None], "the constant")[:, :, 0]


def check_model(model: object) -> None:
    if not isinstance(model, Model):
        raise ModelError(f"{quote(model)} is not a Model. Build one, or read a file with xograph.load(path).")
