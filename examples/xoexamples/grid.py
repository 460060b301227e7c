"""Example 4 of the xo-graph paper: a two-dimensional descriptor system."""

from itertools import product

from xograph import Model, stack

from .example import Example

TITLE = "A grid, in rings"
NOTE = (
    "Example 4 of the xo-graph paper. Each observation ties four neighbours together and reads those that no "
    "earlier one has read. Layers grown from the middle give the concentric rings of the paper's Fig. 10. Compare "
    "the other strategies."
)
HEIGHTS = ((0.2, 0.9, 1.1, 0.4), (0.8, 2.3, 2.0, 1.2), (1.1, 2.1, 2.6, 0.7), (0.1, 1.2, 0.9, 0.3))


def build() -> Model:
    model = Model(TITLE, NOTE)
    x = {(i, j): model.variable(f"x{i}{j}", position=(j, i)) for i, j in product(range(4), repeat=2)}
    unread = set(x)
    for i, j in product(range(3), repeat=2):
        corners = [(i, j), (i, j + 1), (i + 1, j), (i + 1, j + 1)]
        read = [corner for corner in corners if corner in unread]
        unread -= set(read)
        rows = [x[i + 1, j + 1] - x[i + 1, j] - x[i, j + 1] + x[i, j], *(x[corner] for corner in read)]
        z = [0, *(HEIGHTS[a][b] for a, b in read)]
        model.observe(stack(rows), z, sigma=[0.3] + [0.4] * len(read), name=f"o{i}{j}", position=(j + 0.5, i + 0.5))
    return model


EXAMPLE = Example("grid", TITLE, build, root="o11")
