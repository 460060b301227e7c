"""Nearly singular state-space models. Each generator takes a `Draw` and a length, and leaves the data at zero.

Growth and leading gaps are bounded, so that simulated readings keep their noise and variances fit in a float.
"""

import numpy as np

from .gaps import symmetric
from .systems import Chain, Noise

LONG = 50  # steps


def _chain(d, N, A, C, Q=None, R=None, P0=None, prior=0.5, leading=10):
    """What is not given is random. A long chain's noises are then regular, as exact rows may recur unstably."""
    (p, n), singular = C.shape, 0.25 * (N < LONG)
    Q, R = Q or d.any_noise(n, singular=singular), R or d.any_noise(p, singular=singular)
    P0 = P0 or (d.any_noise(n, singular=0.2) if d.chance(prior) else None)
    y = np.where(d.rng.random((N, p)) < d.pick(0, 0, 0.1, 0.3), np.nan, 0)
    if d.chance(0.25):
        start = d.between(0, N - 1)
        length = d.between(1, max(1, N // 2))
        y[start : start + (min(length, leading) if start < 4 * n else length)] = np.nan
    return Chain(A, [C], Q, R, P0, np.zeros(N, int), y)


def _diagonal(d, blocks):
    n, at = sum(map(len, blocks)), 0
    matrix = d.zeros(n, n)
    for block in blocks:
        matrix[at : at + len(block), at : at + len(block)] = block
        at += len(block)
    return matrix


def _turn(radius, angle):
    return radius * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _dynamics(d, n):
    """A tracker, a season, separate modes, or modes and perhaps an oscillation in mixed coordinates."""
    style, A = d.pick("tracker", "season", "modes", "mixed", "mixed"), np.diag(d.rng.uniform(0.5, 1, n))
    if style == "tracker":
        d.cancels = True
        return d.eye(n) + d.short(d.pick(1, 0.5, 0.125) * np.diag(np.arange(n - 1) < 2, k=1))
    if style == "season":
        d.cancels = True
        return d.number(np.vstack([-np.ones(n), np.eye(n)[:-1]]))
    if style == "mixed":
        if n > 1 and d.chance(0.5):
            A[:2, :2] = _turn(d.rng.uniform(0.7, 1), d.rng.uniform(0.2, 3))
        T = np.linalg.qr(d.rng.normal(size=(n, n)))[0] * d.rng.uniform(0.5, 2, n) + 0.1 * d.rng.random((n, n))
        A = T @ A @ np.linalg.inv(T)
    return d.number(A)


def _sensor(d, p, n):
    return d.eye(n)[:p] if p <= n and d.chance(0.35) else d.matrix(p, n)


def noisy(d, N, which, form="cov"):
    """The gap is in `R`, `Q` or `P0`."""
    n, p = d.between(1 if which == "R" else 2, 4), d.between(2, 3) if which == "R" else d.between(1, 2)
    noise = d.nearly_singular_noise(p if which == "R" else n, form)
    return _chain(d, N, _dynamics(d, n), _sensor(d, p, n), **{which: noise})


def factored(d, N):
    return noisy(d, N, d.pick("R", "Q", "P0"), "G")


def restart(d, N):
    """The prior is the last covariance of a square-root filter, run in floats with no `Q` or with no `R`."""
    n, exact_readings = d.between(2, 4), d.chance(0.5)
    A, C = _dynamics(d, n), d.eye(n)[:1] if d.chance(0.4) else d.sizable(1, n)
    G, sd = d.sizable(n, d.between(1, n - 1)) * int(exact_readings), int(not exact_readings)
    F, a, c, g = np.eye(n), A.astype(float), C.astype(float), G.astype(float)
    for _ in range(d.between(3, 80)):
        F = np.hstack([a @ F, g])
        F = np.linalg.qr(np.block([[np.full((1, 1), sd), c @ F], [np.zeros((n, 1)), F]]).T, "r").T[1:, 1:]
    P0 = d.computed_noise(symmetric(F @ F.T) if F.any() else np.eye(n))
    chain = _chain(d, N, A, C, d.noise(G), d.noise(d.number([[sd]])), P0)
    chain.y[0] = np.nan  # the prior holds that reading
    d.rounded |= exact_readings and G.shape[1] < n  # so is Q computed
    return chain


def parallel_readings(d, N):
    n, p = d.between(2, 4), d.between(2, 3)
    Q = d.regular_noise(n) if N >= LONG else None
    return _chain(d, N, _dynamics(d, n), d.nearly_dependent(p, n), Q, d.any_noise(p, singular=0.5))


def dependent_columns(d, N):
    """A nearly singular transition, or random walks and constants that the readings hardly tell apart."""
    n = d.between(2, 3)
    if d.chance(0.5):
        Q = d.noise(np.diag(d.number(d.rng.integers(0, 2, n))))
        return _chain(d, N, d.eye(n), d.nearly_dependent(d.between(n, n + 1), n), Q, prior=0.3)
    A = d.nearly_dependent(n, n)
    A = A / d.number(2 ** np.ceil(np.log2(np.linalg.norm(A.astype(float), 2) + 0.0123)))
    return _chain(d, N, A, d.sizable(d.between(1, n), n), d.regular_noise(n), prior=0.3, leading=1)


def no_process_noise(d, N):
    """`Q` is zero, or the gap times the identity. Small as that may be, it is no rounding error."""
    n, p = d.between(1, 4), d.between(1, 2)
    sd = d.number(d.nominal**0.5 * d.chance(0.4))
    return _chain(d, N, _dynamics(d, n), _sensor(d, p, n), d.noise(sd * d.eye(n)), d.any_noise(p))


def _mode(d, N, least, simple):
    style = d.pick("fast", "fast", "slow", "constant", "growing", *(() if simple else ("oscillating", "jordan")))
    radius = {
        "fast": d.rng.uniform(0.3, 0.6),
        "slow": d.rng.uniform(0.96, 0.99),
        "growing": max(1.01, min(d.rng.uniform(1.01, 1.3), 1e4 ** (1 / N))),
        "constant": 1,
    }.get(style, d.pick(0.5, 0.8, 1))
    radius = max(radius, least)
    if style == "oscillating":
        return d.number(_turn(radius, d.rng.uniform(0.2, 3)))
    return d.short([[radius, 1], [0, radius]] if style == "jordan" else [[radius * d.pick(1, 1, 1, -1)]])


def _twinned(d, N, apart=None, least=0.0, simple=False):
    """A model with up to two modes of its own, then twins that are read only in sum; and the number of the first.

    `apart` says whether the gap lies between the twins' rates or between their readings.
    """
    d.cancels, p, plain = True, 2 if apart == "readings" else d.pick(1, 1, 1, 2), d.chance(0.4)
    rates = d.rng.permutation([0.95, 0.9, 0.8, 0.7, 1])[: d.pick(0, 1, 2, 2, 2)]
    blocks, sd = [d.short([[rate]]) for rate in rates], [d.pick(1, 1, 1, 0.5, 0) for _ in rates]
    columns = [d.number(np.ones((p, len(rates)))) if plain and p == 1 else d.sizable(p, len(rates))]
    for _ in range(d.pick(1, 1, 1, 2)):
        if len(sd) > 4:
            break
        mode, level = _mode(d, N, least, simple), d.pick(0, 0, 1)
        c = d.number(np.ones((p, len(mode)))) if plain else d.sizable(p, len(mode))
        copies = 3 if len(mode) == 1 and not apart and d.chance(0.1) else 2
        blocks += [mode] * (copies - 1) + [mode * (1 - d.gap(0.1)) if apart == "rates" else mode]
        columns += [c * d.number(1 if plain else d.pick(1, -1, 2, 0.5)) for _ in range(copies)]
        if apart == "readings":
            columns[-1] = columns[-1] + d.gap(0.1) * d.sizable(p, len(mode))
        sd += [level] * (len(mode) * (copies - 1)) + [d.pick(level, level, 0)] * len(mode)
    Q, R = d.noise(np.diag(d.number(sd))), d.any_noise(p, singular=0.15 * (N < LONG))
    return _chain(d, N, _diagonal(d, blocks), np.hstack(columns), Q, R, prior=0.25), len(rates)


def _changed(chain, T, inverse):
    """In the coordinates `T x`."""

    def moved(noise):
        return noise and Noise("cov", symmetric(T @ noise.value @ T.T), T.astype(float) @ noise.factor)

    chain.A, chain.C = T @ chain.A @ inverse, [C @ inverse for C in chain.C]
    chain.Q, chain.P0 = moved(chain.Q), moved(chain.P0)
    return chain


def _shuffled(d, chain):
    T = d.eye(len(chain.A))[d.rng.permutation(len(chain.A))]
    return _changed(chain, T, T.T) if d.chance(0.5) else chain


def _rotated(d, chain, own):
    """All the states together, or all but one or two, which then stay estimable."""
    n = len(chain.A)
    kept = d.between(0, own)
    turns = [d.rotation(size) for size in (kept, n - kept) if size]
    return _changed(chain, *(_diagonal(d, each) for each in zip(*turns, strict=True)))


def twins(d, N):
    return _shuffled(d, _twinned(d, N)[0])


def hidden_mode(d, N):
    """Twins that die away beside slower states, with no prior: rounding grows beside their unseen difference."""
    d.cancels, slow = True, d.between(2, 3)
    rates = [*d.rng.permutation([0.95, 0.9, 0.85, 0.8, 1])[:slow], *[d.rng.uniform(0.2, 0.6)] * 2]
    C = d.number(np.ones((1, slow + 2))) if d.chance(0.5) else d.sizable(1, slow + 2)
    Q = d.noise(np.diag(d.number([1] * slow + [d.pick(0, 0, 0, 1)] * 2)))
    chain = _chain(d, N, np.diag(d.short(rates)), C, Q, d.regular_noise(1), prior=0)
    return _rotated(d, chain, slow) if d.chance(0.25) else _shuffled(d, chain)


def rotated_twins(d, N):
    return _rotated(d, *_twinned(d, N))


def near_twins(d, N):
    apart, rotated = d.pick("rates", "rates", "readings"), d.chance(0.2)
    chain, own = _twinned(d, N, apart, simple=rotated)
    if not rotated:
        return _shuffled(d, chain)
    # A rotation's rounding must spoil nothing but the gap.
    n = len(chain.A)
    chain.Q, chain.P0 = d.regular_noise(n), chain.P0 and d.regular_noise(n)
    if n == own + 2 and not np.isin(chain.A[own, own], np.diagonal(chain.A)[:own]):
        return _rotated(d, chain, own)
    return chain


def late_reading(d, N):
    """One of the last readings tells the twins apart, plainly or by the gap."""
    chain = _shuffled(d, _twinned(d, N, least=1e-40 ** (1 / N))[0])
    (C,), k = chain.C, d.between(N - 1 - N // 4, N - 1)
    chain.C.append(C + (1 if d.chance(0.6) else d.gap(0.1)) * d.sizable(*C.shape))
    chain.sensor[k], chain.y[k] = 1, 0
    return chain


def arma(d, N):
    """Its two polynomials share a factor, but for the gap. The form is the observer's or the controller's."""
    roots = d.rng.permutation([-0.8, -0.6, -0.4, 0.3, 0.45, 0.6, 0.75, 0.9]) + d.rng.uniform(-0.04, 0.04, 8)
    roots, d.cancels, more = d.short(roots), True, d.between(1, 2)
    poles = [roots[0], *roots[1 : 1 + more]]
    zeros = [roots[0] * (1 - d.gap(0.1)), *roots[4 : 4 + d.between(0, more - 1)]]
    if d.chance(0.2):
        poles[-1] = d.number(1)
    n = len(poles)
    phi, theta = (_polynomial(d, each, n + 1) for each in (poles, zeros))
    A, first, weights = np.vstack([-phi[1:], d.eye(n)[:-1]]), d.eye(n)[:, :1], theta[:n, None]
    A, G, C = (A.T, weights, first.T) if d.chance(0.5) else (A, first, weights.T)
    # With a gap, the rounding of gg' would be a second one.
    Q = d.noise(G, "G" if d.nominal and G is weights else "cov")
    P0 = d.regular_noise(n) if d.chance(0.3) else None
    return _chain(d, N, A, C, Q, d.noise(d.number([[d.pick(0, 0, 0.5, 1)]])), P0, prior=0)


def _polynomial(d, roots, size):
    coefficients = d.eye(size)[0]
    for root in roots:
        coefficients[1:] = coefficients[1:] - root * coefficients[:-1]
    return coefficients
