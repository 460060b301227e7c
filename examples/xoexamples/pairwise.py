"""A pairwise Markov tree, and the nearest hidden Markov tree, on the same data."""

from typing import Any

import numpy as np

from xograph import Model, Solution, solve
from xograph.models import pairwise_tree
from xograph.theory.multiscale import stationary_covariance
from xograph.theory.pairwise import filter_generations, from_hidden, generations, markov_test

from .charts import SDS, Chart, Colour, Mark, Moment, View
from .example import Control, Example, Figures, Solved, Values, steps

TITLE = "Pairwise or hidden?"
NOTE = (
    "In a pairwise tree a child depends on its parent's reading as well as its state, and its two noises are "
    "correlated. A hidden Markov tree has neither."
)
PARENTS = np.array([-1, 0, 0, 0, 1, 1, 2, 3, 3, 3, 4, 4, 6, 6, 8, 9])
NODES = range(len(PARENTS))
UNIT_NOISES = np.random.default_rng(0).standard_normal((len(PARENTS), 2))


def _pairwise(values: Values) -> dict[str, Any]:
    """With no pull, no echo and no correlation, this is the hidden Markov tree `y = x + v`."""
    pull, echo, correlation = values["pull"], values["echo"], values["correlation"]
    lift = np.array([[1, 0], [1, 1]])  # from (x, v) to (x, y)
    F = lift @ np.array([[0.7, pull], [0, echo]]) @ np.linalg.inv(lift)
    B = lift @ np.array([[0.5, 0], [correlation, np.sqrt(1 - correlation**2)]])
    return {"F": F, "Q": B @ B.T, "P0": stationary_covariance(A=F, B=B)}


def _hidden(law: dict[str, Any]) -> dict[str, Any]:
    """The hidden Markov tree with the same law for a node's pair, and for a parent's x with its child's."""
    (xx, xy), (_, yy) = law["P0"]
    A = (law["F"] @ law["P0"])[0, 0] / xx
    return vars(from_hidden(A=A, C=xy / xx, Q=xx * (1 - A**2), R=yy - xy**2 / xx, P0=xx))


def _pairs(law: dict[str, Any]) -> np.ndarray:
    z = UNIT_NOISES @ np.linalg.cholesky(law["Q"]).T
    z[0] = np.linalg.cholesky(law["P0"]) @ UNIT_NOISES[0]
    for nodes in generations(PARENTS)[1:]:
        z[nodes] += z[PARENTS[nodes]] @ law["F"].T
    return z


def build(pull: float = -0.8, echo: float = 0.5, correlation: float = 0.6) -> Model:
    law = _pairwise({"pull": pull, "echo": echo, "correlation": correlation})
    model = pairwise_tree(_pairs(law)[:, 1], parents=PARENTS, **law)
    model.title, model.note = TITLE, NOTE
    return model


def _moments(solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    return solution.means("x").ravel(), np.sqrt(solution.covariances("x").ravel())


def _bars(solution: Solution, x: np.ndarray, colour: Colour, name: str, reach: tuple[float, float]) -> Chart:
    mean, sd = _moments(solution)
    marks = []
    for k in NODES:
        after = [Moment(f"x[{k}]", "smoothed")]
        marks.append(Mark("line", [k, k], mean[k] + SDS * sd[k] * np.array([-1, 1]), colour, name, after=after))
        marks.append(Mark("dots", [k], [mean[k]], colour, after=after))
    marks.append(Mark("crosses", NODES, x, "truth", "truth"))
    return Chart(marks, f"Node, {name}", "x", y_range=reach, places={f"x[{k}]": (k, mean[k]) for k in NODES})


def _rival(law: dict[str, Any]) -> Solution:
    return solve(pairwise_tree(_pairs(law)[:, 1], parents=PARENTS, **_hidden(law)))


def _figures(solved: Solved) -> Figures:
    """The RMS errors to expect, given the data. The hidden tree's adds its bias to the least that is possible."""
    (mean, sd), (rival, _) = _moments(solved.smoothed), _moments(_rival(_pairwise(solved.values)))
    return {"pairwise error": np.mean(sd**2) ** 0.5, "hidden error": np.mean(sd**2 + (rival - mean) ** 2) ** 0.5}


def _views(solved: Solved) -> list[View]:
    law = _pairwise(solved.values)
    x, y = _pairs(law).T
    hidden = _rival(law)
    (mean, sd), (rival, claimed) = _moments(solved.smoothed), _moments(hidden)
    ends = np.concatenate([x, mean - SDS * sd, mean + SDS * sd, rival - SDS * claimed, rival + SDS * claimed])
    reach = (ends.min() - 0.2, ends.max() + 0.2)
    verdict = "is" if markov_test(n=1, parents=PARENTS, **law).markov else "is not"
    errors = [np.sqrt(np.mean((estimate - x) ** 2)) for estimate in (mean, rival)]
    beside = View(
        "Side by side",
        [_bars(solved.smoothed, x, "smooth", "pairwise", reach), _bars(hidden, x, "merge", "hidden", reach)],
        f"Bars hold 95%. On this draw the RMS errors are {errors[0]:.2f} and {errors[1]:.2f}. "
        f"Here x alone {verdict} Markov.",
    )
    filtered = filter_generations(y, parents=PARENTS, **law)
    marks = [
        Mark("crosses", NODES, np.hypot(sd, rival - mean), "merge", "hidden tree"),
        Mark("rings", NODES, np.sqrt(filtered.covariances.ravel()), "filter", "pairwise, filtered"),
        Mark("dots", NODES, sd, "smooth", "pairwise, smoothed"),
    ]
    places = {f"x[{k}]": (k, sd[k]) for k in NODES}
    words = (
        "The filter takes a generation at a time. The smoother adds what later ones say; a hidden tree does no better."
    )
    chart = Chart(
        marks, "Node", "Error, given the data", y_range=(0, 1.1 * np.max([m.y for m in marks])), places=places
    )
    return [beside, View("The error to expect", [chart], words)]


EXAMPLE = Example(
    "pairwise",
    TITLE,
    build,
    root="x[0]",
    controls=[
        Control("pull", "Error moves x", steps(-1, 1, 0.2)),
        Control("echo", "Error passed down", steps(0, 0.9, 0.1)),
        Control("correlation", "Noise correlation", steps(-0.8, 0.8, 0.2)),
    ],
    truth=lambda values: {"x": _pairs(_pairwise(values))[:, :1]},
    views=_views,
    figures=_figures,
)
