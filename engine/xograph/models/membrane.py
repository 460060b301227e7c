"""Smoothness priors for images: the membrane (first differences) and the thin plate (second differences)."""

import numpy as np
from numpy.typing import ArrayLike

from ..algebra.checks import describe, numbers
from ..algebra.conversion import floats
from ..algebra.missing import reading_deviations, without
from ..arrays import Floats
from ..errors import ModelError
from ..graph.model import Model
from .lattice import READING, Lattice, pixels


def membrane(image: ArrayLike, *, noise: ArrayLike, roughness: float) -> Model:
    """Build an image model in which `image = x + noise u`, and each difference of 4-neighbours is `roughness u`.

    Each `u` is an independent standard normal. Building takes time in proportion to the pixels.

    Parameters
    ----------
    image : array_like, shape (H, W)
        One channel. NaN is a hole.
    noise : float or array_like, shape (H, W)
        The standard deviation of a pixel's noise. It may be zero.
    roughness : float
        The standard deviation of a difference. It may be zero.

    Returns
    -------
    Model
        Its means are `(H, W, 1)`, and its observations `y[i,j]`, `across[i,j]` and `down[i,j]`.

    Examples
    --------
    >>> import numpy as np
    >>> import xograph
    >>> model = xograph.models.membrane([[1.0, np.nan, 3.0]], noise=0, roughness=1)
    >>> xograph.solve(model).means("x")[..., 0]
    array([[1., 2., 3.]])
    """
    grid, slack = _surface("membrane", image, noise, roughness)
    model, x = grid.model, grid.x
    model.observe(x[:, 1:] - x[:, :-1], sigma=slack, name="across", position=grid.beside(np.s_[:, :-1], (0.5, 0)))
    model.observe(x[1:] - x[:-1], sigma=slack, name="down", position=grid.beside(np.s_[:-1], (0, 0.5)))
    return model


def thin_plate(image: ArrayLike, *, noise: ArrayLike, roughness: float) -> Model:
    """Build an image model in which each second difference along a row or a column is `roughness u`.

    The readings are as in `membrane`, but a plane costs nothing. The mixed difference in each square of four pixels is
    `roughness u / sqrt(2)`, which makes the bending alike in all directions.

    Parameters
    ----------
    image : array_like, shape (H, W)
        One channel. NaN is a hole.
    noise : float or array_like, shape (H, W)
        The standard deviation of a pixel's noise. It may be zero.
    roughness : float
        The standard deviation of a second difference. It may be zero.

    Returns
    -------
    Model
        Its means are `(H, W, 1)`, and its observations `y[i,j]`, `across[i,j]`, `down[i,j]` and `twist[i,j]`.

    Examples
    --------
    >>> import numpy as np
    >>> import xograph
    >>> model = xograph.models.thin_plate([[1.0, 2.0, np.nan]], noise=0, roughness=1)
    >>> xograph.solve(model).means("x")[..., 0]
    array([[1., 2., 3.]])
    """
    grid, slack = _surface("thin_plate", image, noise, roughness)
    model, x = grid.model, grid.x
    across, down = x[:, 2:] - 2 * x[:, 1:-1] + x[:, :-2], x[2:] - 2 * x[1:-1] + x[:-2]
    twist = x[1:, 1:] - x[1:, :-1] - x[:-1, 1:] + x[:-1, :-1]
    model.observe(across, sigma=slack, name="across", position=grid.beside(np.s_[:, 1:-1], (0, 0.3)))
    model.observe(down, sigma=slack, name="down", position=grid.beside(np.s_[1:-1], (-0.25, 0)))
    model.observe(twist, sigma=slack / np.sqrt(2), name="twist", position=grid.beside(np.s_[:-1, :-1], (0.5, 0.5)))
    return model


def _surface(place: str, image: ArrayLike, noise: ArrayLike, roughness: float) -> tuple[Lattice, Floats]:
    """The pixels with their readings, and the checked roughness."""
    readings = pixels(image, place, "image")
    shape = readings.shape[:2]
    if readings.shape[2] > 1:
        raise ModelError(f"{place}: image is {describe(readings.shape)}. Give it one channel at a time.")
    sd, slack = floats(noise, place, "noise"), numbers(roughness, place, "roughness")
    if sd.shape not in ((), shape, readings.shape):
        raise ModelError(f"{place}: noise is {describe(sd.shape)}. Give one number, or make it {describe(shape)}.")
    if slack.ndim:
        raise ModelError(f"{place}: roughness is {describe(slack.shape)}. Give one number.")
    z = readings.reshape(-1, 1)
    sd, infinite = reading_deviations(sd.reshape(-1, 1), place, "noise", np.isnan(z))
    for key, least in ("noise", sd.min()), ("roughness", slack.min()):
        if least < 0:
            raise ModelError(f"{place}: {key} is negative ({least:g}). Give a standard deviation, or 0 for exact.")
    grid = Lattice(shape, 1)
    model, x = grid.model, grid.x
    readings = without(z, infinite).reshape(readings.shape)
    model.observe(x, readings, sigma=sd if len(sd) > 1 else sd[0], name="y", position=grid.beside(..., READING))
    return grid, slack
