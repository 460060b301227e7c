"""A surface that is read at each pixel and resists stretching."""

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import describe, numbers
from ..errors import ModelError
from ..graph.model import Model
from .lattice import READING, Lattice, pixels


def membrane(image: ArrayLike, *, noise: ArrayLike, roughness: float) -> Model:
    """`image = x + noise u`, and each difference of 4-neighbours is `roughness u`.

    `image` is `(H, W)`, and NaN is a hole. `noise` is one standard deviation or one a pixel, and `roughness` one
    standard deviation; either may be zero. The means are `(H, W, 1)`. The observations are named `y[i,j]`,
    `across[i,j]` and `down[i,j]`. Building takes time in proportion to the pixels.
    """
    place = "membrane"
    readings = pixels(image, place, "image")
    shape = readings.shape[:2]
    if readings.shape[2] > 1:
        raise ModelError(f"{place}: image is {describe(readings.shape)}. Give it one channel at a time.")
    sd, slack = numbers(noise, place, "noise"), numbers(roughness, place, "roughness")
    if sd.shape not in ((), shape, readings.shape):
        raise ModelError(f"{place}: noise is {describe(sd.shape)}. Give one number, or make it {describe(shape)}.")
    if slack.ndim:
        raise ModelError(f"{place}: roughness is {describe(slack.shape)}. Give one number.")
    for key, least in ("noise", sd.min()), ("roughness", slack.min()):
        if least < 0:
            raise ModelError(f"{place}: {key} is negative ({least:g}). Give a standard deviation, or 0 for exact.")
    grid = Lattice(shape, 1)
    model, x = grid.model, grid.x
    model.observe(x, readings, sigma=sd.reshape(-1, 1) if sd.ndim else sd, name="y", position=grid.beside(..., READING))
    model.observe(x[:, 1:] - x[:, :-1], sigma=slack, name="across", position=grid.beside(np.s_[:, :-1], (0.5, 0)))
    model.observe(x[1:] - x[:-1], sigma=slack, name="down", position=grid.beside(np.s_[:-1], (0, 0.5)))
    return model
