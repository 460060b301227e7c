"""The actions of the images page."""

from pathlib import PurePath

from xograph import ModelError

from ..graphs.actions.files import file_stem
from ..graphs.exports.preview import graph_preview
from ..shell.data_state import data_actions
from .image_files import error_file, image_file, scale_top
from .inputs import ACTIONS as EDITS
from .result import window_model
from .state import ImageState


def export(state: ImageState, kind: str) -> ImageState:
    scene, restored = state.loaded[0], state.loaded[1].restored
    if restored.problem:
        raise ModelError(f"There is nothing to export. {restored.problem}")
    stem, depth = file_stem(PurePath(scene.title).stem), scene.source.depth
    if kind == "sd-picture":
        return state.with_download(f"{stem}-sd-0-to-{scale_top(restored.sd):g}.png", error_file(restored.sd, "PNG"))
    if kind == "sd":
        return state.with_download(f"{stem}-sd.tif", error_file(restored.sd, "TIFF"))
    form, suffix = ("TIFF", "tif") if depth == 32 else ("PNG", "png")
    return state.with_download(f"{stem}-estimate.{suffix}", image_file(restored.mean, depth, form))


def graph(state: ImageState, theme: str) -> ImageState:
    return state.with_effects(graph=graph_preview("Images", window_model(state.loaded[0]), theme))


ACTIONS = data_actions(EDITS, views=("draw", "point", "sweep"), others=[export, graph])
