"""The models of a signal by dense algebra: each is a covariance function of time, plus functions of unknown weight."""

import numpy as np
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.stattools import levinson_durbin_pacf


def prior(steps, kind, levels, period=0.0, harmonics=0, order=1):
    """The covariance and the functions at these times, which count steps from the first."""
    s, t, one = steps[:, None], steps[None], np.ones_like(steps)
    early, late, lattice = np.minimum(s, t), np.maximum(s, t), np.allclose(steps, np.rint(steps))
    if kind == "level":
        return levels["level"] * early, one[:, None]
    if kind == "cyclic":
        s, t = s % period, t % period
        return levels["level"] * (np.minimum(s, t) - s * t / period), one[:, None]
    if kind == "multiscale":
        width = 1 if lattice else 0.25
        cells = np.floor(steps / width + 0.5).astype(int)
        scales = range(int(cells.max()).bit_length())
        shared = [(cells[:, None] >> m == cells >> m) * levels["growth"] ** (m + np.log2(width)) for m in scales]
        return levels["detail"] * sum(shared, 0 * early), one[:, None]
    if kind == "autoregressive" and not lattice:
        return levels["shock"] / (1 - levels["lag1"] ** 2) * levels["lag1"] ** abs(s - t), one[:, None]
    if kind == "autoregressive":
        weights = levinson_durbin_pacf(np.array([1, *(levels[f"lag{k + 1}"] for k in range(order))]))[0]
        lags = np.rint(abs(s - t)).astype(int)
        return arma_acovf(np.append(1, -weights), [1], lags.max() + order + 2, levels["shock"])[lags], one[:, None]
    assert kind in ("trend", "season"), f"Add the covariance function of {kind!r} here."
    covariance, functions = levels["level"] * early + levels["slope"] * early**2 * (3 * late - early) / 6, [one, steps]
    for j in range(1, harmonics + 1 if kind == "season" else 0):
        turn = 2 * np.pi * j / period
        covariance = covariance + levels["season"] * early * np.cos(turn * (s - t))
        functions += [np.cos(turn * steps), np.sin(turn * steps)][: 1 if lattice and 2 * j == period else 2]
    return covariance, np.column_stack(functions)


def posterior(covariance, functions, at, values, variances):
    """The mean and the covariance at every time, and the diffuse log-likelihood, from readings at the times `at`."""
    size, free = len(at), functions.shape[1]
    noisy = covariance[np.ix_(at, at)] + np.diag(np.broadcast_to(variances, size))
    bordered = np.block([[noisy, functions[at]], [functions[at].T, np.zeros((free, free))]])
    across, padded = np.hstack([covariance[:, at], functions]), np.append(values, np.zeros(free))
    weights = np.linalg.solve(bordered, padded)
    height = -((size - free) * np.log(2 * np.pi) + np.linalg.slogdet(bordered)[1] + padded @ weights) / 2
    return across @ weights, covariance - across @ np.linalg.solve(bordered, across.T), height
