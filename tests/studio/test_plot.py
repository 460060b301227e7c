"""`xostudio.plot`, and the template that a page's figures are made from."""

import json

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import PlainText
from numpy.testing import assert_allclose

import xograph
import xostudio
from xoexamples import EXAMPLES
from xostudio.charts.elements import KINDS, figure_template


def drawn(plot, kind, label=""):
    (element,) = (each for each in plot if type(each) is kind and each.label == label)
    return np.column_stack([element.dimension_values(k) for k in (0, 1)])


@pytest.mark.parametrize(("method", "label"), [("auto", "smoothed"), ("filter", "filtered")])
def test_a_series_has_its_readings_its_estimates_and_their_band(method, label):
    solution = xograph.solve(EXAMPLES["nile"].build(), method)
    plot, means = xostudio.plot(solution), solution.means("x").ravel()
    spreads = 1.96 * np.sqrt(solution.covariances("x").ravel())
    assert_allclose(drawn(plot, hv.Path, label), np.column_stack([np.arange(1871, 1971), means]))
    assert_allclose(np.unique(drawn(plot, hv.Polygons)[:200, 1]), np.unique([means - spreads, means + spreads]))
    assert drawn(plot, hv.Points, "reading")[:2].tolist() == [[1871, 1120], [1872, 1160]]
    assert hv.render(plot, "bokeh").xaxis.axis_label.text == "Year"


def test_what_is_unknown_has_no_number_and_what_is_exact_no_band(cases):
    plot = xostudio.plot(xograph.solve(xograph.load(cases / "exact-unknown-estimated.json")))
    assert drawn(plot, hv.Points, "exact").tolist() == [[0, 4]]
    assert (
        np.nanmax(drawn(plot, hv.Path, "smoothed")[:, 0]) < 1.5 < np.nanmin(drawn(plot, hv.Polygons, "unknown")[:, 0])
    )


def test_every_continuous_example_is_drawn():
    for name in "five-variables", "tracking", "levelling", "grid", "ring":
        assert hv.render(xostudio.plot(xograph.solve(EXAMPLES[name].build())), "bokeh")


@pytest.mark.parametrize(("columns", "images"), [(20, 0), (21, 2)])
def test_a_large_grid_is_two_images(columns, images):
    image = np.random.default_rng(0).normal(size=(20, columns))
    solution = xograph.solve(xograph.models.membrane(image, noise=1, roughness=1))
    plot = xostudio.plot(solution)
    found = plot.traverse(lambda each: each.dimension_values(2, flat=False), [hv.Image])
    assert len(found) == images and hv.render(plot, "bokeh")
    for values, expected in zip(found, [solution.means("x"), np.sqrt(solution.covariances("x"))], strict=False):
        assert_allclose(values, expected.reshape(image.shape))


def test_a_series_longer_than_the_studio_draws():
    solution = xograph.solve(xograph.models.state_space(np.arange(5000.0), A=1, C=1, Q=1, R=1))
    assert_allclose(drawn(xostudio.plot(solution), hv.Path, "smoothed")[:, 1], solution.means("x").ravel())


def test_users_words_are_plain_text():
    model = xograph.Model()
    model.observe(model.variable("$$a$$", shape=(3,), label="$$b$$"), [1, 2, 3], sigma=1)
    figure = hv.render(xostudio.plot(xograph.solve(model)), "bokeh")
    for words, text in (figure.title.text, "$$a$$"), (figure.yaxis.axis_label, "$$b$$"):
        assert isinstance(words, PlainText) and words.text == text


@pytest.mark.parametrize(("name", "words"), [("contradiction", "contradict"), ("viterbi", "xostudio.show")])
def test_what_has_no_bands_is_refused(name, words):
    with pytest.raises(xograph.ModelError, match=words):
        xostudio.plot(xograph.solve(EXAMPLES[name].build()))
    with pytest.raises(xograph.ModelError, match="not a solution"):
        xostudio.plot(EXAMPLES[name].build())


def test_the_template_has_the_glyphs_and_columns_that_the_script_fills():
    (root,) = json.loads(figure_template())["item"]["doc"]["roots"]
    renderers = {each["attributes"]["name"]: each["attributes"]["glyph"] for each in root["attributes"]["renderers"]}
    assert list(renderers) == [*KINDS, "tips"]
    glyphs = {hv.Polygons: "MultiPolygons", hv.Path: "MultiLine", hv.Points: "Scatter", hv.Labels: "Text"}
    for kind, (element, _) in KINDS.items():
        values = renderers[kind]["attributes"].values()
        fields = {value["field"] for value in values if isinstance(value, dict) and "field" in value}
        assert renderers[kind]["name"] == glyphs[element]
        assert {"colour", "opacity"} <= fields <= {"x", "y", "xs", "ys", "text", "colour", "opacity", "size"}
