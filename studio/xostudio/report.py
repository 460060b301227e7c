"""A solution as a table for the terminal."""

from math import isnan

from xograph import Model, SeriesFit, Solution
from xograph.internal.graph import Tables, dims_of, observations_of
from xograph.internal.solving import estimate_lines, seen_lines, totals_withheld, tree_model
from xograph.internal.support import counted, printable

from .formatting import listed


def alerts(solution: Solution) -> list[str]:
    return [*([] if solution.consistent else [contradiction(solution)]), *solution.warnings]


def remarks(solution: Solution | SeriesFit) -> list[str]:
    """What a command says beside the numbers, as the page does above them."""
    return [*solution.notes, *(f"warning: {warning}" for warning in solution.warnings)]


def contradiction(solution: Solution) -> str:
    names = listed(solution.conflicts, most=12)
    observations = observations_of(tree_model(solution.tree))
    if solution.conflicts and isinstance(observations.find(solution.conflicts[0])[0], Tables):
        return f"The zeros in {names} leave no configuration possible. Raise some of them."
    if len(solution.conflicts) == 1:
        return f"The exact rows of {names} cannot all hold. Correct them, or give them noise."
    return f"The observations {names} contradict each other. Correct one, or give it noise."


def table(model: Model, solution: Solution) -> str:
    dims = dims_of(model)
    lines = ([printable(model.title), ""] if model.title else []) + estimate_lines(solution)
    tree = solution.tree
    figures = f"{counted(tree.fill_count, 'fill edge')}, largest node {tree.largest}, cost {tree.cost:,}"
    fit = [
        f"chi-square      {solution.chi_square:.10g}, from {counted(solution.dof, 'innovation')}",
        f"parity checks   {solution.parity_checks}",
    ]
    if totals_withheld(solution):
        fit = ["chi-square      withheld", "parity checks   withheld"]
    height = solution.log_likelihood
    return "\n".join(
        [
            *lines,
            "",
            f"log-likelihood  {'withheld' if isnan(height) else format(height, '.10g')}",
            *fit * (bool(dims.any()) or not len(dims)),
            f"method          {solution.method}",
            f"tree            {tree.strategy}: {figures}",
            *(["", *seen_lines(tree)] if solution.method == "filter" else []),
        ]
    )
