"""What a handout holds, as plain data: the lesson worked out, and a scene for each model that it speaks of."""

import json
from typing import Any

from xograph import ModelError

from ...formatting import estimate_text
from ...report import alerts
from ..documents.solved import SolvedModel
from ..lessons.checking import RenderedPassage, evaluate_lesson
from ..lessons.passages import timeline
from ..plots.choices import choices, first_choice
from ..plots.views import view_data

MOST_BYTES = 40 * 2**20
Data = dict[str, Any]


def handout_data(solved: SolvedModel) -> Data:
    """The first scene is the model's own. Another's animation has only the keys in which it differs from that one."""
    scenes, size = [_scene(solved)], 0
    numbers = {solved: 0}

    def number(other: SolvedModel) -> int:
        nonlocal size
        if other not in numbers:
            scene = _scene(other)
            scene["animation"] = {
                key: value for key, value in scene["animation"].items() if value != scenes[0]["animation"][key]
            }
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

    def passage(scene: RenderedPassage) -> Data:
        found = scene.focus
        return {
            "runs": scene.runs,
            "scene": number(scene.solved),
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
            "starts": list(timeline(each.body.solved, place).items()),
        }
        for place, each in enumerate(evaluate_lesson(solved))
    ]
    return {"scenes": scenes, "lesson": lesson}


def _scene(solved: SolvedModel) -> Data:
    offered = choices(solved)
    plots = [view_data(title, each, solved) for title, each in offered.items()]
    values = [(r.frame, r.variable, r.smoothed, estimate_text(r.estimate)) for r in solved.animation.reveals]
    return {
        "animation": json.loads(solved.as_json),
        "plots": plots,
        "first": first_choice(solved, offered),
        "values": values,
        "alerts": [*alerts(solved.trace.solution), *solved.trace.solution.notes],
    }
