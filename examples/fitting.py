"""The two variances of the Nile's level model, by maximum likelihood."""

import numpy as np
from scipy.optimize import minimize

import xograph
from xoexamples.nile import flows

years, flow = flows()


def misfit(logs: np.ndarray) -> float:
    reading, step = np.exp(logs)
    return -xograph.log_likelihood(xograph.models.state_space(flow, A=1, C=1, Q=step, R=reading))


best = minimize(misfit, np.log([flow.var(), flow.var() / 10]), method="Nelder-Mead")
reading, step = np.exp(best.x)
print(f"variance of a reading: {reading:.0f}")
print(f"variance of a step: {step:.0f}")
print(f"log-likelihood: {-best.fun:.2f}")
