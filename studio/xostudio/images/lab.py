"""The images lab, as the frame sees it."""

from dataclasses import replace
from pathlib import PurePath

from xoexamples.images import SAMPLES
from xograph import ModelError

from ..graphs.actions.files import file_stem
from ..labs.lab import Download, Lab
from .controls import panel
from .outcome import Outcome, solved, window_model
from .restoring import Restored
from .scene import ACTIONS, GLANCES, Scene, kept, opened, restored, started
from .writing import error_file, image_file, scale_top

MOST_UPLOADED = 100 * 2**20


def _known(outcome: Outcome) -> Restored:
    if outcome.restored.problem:
        raise ModelError(f"There is nothing to export. {outcome.restored.problem}")
    return outcome.restored


def _named(scene: Scene, ending: str, data: bytes) -> Download:
    return Download(f"{file_stem(PurePath(scene.title).stem)}-{ending}", data)


def _estimate(scene: Scene, outcome: Outcome) -> Download:
    depth = scene.source.depth
    kind, suffix = ("TIFF", "tif") if depth == 32 else ("PNG", "png")
    return _named(scene, f"estimate.{suffix}", image_file(_known(outcome).mean, depth, kind))


def _error_picture(scene: Scene, outcome: Outcome) -> Download:
    sd = _known(outcome).sd
    return _named(scene, f"sd-0-to-{scale_top(sd):g}.png", error_file(sd, "PNG"))


def _error_numbers(scene: Scene, outcome: Outcome) -> Download:
    return _named(scene, "sd.tif", error_file(_known(outcome).sd, "TIFF"))


LAB: Lab[Scene, Outcome] = Lab(
    name="images",
    samples={name: sample.title for name, sample in SAMPLES.items()},
    start=started,
    opened=opened,
    most_bytes=MOST_UPLOADED,
    accepts=".png,.jpg,.jpeg,.tif,.tiff",
    pastes_text=False,
    actions=ACTIONS,
    glances=GLANCES,
    viewed=lambda scene, now: replace(scene, draw=now.draw, point=now.point, order=now.order),
    solved=solved,
    panel=panel,
    kept=kept,
    restored=restored,
    graph=window_model,
    exports={"Estimate": _estimate, "Error map, as a picture": _error_picture, "Error map, as numbers": _error_numbers},
    help={
        "Your own image": "Open, drop or paste a PNG, JPEG or TIFF. Transparent pixels are holes",
        "Zoom": "The wheel, two fingers, or + and −. All three pictures follow",
        "Pan": "Drag with Move, or with the middle button",
        "Choose a row": "Click with Move, or use the arrow keys",
        "Make holes": "Drag with Brush. Eraser brings the pixels back",
        "Sweep": "Plays the filter and the smoother on a small copy. Space plays, and the arrow keys step",
        "Graph and sweeps": "The graph of a few pixels around the chosen one",
    },
)
