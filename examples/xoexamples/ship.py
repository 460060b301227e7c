"""A ship whose destination is known: a Markov model between Dirichlet ends."""

import numpy as np

from xograph import Model, Solution, models, solve
from xograph.theory import reciprocal

from .charts import Chart, Colour, Mark, Moment, View
from .example import Control, Example, Figures, Solved, ratios, steps

TITLE = "A ship bound for port"
NOTE = (
    "A ship's velocity wanders, and a radar follows it for a while. A prior on both its start and its destination "
    "closes the chain into a ring."
)
N, SEED, RADAR = 10, 2, 3.0  # hours and kilometres
A = np.kron([[1, 1], [0, 1]], np.eye(2))  # the state is east, north and their rates
Q = np.kron([[1 / 3, 1 / 2], [1 / 2, 1]], np.eye(2))
H, V = np.eye(2, 4), RADAR**2 * np.eye(2)
ENDS = np.array([[0, 0, 22, 10], [200, 0, 22, -8]])
START = np.diag([1, 1, 0.25, 0.25])
NOISE = RADAR * np.random.default_rng(SEED + 1).standard_normal((N, 2))
BLIND: Colour = "aggregate"  # for the Markov model, which does not know the port
CIRCLE = np.sqrt(-2 * np.log(0.05)) * np.exp(1j * np.linspace(0, 2 * np.pi, 41))  # holds 95% of a unit normal


def voyage(port: float, wander: float) -> reciprocal.Process:
    free = reciprocal.from_markov(N, A=A, Q=wander**2 * Q)
    Pb = np.diag([*np.diag(START), port**2, port**2, 1, 1])
    return reciprocal.second_order(N, M0=free.M0, Mplus=free.Mplus, Pb=Pb, b=ENDS)


def fixes(port: float, wander: float, hours: int) -> np.ndarray:
    y = reciprocal.sample(voyage(port, wander), SEED) @ H.T + NOISE
    y[0] = y[hours + 1 :] = np.nan
    return y


def build(port: float = 2, wander: float = 2, hours: int = 3) -> Model:
    model = voyage(port, wander).model(fixes(port, wander, hours), H=H, V=V)
    model.title, model.note = TITLE, NOTE
    return model


def track(solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    """Positions as complex numbers, and their standard deviations, which are the same in every direction."""
    return solution.means("x")[:, :2] @ [1, 1j], np.sqrt(solution.covariances("x")[:, 0, 0])


def _blind(solved: Solved) -> tuple[np.ndarray, np.ndarray]:
    """The track by the Markov model, which does not know the port."""
    y, wander = fixes(**solved.values), solved.values["wander"]
    return track(solve(models.state_space(y, A=A, C=H, Q=wander**2 * Q, R=V, x0=ENDS[0], P0=START)))


def figures(solved: Solved) -> Figures:
    return {"blind sd": _blind(solved)[1][-1]}


def views(solved: Solved) -> list[View]:
    y, wander = fixes(**solved.values), solved.values["wander"]
    truth = reciprocal.sample(voyage(solved.values["port"], wander), SEED)
    at, sd = track(solved.smoothed)
    guess, doubt = _blind(solved)
    far, hours = guess[-1] + doubt[-1] * CIRCLE, np.arange(N)
    sea = [Mark("thin", far.real, far.imag, BLIND), Mark("dashed", guess.real, guess.imag, BLIND, "port unknown")]
    spread = [Mark("dashed", hours, doubt, BLIND, "port unknown")]
    for k in range(N):
        rim, leg = at[k] + sd[k] * CIRCLE, hours[max(k - 1, 0) : k + 1]
        done = [Moment(f"x[{j}]", "smoothed") for j in leg]
        sea += [Mark("area", rim.real, rim.imag, "smooth", opacity=0.25, after=done[-1:])]
        sea += [Mark("line", at[leg].real, at[leg].imag, "smooth", "port known", after=done)]
        spread += [Mark("line", leg, sd[leg], "smooth", "port known", after=done)]
    sea += [
        Mark("dots", y[:, 0], y[:, 1], "muted", "radar"),
        Mark("crosses", truth[:, 0], truth[:, 1], "truth", "truth"),
    ]
    sea += [Mark("text", [ENDS[1, 0] + 16 + 2.5 * solved.values["port"]], [ENDS[1, 1] + 4], texts=["port"])]
    names = [f"x[{k}]" for k in range(N)]
    places = {name: (point.real, point.imag) for name, point in zip(names, at, strict=True)}
    chart = Chart(sea, "East (km)", "North (km)", square=True, places=places)
    errors = Chart(spread, "Hour", "Position sd (km)", places=dict(zip(names, enumerate(sd), strict=True)))
    return [
        View(
            "The voyage",
            [chart],
            "The circles are 95% regions. The open one is for the last hour, had the port been unknown.",
        ),
        View("Error by hour", [errors], "Once the radar loses the ship, only the port stops the error growing."),
    ]


EXAMPLE = Example(
    "ship",
    TITLE,
    build,
    root="closure",
    controls=(
        Control("hours", "Hours on radar", steps(0, N - 1)),
        Control("port", "Doubt about port (km)", ratios(0.5, 10)),
        Control("wander", "Wander (km/h)", steps(1.5, 4, 0.5)),
    ),
    truth=lambda values: {"x": reciprocal.sample(voyage(values["port"], values["wander"]), SEED)},
    views=views,
    figures=figures,
)
