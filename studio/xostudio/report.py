"""A solution as a table for the terminal."""

from unicodedata import combining, east_asian_width

from xograph import Decision, Model, Solution
from xograph.errors import counted
from xograph.graph.families import Tables

from .wording import FINITE_STATUSES, component, listed


def printable(text: str) -> str:
    """Users' text with its control characters spelled out, so that it cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def contradiction(solution: Solution) -> str:
    names = listed(solution.conflicts, most=12)
    if solution.conflicts and isinstance(solution._model._o.find(solution.conflicts[0])[0], Tables):
        return f"The zeros in {names} leave no configuration possible. Raise some of them."
    if len(solution.conflicts) == 1:
        return f"The exact rows of {names} cannot all hold. Correct them, or give them noise."
    return f"The observations {names} contradict each other. Correct one, or give it noise."


def table(model: Model, solution: Solution) -> str:
    continuous, finite = bool(model._dims().any()), bool(model._states().any())
    rows = [("variable", "status", "estimate", " or ".join(["sd"] * (continuous or not finite) + ["margin"] * finite))]
    for name in model.variable_names:
        estimate = solution[name]
        if isinstance(estimate, Decision):
            status, margin = FINITE_STATUSES[estimate.status[0]], f"{estimate.margin:.6g}".replace("inf", "-")
            rows.append((printable(name), status, printable(estimate.state or ""), margin))
            continue
        for index, (status, mean, sd) in enumerate(zip(estimate.status, estimate.mean, estimate.sd, strict=True)):
            numbers = ("-", "-") if status == "unknown" else (f"{mean:.10g}", f"{sd:.6g}")
            rows.append((printable(component(name, index, len(estimate.mean))), status, *numbers))
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = [printable(model.title), ""] if model.title else []
    for row in rows:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        lines.append(f"{row[0]}{gaps[0]}  {row[1]}{gaps[1]}  {gaps[2]}{row[2]}  {gaps[3]}{row[3]}")
    tree = solution.tree
    figures = f"{counted(tree.fill_count, 'fill edge')}, largest node {tree.largest}, cost {tree.cost:,}"
    fit = [
        f"chi-square      {solution.chi_square:.10g}, from {counted(solution.dof, 'innovation')}",
        f"parity checks   {solution.parity_checks}",
    ]
    return "\n".join(
        [
            *lines,
            "",
            f"log-likelihood  {solution.log_likelihood:.10g}",
            *fit * (continuous or not finite),
            f"method          {solution.method}",
            f"tree            {tree.strategy}: {figures}",
        ]
    )


def _width(text: str) -> int:
    return len(text) if text.isascii() else sum(0 if combining(c) else 1 + (east_asian_width(c) in "WF") for c in text)
