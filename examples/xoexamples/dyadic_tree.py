"""Example 5 of the xo-graph paper: a process on a dyadic tree."""

from xograph import Model, stack

from .example import Example

TITLE = "Branches that merge"
NOTE = (
    "Example 5 of the xo-graph paper. Each variable has two children at a finer scale, and only the finest are read. "
    "Filters start at all eight leaves at once, merge on the way to x0, and the smoother carries the result back."
)
READINGS = (2.9, 3.6, 2.2, 1.5, -0.4, 0.3, -1.8, -1.1)


def build() -> Model:
    model = Model(TITLE, NOTE)
    x = [model.variable(f"x{k}") for k in range(15)]
    for k in range(7):
        model.observe(stack([x[2 * k + 1] - x[k], x[2 * k + 2] - x[k]]), sigma=0.8, name=f"o{k}")
    for k, reading in enumerate(READINGS, 7):
        model.observe(x[k], reading, sigma=0.8, name=f"y{k}")
    return model


EXAMPLE = Example("dyadic-tree", TITLE, build, root="x0")
