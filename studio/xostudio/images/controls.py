"""The side panel of the images page: its data, model and scores."""

import numpy as np

from xoexamples.images import SAMPLES
from xograph.internal.images import NO_NOISE_NOTE, is_noiseless

from ..formatting import number_text, shortened
from ..readers.picture import scaled_shape, size_text
from ..shell.markup import Child, Element, button, dropdown, hint, slider, tag
from .inputs import BLOCKS, MOST_ADDED, SHARES, SIZES, ImageInputs
from .priors import PRIOR_INFO
from .restoration import Scores
from .result import ImageResult


def panel(inputs: ImageInputs, result: ImageResult) -> list[Child]:
    problem = result.restored.problem
    return [
        tag("h2", shortened(inputs.title, 60)),
        tag("p.note", "\n".join(filter(None, _notes(inputs))), data_role="note"),
        problem and tag("p.alert", problem, role="alert", data_role="unknown"),
        *_data(inputs),
        *_model(inputs),
        _sweeping(inputs) if inputs.order else _scores(result.scores),
    ]


def _notes(inputs: ImageInputs) -> list[str]:
    source, (black, white) = inputs.source, inputs.source.limits
    colour = "colour" if source.values.shape[2] > 1 else "grey"
    depth = f"{source.depth}-bit {colour}" + (source.depth > 8) * f", {number_text(black)} to {number_text(white)}"
    scaled = f"Scaled down from {size_text(source.full_shape)}." if inputs.picture.shape != source.full_shape else ""
    return [f"{SAMPLES[inputs.sample].credit if inputs.sample else depth}.", scaled, *source.notes]


def _data(inputs: ImageInputs) -> list[Child]:
    degradation = inputs.degradation
    # Of the sizes that leave a small image whole, one stands for all.
    by_shape = {scaled_shape(inputs.source.shape, size): size for size in (*SIZES, inputs.size)}
    sizes = {str(size): size_text(shape) for shape, size in by_shape.items()}
    blocks = {str(side): f"{side} × {side} means" if side > 1 else "None" for side in BLOCKS}
    added = round(degradation.added / inputs.grey_level)
    controls = tag(
        "div.controls",
        dropdown("Size", sizes, str(inputs.size), "resize"),
        dropdown("Coarse image", blocks, str(degradation.block), "fuse"),
        slider("Added noise", number_text(degradation.added, 3), added, MOST_ADDED + 1, "add_noise"),
        slider("Pixels kept", f"{100 * degradation.kept:g}%", SHARES.index(degradation.kept), len(SHARES), "keep"),
    )
    return [
        _heading("Data", button("Shuffle", "reseed", enabled=degradation.added > 0 or 0 < degradation.kept < 1)),
        controls,
    ]


def _model(inputs: ImageInputs) -> list[Child]:
    slider_values, is_fitted = inputs.slider_values(), inputs.fitted == (inputs.degradation, inputs.levels)
    sliders = (
        slider(
            key.title(),
            number_text(level, 3),
            int(abs(np.log(slider_values / level)).argmin()),
            len(slider_values),
            "set_level",
            key,
        )
        for key, level in inputs.levels._asdict().items()
    )
    priors = dropdown("Prior", {name: prior.title for name, prior in PRIOR_INFO.items()}, inputs.prior, "choose_prior")
    origin = (
        "Both levels are the most likely ones for these data." if is_fitted else "Fit finds the most likely levels."
    )
    if is_fitted and is_noiseless(inputs.levels):
        origin = f"{NO_NOISE_NOTE} If you see some, raise the noise."
    return [
        _heading("Model", button("Fit", "fit", enabled=not is_fitted)),
        tag("div.controls.model", priors, *sliders),
        hint(f"{PRIOR_INFO[inputs.prior].meaning} {origin}"),
    ]


def _heading(title: str, action: Element) -> Element:
    return tag("div.buttons.heading", tag("h3", title), action)


def _sweeping(inputs: ImageInputs) -> Element:
    size = size_text(scaled_shape(inputs.source.shape, PRIOR_INFO[inputs.prior].replayed))
    words = f"The sweep runs on a grey copy of {size} pixels. Until the smoother comes by, each pixel's error rests on "
    return tag("p.hint.scores", f"{words}the readings that have reached it.")


def _scores(found: Scores) -> Element:
    if not found.degraded:
        return tag("p.hint.scores", "Add noise or take pixels away, and the estimate is scored against the original.")
    figures = [
        ("PSNR of the pixels read", "input-psnr", found.input_psnr, "{:.1f} dB"),
        ("PSNR of the whole estimate", "psnr", found.psnr, "{:.1f} dB"),
        ("Truth inside the 95% band", "covered", found.covered, "{:.0%}"),
    ]
    cells = (
        tag("div", tag("dt", words), tag("dd", "–" if value is None else form.format(value), data_role=role))
        for words, role, value, form in figures
    )
    return tag("dl.scores", *cells)
