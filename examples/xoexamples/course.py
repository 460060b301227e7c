"""The examples in chapters, each with a line on what it teaches. A lesson builds on those above it."""

from . import (
    actuator,
    angles,
    blunder,
    coffee,
    compiled,
    convolutional,
    descriptor,
    double_counting,
    dyadic_tree,
    five_variables,
    grid,
    heated_ring,
    levelling,
    nile,
    nile_drop,
    one_more,
    pairwise,
    parcels,
    ring,
    sensors,
    ship,
    smallest_tree,
    three_sweeps,
    tracking,
    two_readings,
    wear,
)
from .example import Example

COURSE: dict[str, list[tuple[Example, str]]] = {
    "What readings can tell": [
        (two_readings.EXAMPLE, "Weigh each by its precision, and beat them both."),
        (parcels.EXAMPLE, "Three kinds of answer, in one small model."),
        (levelling.EXAMPLE, "Every difference is known, and not one height."),
        (angles.EXAMPLE, "Noise can explain a misfit. Exact data cannot."),
        (one_more.EXAMPLE, "Six weighings of six parcels are not enough. Add the seventh."),
    ],
    "Chains: filter, then smooth": [
        (nile.EXAMPLE, "The Kalman filter and its smoother, on real data."),
        (tracking.EXAMPLE, "Estimate a velocity that nothing measures."),
        (descriptor.EXAMPLE, "What the filter never knows, and the smoother does."),
        (coffee.EXAMPLE, "Two smoothers agree on paper. Rounding ruins one."),
    ],
    "Trees: filters that merge": [
        (dyadic_tree.EXAMPLE, "Eight filters start at once, and meet at the root."),
        (compiled.EXAMPLE, "One sweep turns relations into a recipe."),
        (sensors.EXAMPLE, "Coarse sensors fill a fine sensor's gap."),
        (pairwise.EXAMPLE, "When a reading's error is handed down the tree."),
    ],
    "Loops: make a tree first": [
        (double_counting.EXAMPLE, "Messages that go round count their own echo as news."),
        (five_variables.EXAMPLE, "Stack two variables, and the cycle is gone."),
        (ring.EXAMPLE, "Fold it flat, and it is a chain of pairs."),
        (heated_ring.EXAMPLE, "A process with no first point."),
        (ship.EXAMPLE, "Knowing the end bends the forecast."),
    ],
    "Grids: the price of a tree": [
        (grid.EXAMPLE, "Many cycles make large nodes."),
        (three_sweeps.EXAMPLE, "One answer, at three prices."),
        (smallest_tree.EXAMPLE, "Merge by hand, and beat the layers."),
    ],
    "When something breaks": [
        (blunder.EXAMPLE, "One line of a survey is wrong, and it frames its neighbours."),
        (nile_drop.EXAMPLE, "A run of surprises dates a sudden change."),
        (actuator.EXAMPLE, "Find a fault behind a disturbance of any size."),
    ],
    "Finite states": [
        (wear.EXAMPLE, "The same two sweeps, on tables of weights."),
        (convolutional.EXAMPLE, "The smoother turns out to be the Viterbi algorithm."),
    ],
}
