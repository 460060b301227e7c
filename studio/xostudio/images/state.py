"""The state of the images page: a sample or a file, its damage and prior, and its restoration."""

from dataclasses import replace
from typing import ClassVar

from xoexamples.images import SAMPLES

from ..shell.data_state import DataState
from . import scene
from .outcome import Outcome, solved
from .scene import Scene


class ImageState(DataState[Scene, Outcome]):
    samples: ClassVar = {name: sample.title for name, sample in SAMPLES.items()}
    read_sample, read_file = staticmethod(scene.started), staticmethod(scene.opened)
    choices, with_choices = staticmethod(scene.kept), staticmethod(scene.restored)

    def solve(self, inputs: Scene) -> Outcome:
        return solved(inputs, self.result)

    def with_view(self, inputs: Scene, current: Scene) -> Scene:
        return replace(inputs, draw=current.draw, point=current.point, order=current.order)
