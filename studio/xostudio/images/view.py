"""The images page. The browser gets every pixel's numbers, so zooming, pointing and playing need no server."""

import json
from typing import Any, ClassVar

import numpy as np
import panel as pn
import param
from panel.custom import JSComponent

from xograph.internal.images import PRIORS

from ..assets import esm, text
from ..labs.page import lab_page
from ..labs.session import LabSession
from ..readers.picture import size_text
from .damage import Holes
from .lab import LAB
from .outcome import Outcome
from .replay import ORDERS
from .scene import Scene
from .writing import COLOURS, scale_top

PLANES = "fine", "coarse", "truth", "mean", "sd", "sample", "patches"


class Pictures(JSComponent):
    """Each plane is a float32 array or None. They are apart so that only those that change are sent."""

    about = param.String(doc="JSON")
    fine, coarse, truth, mean, sd, sample, patches = (param.Parameter() for _ in PLANES)

    _esm = esm("images/stage.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "player/player.css", "images/stage.css")]


def page() -> pn.Template:
    return lab_page(LAB, _stage, text("images/controls.css"))


def _stage(session: LabSession[Scene, Outcome]) -> Pictures:
    pictures = Pictures(margin=0, sizing_mode="stretch_both")

    def publish(_: object) -> None:
        if outcome := session.bench.result:
            about, planes = json.dumps(_about(outcome), allow_nan=False), _planes(outcome)
            changed = {name: planes.get(name) for name in PLANES if planes.get(name) is not getattr(pictures, name)}
            # Even an answer that changes nothing ends the preview of a stroke.
            pictures.param.update(about=about + " " * (pictures.about == about), **changed)

    session.param.watch(publish, "bench")
    pictures.on_msg(session.receive)
    return pictures


def _planes(outcome: Outcome) -> dict[str, np.ndarray | None]:
    if replay := outcome.replay:
        return {"fine": replay.readings.fine, "coarse": replay.readings.coarse, "patches": replay.patches}
    readings, restored = outcome.readings, outcome.restored
    truth = outcome.scene.picture.values if outcome.scores.spoilt else None
    found = {"mean": restored.mean, "sd": restored.sd, "sample": restored.sample}
    return {"fine": readings.fine, "coarse": readings.coarse, "truth": truth, **found}


def _about(outcome: Outcome) -> dict[str, Any]:
    scene, replay = outcome.scene, outcome.replay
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
        "painted": scene.damage.holes != Holes(),
        "order": scene.order,
        "orders": {scene.order: "Scales"} if PRIORS[scene.prior].is_tree else ORDERS,
        "frames": [frame._asdict() for frame in replay.frames] if replay else None,
    }
