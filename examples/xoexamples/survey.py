"""The builder of levelling networks that several examples share."""

from collections.abc import Mapping

import numpy as np

from xograph import Model


def survey(
    title: str, note: str, marks: Mapping[str, tuple[float, float]], lines: Mapping[str, tuple[float, float]]
) -> Model:
    """A mark has a letter and a place. The line "AB" has the rise from A to B and its noise, in centimetres."""
    model = Model(title, note)
    x = {name: model.variable(name, label="Height (cm)", position=at) for name, at in marks.items()}
    for name, (rise, noise) in lines.items():
        start, end = name[0], name[1]
        middle = np.add(marks[start], marks[end]) / 2
        model.observe(x[end] - x[start], rise, sigma=noise, name=name, position=middle)
    return model
