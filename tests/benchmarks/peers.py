"""The engine in turns with specialised peers. Each side builds its model, solves it and reads its results."""

import statistics
import time

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

import xograph
from xograph import models
from xograph.structure.cache import clear_structure_cache

NOISE, ROUGHNESS = 0.1, 0.05


def system(steps, n, p):
    rng = np.random.default_rng(n)
    B, D = rng.normal(size=(n, 2 * n)), rng.normal(size=(p, 2 * p))
    A = 0.95 * np.linalg.qr(rng.normal(size=(n, n)))[0]
    y = np.where(rng.random((steps, p)) < 0.05, np.nan, rng.normal(size=(steps, p)))
    return y, {"A": A, "C": rng.normal(size=(p, n)), "Q": B @ B.T / n, "R": D @ D.T / p}


def picture(side):
    wave = np.sin(np.linspace(0, 9, side))
    return np.outer(wave, wave) + NOISE * np.random.default_rng(0).normal(size=(side, side))


def estimates(model):
    solution = xograph.solve(model)
    return solution.means("x"), solution.covariances("x")


def chain(n, p):
    from statsmodels.tsa.statespace import kalman_smoother as peer

    y, given = system(100_000, n, p)

    def theirs():
        smoother = peer.KalmanSmoother(p, n, n, smoother_output=peer.SMOOTHER_STATE | peer.SMOOTHER_STATE_COV)
        smoother.bind(y.copy())
        smoother["design"], smoother["transition"], smoother["selection"] = given["C"], given["A"], np.eye(n)
        smoother["state_cov"], smoother["obs_cov"] = given["Q"], given["R"]
        smoother.initialize_known(np.zeros(n), np.eye(n))
        result = smoother.smooth()
        return result.smoothed_state.T, result.smoothed_state_cov.transpose(2, 0, 1)

    return lambda: estimates(models.state_space(y, **given, P0=np.eye(n))), theirs


def image(side=512):
    data = picture(side)

    def theirs():
        rise = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(side - 1, side))
        J = sparse.eye_array(side**2) / NOISE**2 + sparse.kronsum(rise.T @ rise, rise.T @ rise) / ROUGHNESS**2
        factors = splu(J.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        return (factors.solve(data.ravel() / NOISE**2),)

    return lambda: estimates(models.membrane(data, noise=NOISE, roughness=ROUGHNESS)), theirs


def plain_grid(side=128):
    """The variables and the edges are shuffled, so nothing hints at the shape."""
    import gtsam

    rng = np.random.default_rng(0)
    number, z = rng.permutation(side**2).reshape(side, side), picture(side).ravel()
    ends = [np.append(number[a].ravel(), number.T[a].ravel()) for a in (np.s_[1:], np.s_[:-1])]
    heads, tails = rng.permutation(np.transpose(ends)).T

    def ours():
        model = xograph.Model()
        x = model.variable("x", shape=side**2)
        model.observe(x, z, sigma=NOISE)
        model.observe(x[heads] - x[tails], sigma=ROUGHNESS)
        return estimates(model)

    def theirs():
        graph, one, noise = gtsam.GaussianFactorGraph(), np.eye(1), gtsam.noiseModel.Isotropic.Sigma
        for k, value in enumerate(z):
            graph.add(k, one, np.array([value]), noise(1, NOISE))
        for head, tail in zip(heads.tolist(), tails.tolist(), strict=True):
            graph.add(head, one, tail, -one, np.zeros(1), noise(1, ROUGHNESS))
        tree = graph.eliminateMultifrontal()
        means = tree.optimize()
        return np.array([means.at(k) for k in range(len(z))]), np.array(
            list(map(tree.marginalCovariance, range(len(z))))
        )

    return ours, theirs


def viterbi(steps=200_000, states=32):
    from hmmlearn._hmmc import viterbi as peer

    rng = np.random.default_rng(0)
    start, transition = rng.dirichlet(np.ones(states)), rng.dirichlet(np.ones(states), states)
    logs = rng.normal(size=(steps, states))

    def ours():
        solution = xograph.solve(models.hidden_markov(start=start, transition=transition, log_emission=logs))
        return solution.log_likelihood, solution.states("x")

    return ours, lambda: peer(start, transition, logs)


RACES = {  # with the number of turns
    "100,000 steps, state size 1 | statsmodels": (lambda: chain(1, 1), 9),
    "State size 4, two readings | statsmodels": (lambda: chain(4, 2), 7),
    "State size 12, three readings | statsmodels": (lambda: chain(12, 3), 5),
    "512 x 512 membrane | SciPy splu, means only": (image, 5),
    "128 x 128 plain graph | GTSAM": (plain_grid, 3),
    "Viterbi, 200,000 steps, 32 states | hmmlearn": (viterbi, 7),
}


def timed(work):
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def races(wanted=""):
    print("| Work | Peer | Peer's time | New graph | Speed-up | Same graph again | Difference |")
    for name, (prepare, turns) in RACES.items():
        if wanted not in name:
            continue
        try:
            ours, theirs = prepare()
        except ImportError as error:
            print(f"| {name} | not run: install the extra 'benchmark' for {error.name} |")
            continue
        ours()
        times = []
        for _ in range(turns):
            clear_structure_cache()
            (fresh, mine), again, (peer, other) = timed(ours), timed(ours)[0], timed(theirs)
            times.append((peer, fresh, again))
        gap = max(np.abs(np.ravel(a) - np.ravel(b)).max() / np.abs(b).max() for a, b in zip(mine, other, strict=False))
        peer, fresh, again = map(statistics.median, zip(*times, strict=True))
        print(f"| {name} | {peer:.3g} s | {fresh:.3g} s | {peer / fresh:.3g} | {again:.3g} s | {gap:.0e} |", flush=True)
        if not gap <= 1e-8:
            raise SystemExit("The answers differ.")
