"""The built-in gallery, a teacher's folder, and the cards' pictures."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import xograph
from acting import User
from xoexamples import EXAMPLES
from xograph import ModelError
from xostudio.graphs.documents import folder, persistence
from xostudio.graphs.documents.gallery import BUILT_IN, gallery_of
from xostudio.graphs.plots.thumbnails import HEIGHT, WIDTH, miniature, thumbnail

CASES = sorted(path for path in (Path(__file__).parents[1] / "cases").glob("*.json") if ".expected" not in path.name)


def write(root, place, title="", note="", encoding="utf-8"):
    model = xograph.Model(title, note)
    model.observe(model.variable("x"), len(place), sigma=1)
    (root / place).parent.mkdir(parents=True, exist_ok=True)
    (root / place).write_text(xograph.dumps(model), encoding=encoding)


def visitor(gallery):
    user = User()
    user.session.state = replace(user.state, gallery=gallery)
    return user


def test_the_course_runs_from_two_readings_to_viterbi():
    names = ["two-readings"]
    while entry := BUILT_IN.after(names[-1]):
        names.append(entry.name)
    assert names == list(EXAMPLES) and names[-1] == "viterbi" and BUILT_IN.after(None) is None


def test_an_edited_example_keeps_its_place():
    user = User("levelling")
    assert BUILT_IN.place(user.switch_off(["AB"], True).solved.document) == "levelling"
    assert BUILT_IN.place(user.open_example("blank").solved.document) is None


def test_a_folder_is_served_in_natural_order_with_subfolders_as_chapters(tmp_path, capsys):
    places = ["10 last/a.json", "2_the_middle/B10.json", "2_the_middle/b9.JSON", "2_the_middle/a.json", "z.json"]
    for place in [*places, "blank.json", "1 Cafe\u0301/deep/e\u0301te\u0301.json"]:
        write(tmp_path, place, note="One line.  And\nanother.", encoding="utf-16")
    for leftover in (
        ".git/x.json",
        "._z.json",
        "~$z.json",
        "#z.json#",
        "z.json~",
        "z.json.bak",
        "__MACOSX/z.json",
        "a.txt",
    ):
        (tmp_path / leftover).parent.mkdir(exist_ok=True)
        (tmp_path / leftover).write_text("not a model")
    gallery = gallery_of(tmp_path)
    assert [(entry.name, entry.chapter) for entry in gallery.entries.values()] == [
        *(("blank-2", ""), ("z", ""), ("été", "Café / deep")),
        *(("a", "the middle"), ("b9", "the middle"), ("B10", "the middle"), ("10 last/a", "last")),
    ]
    assert gallery.first == "blank-2" and gallery.entries["z"].line == "One line." and not capsys.readouterr().err
    user = visitor(gallery)
    assert user.open_example("10 last/a").solved.document.example == "10 last/a"
    assert user.solution["x"].mean == len("10 last/a.json")
    assert gallery.place(user.add_variable((0, 200)).solved.document) == "10 last/a"
    assert not user.open_example("blank").sketch.nodes and not user.open_example("ring").problem


def test_a_broken_file_is_named_with_its_cure_and_the_rest_are_served(tmp_path, capsys):
    write(tmp_path, "week/good.json", "Good")
    (tmp_path / "week" / "comma.json").write_text('{"format": "xograph/1" "variables": []}')
    (tmp_path / "empty.json").touch()
    assert list(gallery_of(tmp_path).entries) == ["good"]
    empty, comma = capsys.readouterr().err.splitlines()
    assert "empty.json" in empty and "Choose a model file" in empty
    assert "week/comma.json" in comma and "line 1" in comma


def test_a_folder_with_nothing_to_serve_or_too_much_is_refused(tmp_path):
    with pytest.raises(ModelError, match=r"end in \.json"):
        gallery_of(tmp_path)
    with pytest.raises(ModelError, match="Check the path"):
        gallery_of(tmp_path / "absent")
    for k in range(folder.MAX_FILES + 1):
        (tmp_path / f"{k}.json").touch()
    with pytest.raises(ModelError, match="one of its subfolders"):
        gallery_of(tmp_path)


def test_a_visitors_name_is_a_key_and_never_a_path(tmp_path):
    for place in "course/open.json", "course/.draft.json", "answers.json":
        write(tmp_path, place)
    user = visitor(gallery_of(tmp_path / "course"))
    write(tmp_path, "course/later.json")
    for name in "../answers", str(tmp_path / "answers.json"), ".draft", "open.json", "later", "":
        assert "There is no example" in user.open_example(name).problem and not user.state.sketch.nodes


def test_a_teachers_copy_of_an_example_stays_theirs_when_a_control_moves(tmp_path):
    saved = json.loads(persistence.file_text(User("two-readings").state.solved))
    (tmp_path / "mine.json").write_text(json.dumps(saved | {"title": "Mine", "lesson": "# Ours\nx is {mean(x)}."}))
    user = visitor(gallery := gallery_of(tmp_path))
    user.open_example("mine")
    document = user.tune("paced", "0").solved.document
    assert user.solution["x"].mean == pytest.approx(0.8 * 10 + 0.2 * 4)
    assert document.title == "Mine" and "# Ours" in document.text and gallery.place(document) == "mine"


def test_a_picture_is_drawn_once_and_from_the_model():
    entry = BUILT_IN.entries["exact-and-unknown"]
    assert thumbnail(entry) is thumbnail(entry)
    counts = {path.style: path.d.count("M") for path in thumbnail(entry).result()}
    assert counts == {"edge": 7, "x unknown": 2, "x exact": 1, "x estimated": 1, "o": 3, "o missing": 1}


@pytest.mark.parametrize("start", ["blank", "unstable-rts", *CASES], ids=lambda start: getattr(start, "stem", start))
def test_any_model_has_a_picture_with_its_nodes_inside(start):
    paths = miniature(User(start).state.solved)
    assert bool(paths) == (start != "blank")
    for path in paths:
        assert re.fullmatch(r"[MLahvz\d. -]*", path.d)
        for x, y in re.findall(r"M([\d.-]+) ([\d.-]+)", path.d) if "mark" not in path.style else ():
            assert 0 < float(x) < WIDTH and 0 < float(y) < HEIGHT


@pytest.mark.parametrize("name", ["dyadic-tree", "sensor-fusion", "pairwise", "ring"])
def test_a_tree_fits_beside_its_lesson_at_a_legible_scale(name):
    groups = User(name).state.solved.scene["groups"]
    at, size = np.array([(group["at"][-1], group["size"]) for group in groups]).swapaxes(0, 1)
    assert (0.7 * ((at + size / 2).max(axis=0) - (at - size / 2).min(axis=0)) <= (600, 380)).all()
