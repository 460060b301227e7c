"""A linear model as plain arrays, of floats or of fractions, and the engine's `Model` for it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import xograph


class Noise(NamedTuple):
    """`value` is what the engine is given, as `form`: `sigma`, `cov` or `G`. Data are simulated with `factor`."""

    form: str
    value: np.ndarray
    factor: np.ndarray | None = None

    def scaled(self, rows):
        by = {"sigma": rows, "cov": np.outer(rows, rows), "G": rows[:, None]}[self.form]
        return Noise(self.form, self.value * by)


@dataclass(eq=False)
class Design:
    """All of an observation but its data. The steps of a chain share one."""

    A: np.ndarray
    noise: Noise


class Observation(NamedTuple):
    """The columns of its design are those of `variables`, in that order. NaN in `z` is a missing reading."""

    variables: tuple[int, ...]
    design: Design
    z: np.ndarray


@dataclass
class Graph:
    """Variables `x0`, `x1` and so on, with any observations of them."""

    dims: list[int]
    observations: list[Observation]

    def model(self):
        model = xograph.Model()
        x = [model.variable(f"x{k}", dim) for k, dim in enumerate(self.dims)]
        for variables, design, z in self.observations:
            blocks = np.split(design.A, np.cumsum([self.dims[v] for v in variables])[:-1], axis=1)
            expression = sum(block @ x[v] for v, block in zip(variables, blocks, strict=True))
            model.observe(expression, z, **{design.noise.form: design.noise.value})
        return model


@dataclass
class Chain:
    """A state-space model. Step `k` is read through `C[sensor[k]]`."""

    A: np.ndarray
    C: list[np.ndarray]
    Q: Noise
    R: Noise
    P0: Noise | None
    sensor: np.ndarray
    y: np.ndarray | None = None
    x0: np.ndarray | None = None

    @property
    def dims(self):
        return [len(self.A)] * len(self.sensor)

    @property
    def observations(self):
        identity, zero = np.eye(len(self.A), dtype=int), np.zeros(len(self.A))
        step, readings = Design(np.hstack([-self.A, identity]), self.Q), [Design(C, self.R) for C in self.C]
        return [
            *([Observation((0,), Design(identity, self.P0), self.x0)] if self.P0 else []),
            *(Observation((k,), readings[s], self.y[k]) for k, s in enumerate(self.sensor)),
            *(Observation((k, k + 1), step, zero) for k in range(len(self.sensor) - 1)),
        ]

    def model(self):
        C = self.C[0] if len(self.C) == 1 else np.array(self.C)[self.sensor]
        if all(noise.form == "cov" for noise in (self.Q, self.R, self.P0) if noise):
            prior = {"x0": self.x0, "P0": self.P0.value} if self.P0 else {}
            return xograph.models.state_space(self.y, A=self.A, C=C, Q=self.Q.value, R=self.R.value, **prior)
        model = xograph.Model()
        x = model.variable("x", len(self.A), shape=len(self.y))
        if self.P0:
            model.observe(x[0], self.x0, name="prior", **{self.P0.form: self.P0.value})
        model.observe(C @ x, self.y, name="y", **{self.R.form: self.R.value})
        model.observe(x[1:] - self.A @ x[:-1], name="step", **{self.Q.form: self.Q.value})
        return model
