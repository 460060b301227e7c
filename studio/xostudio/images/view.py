"""The view of the images page. The browser gets every pixel's numbers, so zooming and playing need no server."""

import json
from typing import Any, ClassVar

import numpy as np
import panel as pn
import param

from xograph.internal.images import PRIORS

from ..assets import esm, text
from ..readers.picture import size_text
from ..shell.components import Component
from ..shell.data_page import DataMenu, data_page
from ..shell.session import Session
from ..shell.upload import Upload
from .actions import ACTIONS
from .controls import panel
from .degradation import Holes
from .image_files import COLOURS, scale_top
from .replay import ORDERS
from .result import ImageResult
from .state import ImageState

MAX_UPLOAD = 100 * 2**20
EXPORTS = {
    "Estimate": ("export", "estimate"),
    "Error map, as a picture": ("export", "sd-picture"),
    "Error map, as numbers": ("export", "sd"),
}
HELP = {
    "Your own image": "Open, drop or paste a PNG, JPEG or TIFF. Transparent pixels are holes",
    "Zoom": "The wheel, two fingers, or + and −. All three pictures follow",
    "Pan": "Drag with Move, or with the middle button",
    "Choose a row": "Click with Move, or use the arrow keys",
    "Make holes": "Drag with Brush. Eraser brings the pixels back",
    "Sweep": "Plays the filter and the smoother on a small copy. Space plays, and the arrow keys step",
    "Graph and sweeps": "The graph of a few pixels around the chosen one",
}
PLANES = "fine", "coarse", "truth", "mean", "sd", "sample", "patches"


class Pictures(Component):
    """Each plane is a float32 array or None. They are apart so that only those that change are sent."""

    about = param.String(doc="JSON")
    fine, coarse, truth, mean, sd, sample, patches = (param.Parameter() for _ in PLANES)

    _esm = esm("images/stage.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "player/player.css", "charts/marks.css", "images/stage.css")]

    def sync(self, session: Session) -> None:
        if outcome := session.state.result:
            planes = _planes(outcome)
            changed = {name: planes.get(name) for name in PLANES if planes.get(name) is not getattr(self, name)}
            self.param.update(about=json.dumps(_about(outcome), allow_nan=False), **changed)


def page() -> pn.Template:
    session = Session(ImageState(), ACTIONS, _render, Upload(MAX_UPLOAD, ".png,.jpg,.jpeg,.tif,.tiff"))
    menu = DataMenu(session, store="images", exports=EXPORTS, help=HELP, noun="an image")
    return data_page(session, menu, Pictures(session), text("images/controls.css"))


def _render(state: ImageState) -> dict[str, Any]:
    return {"controls": panel(*state.loaded) if state.source else []}


def _planes(outcome: ImageResult) -> dict[str, np.ndarray | None]:
    if replay := outcome.replay:
        return {"fine": replay.readings.fine, "coarse": replay.readings.coarse, "patches": replay.patches}
    readings, restored = outcome.readings, outcome.restored
    truth = outcome.inputs.picture.values if outcome.scores.degraded else None
    found = {"mean": restored.mean, "sd": restored.sd, "sample": restored.sample}
    return {"fine": readings.fine, "coarse": readings.coarse, "truth": truth, **found}


def _about(outcome: ImageResult) -> dict[str, Any]:
    scene, replay = outcome.inputs, outcome.replay
    readings = replay.readings if replay else outcome.readings
    rows, columns, channels = readings.fine.shape
    (black, white), (low, high) = scene.source.limits, scene.source.extremes
    if channels == 1 and 0.1 < (high - low) / (white - black) < 0.5:  # a dull image is hard to see from the back
        black, white = low, high
    # A filter's first errors can be so large that they would darken all the rest.
    errors = np.quantile(np.nan_to_num(replay.patches[:, 4]), 0.99) if replay else outcome.restored.sd
    return {
        "source": f"{scene.title} {size_text(scene.source.full_shape)}",
        "rows": rows,
        "columns": columns,
        "channels": channels,
        "block": readings.block,
        "black": black,
        "white": white,
        "step": scene.grey_level / 4,  # of a readout
        "top": scale_top(np.asarray(errors)),
        "colours": COLOURS,
        "point": scene.point,
        "draw": scene.draw,
        "painted": scene.degradation.holes != Holes(),
        "order": scene.order,
        "orders": {scene.order: "Scales"} if PRIORS[scene.prior].is_tree else ORDERS,
        "frames": [frame._asdict() for frame in replay.frames] if replay else None,
    }
