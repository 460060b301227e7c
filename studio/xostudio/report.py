"""A solution as a table for the terminal."""

from math import isnan

from xograph import Decision, Model, Solution
from xograph.errors import counted
from xograph.graph.families import Tables
from xograph.printing import Block, printable
from xograph.sweeps.filtering import is_in_time, seen_summary, seen_text

from .formatting import component, listed


def alerts(solution: Solution) -> list[str]:
    return [*([] if solution.consistent else [contradiction(solution)]), *solution.warnings]


def remarks(solution: Solution) -> list[str]:
    """What a command says beside the numbers, as the page does above them."""
    return [*solution.notes, *(f"warning: {warning}" for warning in solution.warnings)]


def contradiction(solution: Solution) -> str:
    names = listed(solution.conflicts, most=12)
    if solution.conflicts and isinstance(solution._model._o.find(solution.conflicts[0])[0], Tables):
        return f"The zeros in {names} leave no configuration possible. Raise some of them."
    if len(solution.conflicts) == 1:
        return f"The exact rows of {names} cannot all hold. Correct them, or give them noise."
    return f"The observations {names} contradict each other. Correct one, or give it noise."


def table(model: Model, solution: Solution) -> str:
    continuous, finite = bool(model._dims().any()), bool(model._states().any())
    rows = [solution._heads]
    for name in model.variable_names:
        estimate = solution[name]
        if isinstance(estimate, Decision):
            rows.append((name, *estimate._cells(0)))
            continue
        for index, (status, mean, sd) in enumerate(zip(estimate.status, estimate.mean, estimate.sd, strict=True)):
            numbers = ("-", "-") if status == "unknown" else (f"{mean:.10g}", f"{sd:.6g}")
            rows.append((component(name, index, len(estimate.mean)), status, *numbers))
    lines = ([printable(model.title), ""] if model.title else []) + Block(rows, numeric=2).lines()
    tree = solution.tree
    figures = f"{counted(tree.fill_count, 'fill edge')}, largest node {tree.largest}, cost {tree.cost:,}"
    fit = [
        f"chi-square      {solution.chi_square:.10g}, from {counted(solution.dof, 'innovation')}",
        f"parity checks   {solution.parity_checks}",
    ]
    if solution._totals_withheld:
        fit = ["chi-square      withheld", "parity checks   withheld"]
    height = solution.log_likelihood
    return "\n".join(
        [
            *lines,
            "",
            f"log-likelihood  {'withheld' if isnan(height) else format(height, '.10g')}",
            *fit * (continuous or not finite),
            f"method          {solution.method}",
            f"tree            {tree.strategy}: {figures}",
            *(_seen(model, solution) if solution.method == "filter" else []),
        ]
    )


def _seen(model: Model, solution: Solution) -> list[str]:
    """In order of time one sentence tells it all."""
    tree = solution.tree
    if is_in_time(tree):
        return ["", seen_summary(tree)]
    rows = [(name, seen_text(tree, v)) for v, name in enumerate(model.variable_names)]
    return ["", seen_summary(tree), "", *Block([("variable", "has seen"), *rows]).lines()]
