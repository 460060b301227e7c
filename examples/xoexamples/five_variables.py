"""Example 1 of the xo-graph paper."""

from xograph import Model, stack

from .example import Example

TITLE = "Five variables, one cycle"
NOTE = (
    "Example 1 of the xo-graph paper. Both o1 and o2 touch x1 and x2, which closes a cycle. "
    "One fill edge, and one aggregate, turn the graph into the chain of the paper's Fig. 7."
)


def build() -> Model:
    model = Model(TITLE, NOTE)
    x1, x2, x3, x4, x5 = (model.variable(f"x{k + 1}", position=(k, 0)) for k in range(5))
    model.observe(stack([x1 + x2, x1 - x2]), [3.1, -0.8], sigma=0.5, position=(0.3, 1.3))
    model.observe(stack([x1 + x2 + x3, x3]), [6.2, 2.9], sigma=1, position=(1.4, 1.3))
    model.observe(x4 - x3, 1, sigma=0, position=(2.5, 1.3))
    model.observe(x5 - x4, 1.2, sigma=0.3, position=(3.5, 1.3))
    return model


EXAMPLE = Example("five-variables", TITLE, build)
