"""`xostudio.show`, and what a handout holds."""

import json
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest

import xograph
import xostudio
from xostudio.graphs.documents.solved import solved_example
from xostudio.graphs.exports.handout import handout

MARKUP = "</script><!-- <script> '\"{{ data }} &amp; 温度"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.attributes, self.texts, self.tags = {}, {}, []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes[tag] = dict(attributes)

    def handle_data(self, data):
        self.texts.setdefault(self.tags[-1] if self.tags else "", data)


def scene_of(animation):
    return json.loads(Page(Page(animation._repr_html_()).attributes["iframe"]["srcdoc"]).texts["script"])["scenes"][0]


def test_a_cell_gets_one_sandboxed_frame_with_the_page_that_is_saved(tmp_path):
    model = xograph.Model(MARKUP, MARKUP)
    model.observe(model.variable(MARKUP, label=MARKUP), 2, sigma=0.5)
    animation = xostudio.show(model, height=400)
    animation.save(tmp_path / "page.html")
    cell, saved = Page(animation._repr_html_()), (tmp_path / "page.html").read_text(encoding="utf-8")
    frame, page = cell.attributes["iframe"], Page(saved)
    assert cell.tags == ["iframe"] and frame["srcdoc"] == saved and frame["sandbox"] == "allow-scripts allow-downloads"
    assert page.texts["h1"] == page.texts["title"] == MARKUP and page.tags.count("script") == 5 and "<!--" not in saved
    assert scene_of(animation)["animation"]["nodes"][0]["name"] == MARKUP
    with pytest.raises(xograph.ModelError, match="cannot be written"):
        animation.save(tmp_path / "none" / "page.html")


def test_the_settings_reach_the_film():
    chain = xograph.models.state_space([1, 2, 4], A=1, C=1, Q=1, R=1)
    animation = scene_of(xostudio.show(chain, method="rts", root="x[0]"))["animation"]
    assert animation["compiles"] and "The root x[0]" in "".join(frame["caption"] for frame in animation["frames"])
    assert not scene_of(xostudio.show(chain))["animation"]["compiles"]
    assert any(glyph["copy"] for glyph in scene_of(xostudio.show("ring", strategy="cutset"))["animation"]["glyphs"])


def test_a_plot_is_described_in_words(cases):
    (plot,) = scene_of(xostudio.show(xograph.load(cases / "exact-unknown-estimated.json")))["plots"]
    assert " ".join(plot["description"].split()).endswith("x[0] is exactly 4; x[1] is 3.0 ± 2.0; x[2] is unknown.")
    (plot,) = scene_of(xostudio.show(xograph.load(cases / "contradiction.json")))["plots"]
    assert "no estimates" in plot["description"]
    means = xograph.solve(solved_example("nile").document.model).means("x")
    words = scene_of(xostudio.show("nile"))["plots"][0]["description"]
    assert f"highest x[{means.argmax()}] is {means.max():.0f}" in words and "against Year" in words


def test_only_a_known_theme_is_forced():
    for theme, forced in ("dark", "dark"), ("", ""), ('"><b>', ""):
        assert Page(handout(solved_example("blank"), theme)).attributes["html"]["data-theme"] == forced


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        ("rign", {}, "Did you mean 'ring'"),
        (xograph.solve(xograph.Model()), {}, "is not a model"),
        ("ring", {"method": "filter"}, "no smoother 'filter'"),
        ("ring", {"strategy": "best"}, "no strategy 'best'"),
        ("ring", {"root": "q"}, "no node 'q'"),
        ("ring", {"height": "9px"}, "whole number of pixels"),
        (xograph.models.membrane(np.zeros((60, 60)), noise=1, roughness=1), {}, "draws up to 4,000 nodes"),
    ],
)
def test_mistakes_are_explained(model, options, words):
    with pytest.raises(xograph.ModelError, match=words):
        xostudio.show(model, **options)


def test_nothing_of_the_server_is_imported():
    program = (
        "import sys, xostudio; assert 'numpy' not in sys.modules; xostudio.show('ring');"
        "assert not {'xostudio.server', 'xostudio.shell.session', 'xostudio.graphs.view'} & set(sys.modules);"
        "import threading; assert threading.active_count() == 1"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
