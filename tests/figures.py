"""Reading what Bokeh's plots on a page hold."""

import numpy as np

# Each area, line or point in the plots' data sources, with its parts between gaps as `xs` and `ys`.
ROWS = """Bokeh.documents.flatMap((each) => [...each.all_models]).filter((model) => model.glyph && model.tags.length)
    .flatMap(({ name: kind, data_source: { data } }) => [...(data.name ?? [])].map((name, k) => {
        const split = (line) => line.join().split(/,?NaN,?/).filter(Boolean).map((run) => run.split(",").map(Number));
        const parts = (row) => (Array.isArray(row[0]) ? row.flat() : split(row));
        const [xs, ys] = data.x ? [[[data.x[k]]], [[data.y[k]]]] : [parts(data.xs[k]), parts(data.ys[k])];
        return { kind, name, colour: data.colour[k], xs, ys };
    }))"""
# The marks of one name: outlines as `xs` and `ys`, lines as `line_xs` and `line_ys`, and centres as `x` and `y`.
NAMED = """(name) => {
    const rows = ROWS.filter((row) => row.name === name);
    const all = (key, kinds) => rows.filter(({ kind }) => kind.match(kinds)).flatMap((row) => row[key]);
    const centres = (key) => all(key, "").map((part) => (Math.min(...part) + Math.max(...part)) / 2);
    const lines = { line_xs: all("xs", "line|dashed"), line_ys: all("ys", "line|dashed") };
    return { xs: all("xs", "area"), ys: all("ys", "area"), ...lines, x: centres("xs"), y: centres("ys") };
}""".replace("ROWS", ROWS)
VIEWS = "[...Bokeh.index].filter((view) => view.frame)"
# The plots' titles, and the words along their axes.
WORDS = """VIEWS.map(({ model, axis_views }) => [model.title.text, ...axis_views.flatMap((axis) =>
    [axis.model.axis_label, ...axis.compute_labels(axis.tick_coords.major[axis.dimension]).items]
)].map((each) => each?.text ?? each ?? "").join(" | ")).join("\\n")""".replace("VIEWS", VIEWS)


def plotted(page, name, test):
    page.wait_for_function(f"() => {{ const data = ({NAMED})('{name}'); return {test} }}")


def named(page, name):
    return page.evaluate(NAMED, name)


def expect_words(page, *words):
    page.wait_for_function(f"(words) => words.every((each) => {WORDS}.includes(each))", arg=words)


def pixel(page, x, y):
    """Where a point of the first plot is on the page."""
    scales = f"""([x, y]) => {{
        const {{ el, frame }} = {VIEWS}[0];
        const box = el.getBoundingClientRect();
        return [box.left + frame.x_scale.compute(x), box.top + frame.y_scale.compute(y)];
    }}"""
    return np.array(page.evaluate(scales, [x, y])).tolist()
