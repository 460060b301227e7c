"""Model files and share links that a release saved open whole. The samples in tests/released are never edited."""

import json
from pathlib import Path

import pytest

import xograph
from acting import User, draw_every_plot
from xostudio.graphs.documents import persistence
from xostudio.graphs.lessons.checking import mistakes

RELEASED = Path(__file__).parents[1] / "released"
MODELS = [path.with_name(path.name.replace(".expected", "")) for path in sorted(RELEASED.glob("*/*.expected.json"))]


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_saved_model_opens_with_its_lesson_and_is_saved_again_as_it_was(path):
    solved, step = persistence.opened(path.name, xograph.load(path))
    assert json.loads(persistence.file_text(solved, step)) == json.loads(path.read_bytes())
    assert bool(solved.document.lesson.paragraphs) == (path.stem != "drawn") and not list(mistakes(solved))
    draw_every_plot(solved)


def test_a_share_link_opens_the_model_that_it_was_made_from():
    folder = RELEASED / "xograph-1"
    state = User().open_link((folder / "link.txt").read_text().strip().partition("#model=")[2])
    assert json.loads(persistence.file_text(state.solved)) == json.loads((folder / "drawn.json").read_bytes())
