"""What a handout holds, as plain data: the lesson worked out, and a scene for each model that it speaks of."""

import json
from typing import Any

from xograph import ModelError

from ..lessons.checking import Scene, worked
from ..lessons.passages import timeline
from ..plots.bands import Axis
from ..plots.charts import bands_data, view_data
from ..plots.choices import choices, first_choice
from ..report import alerts
from ..state.show import Show
from ..wording import estimate_text

MOST_BYTES = 40 * 2**20
Data = dict[str, Any]


def handout_data(show: Show) -> Data:
    """The first scene is the show's own. The film of another has only the keys in which it differs from that one's."""
    scenes, size = [_scene(show)], 0
    numbers = {show: 0}

    def number(other: Show) -> int:
        nonlocal size
        if other not in numbers:
            scene = _scene(other)
            scene["film"] = {key: value for key, value in scene["film"].items() if value != scenes[0]["film"][key]}
            if scene not in scenes:
                scenes.append(scene)
                size += len(json.dumps(scene, separators=(",", ":")))
            numbers[other] = scenes.index(scene)
        if size > MOST_BYTES:
            raise ModelError(
                f"The lesson changes this large model so often that the file would pass {MOST_BYTES >> 20} MB. "
                "Take out some of its changes."
            )
        return numbers[other]

    def passage(scene: Scene) -> Data:
        found = scene.pointers
        return {
            "runs": scene.runs,
            "scene": number(scene.show),
            "frame": found.frame,
            "lit": found.lit,
            "plot": found.plot,
        }

    lesson = [
        {
            "title": each.title,
            "kind": each.kind,
            "body": passage(each.body),
            "answer": each.answer and each.answer._asdict(),
            "explanation": passage(each.explanation) if each.answer and each.explanation else None,
            "starts": list(timeline(each.body.show, place).items()),
        }
        for place, each in enumerate(worked(show))
    ]
    return {"scenes": scenes, "lesson": lesson}


def _scene(show: Show) -> Data:
    offered = choices(show)
    plots = [
        bands_data(title, each, show)
        if isinstance(each, Axis)
        else view_data(each() if callable(each) else each, show) | {"title": title}
        for title, each in offered.items()
    ]
    values = [(r.frame, r.variable, r.smoothed, estimate_text(r.estimate)) for r in show.film.reveals]
    return {
        "film": json.loads(show.as_json),
        "plots": plots,
        "first": first_choice(show, offered),
        "values": values,
        "alerts": [*alerts(show.trace.solution), *show.trace.solution.notes],
    }
