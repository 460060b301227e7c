"""Argument checks that the analyses share."""

from ..errors import ModelError, quote
from ..sweeps.solution import Solution


def check_smoothed(solution: object, caller: str) -> None:
    if not isinstance(solution, Solution):
        raise ModelError(f"{caller}: {quote(solution)} is not a Solution. Give it the result of xograph.solve(model).")
    if solution.method == "filter":
        raise ModelError(
            f"{caller}: a filter gives each variable from different data. Solve with method='auto' instead."
        )
