"""The state of the images page: a sample or a file, its degradation and prior, and its restoration."""

from dataclasses import replace
from typing import ClassVar

from xoexamples.images import SAMPLES

from ..shell.data_state import DataState
from .inputs import ImageInputs, open_file, open_sample, stored_choices, with_choices
from .result import ImageResult, compute_result


class ImageState(DataState[ImageInputs, ImageResult]):
    samples: ClassVar = {name: sample.title for name, sample in SAMPLES.items()}
    read_sample, read_file = staticmethod(open_sample), staticmethod(open_file)
    choices, with_choices = staticmethod(stored_choices), staticmethod(with_choices)

    def solve(self, inputs: ImageInputs) -> ImageResult:
        return compute_result(inputs, self.result)

    def with_view(self, inputs: ImageInputs, current: ImageInputs) -> ImageInputs:
        return replace(inputs, draw=current.draw, point=current.point, order=current.order)
