"""The state of the signals page: a sample or a file, the study of its series, and the estimates."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar

from xoexamples.signals import SAMPLES
from xograph import ModelError
from xograph.internal.series import Estimates

from ..readers.series import Ambiguous, Choices, read_series
from ..shell.data_state import DataState
from ..shell.jobs import heavy
from . import persistence, study
from .plots import picture
from .study import Study

HEAVY_BYTES = 2**20
HEAVY_WORK = 400_000  # of a sweep


@dataclass(frozen=True, eq=False)
class Inputs:
    """A study of a series, or else a question about how to read its file."""

    name: str
    study: Study | None = None
    data: bytes = b""  # of a file, to be read again with other choices
    choices: Choices = Choices()  # noqa: RUF009
    question: Ambiguous | None = None

    def answered(self) -> Study:
        if self.study is None:
            raise ModelError("The file has not been read yet. Answer the question about it first.")
        return self.study


@dataclass(frozen=True, eq=False)
class Result:
    picture: str = "null"  # JSON
    problem: tuple[object, ...] = ()
    estimates: Estimates | None = None


def read_again(inputs: Inputs) -> Inputs:
    """Another column of the same file keeps the kind of model, if it can."""
    if len(inputs.data) > HEAVY_BYTES:
        heavy()
    try:
        series = read_series(inputs.data, choices=inputs.choices)
    except Ambiguous as question:
        return replace(inputs, study=None, question=question.with_traceback(None))
    if inputs.study:
        with suppress(ModelError):
            return replace(
                inputs, study=replace(study.of_series(series, inputs.study.form.kind), layers=inputs.study.layers)
            )
    return replace(inputs, study=study.of_series(series), question=None)


class SignalState(DataState[Inputs, Result]):
    samples: ClassVar = {name: sample.title for name, sample in SAMPLES.items()}

    def read_sample(self, name: str) -> Inputs:
        return Inputs(name, study.of_sample(name))

    def read_file(self, name: str, data: bytes) -> Inputs:
        return read_again(Inputs(name, data=data))

    def solve(self, inputs: Inputs) -> Result:
        if (now := inputs.study) is None:
            return Result()
        estimates = self.result.estimates if self.result and self.result.problem == now.problem else None
        if estimates is None:
            estimates = Estimates(now.readings(), now.form, now.levels)
            if estimates.work > HEAVY_WORK:
                heavy()
        title = now.sample.title if now.sample else inputs.name
        return Result(json.dumps(picture(title, now, estimates), allow_nan=False), now.problem, estimates)

    def choices(self, inputs: Inputs) -> dict[str, Any]:
        reading = {key: answer for key, answer in asdict(inputs.choices).items() if answer is not None}
        return {"reading": reading, "study": inputs.study and persistence.stored_choices(inputs.study)}

    def with_choices(self, inputs: Inputs, choices: dict[str, Any]) -> Inputs:
        """What no longer makes sense is passed over, or the page could never be opened again."""
        with suppress(ModelError, LookupError, TypeError, ValueError, AttributeError):
            reading = inputs.choices
            for key, answer in choices["reading"].items():
                reading = reading.chosen(key, answer)
            if inputs.data and reading != inputs.choices:
                inputs = read_again(replace(inputs, choices=reading))
            inputs = replace(inputs, study=persistence.with_choices(inputs.answered(), choices["study"]))
        return inputs

    def with_view(self, inputs: Inputs, current: Inputs) -> Inputs:
        if not (inputs.study and current.study):
            return inputs
        window = (current.study if inputs.study.series is current.study.series else inputs.study).window
        viewed = replace(inputs.study, layers=current.study.layers, seed=current.study.seed, window=window)
        return replace(inputs, study=viewed)
