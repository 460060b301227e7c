"""Formatting numbers, estimates and lists of names for display."""

from collections.abc import Sequence
from math import floor, isfinite, log10

from xograph import Decision, Estimate

FINITE_STATUSES = {"estimated": "estimated", "exact": "exact", "unknown": "tied"}
PLUS_MINUS = "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}"


def listed(names: Sequence[str], most: int = 4) -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def shortened(name: str, most: int = 28) -> str:
    """Long names often differ only at the end, so that is kept."""
    return name if len(name) <= most else f"{name[: most - 5]}…{name[-4:]}"


def braced(members: Sequence[str]) -> str:
    """An aggregate's name."""
    names = [shortened(name) for name in members]
    shown = ", ".join(names if len(names) <= 4 else [*names[:2], "…", names[-1]])
    return "{" + shown + "}" if len(names) > 1 else shown


def number_text(value: float, digits: int = 4) -> str:
    if not isfinite(value):
        return "?"
    text = f"{value:.0f}" if 10**digits <= abs(value) < 1e7 else f"{value + 0.0:.{digits}g}"
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-").replace("-", "−")


def component(name: str, index: int, dim: int) -> str:
    return name if dim == 1 else f"{name}[{index}]"


def value_text(estimate: Estimate, index: int) -> str:
    """One component, to the digits that its standard deviation warrants."""
    mean, sd = estimate.mean[index], estimate.sd[index]
    if estimate.status[index] == "unknown":
        return "unknown"
    if estimate.status[index] == "exact":
        return f"exactly {mean:.6g}".replace("-", "−")
    if not (isfinite(mean) and isfinite(sd)):
        return "lost to rounding"
    if 1e-5 <= sd < 1e7 and abs(mean) < 1e12:
        places = max(0, 1 - floor(log10(sd)))
        return f"{round(mean, places) + 0:.{places}f}{PLUS_MINUS}{sd:.{places}f}".replace("-", "−")
    return f"{mean:.6g}{PLUS_MINUS}{sd:.2g}".replace("-", "−")


def decision_text(decision: Decision) -> str:
    if decision.state is None:
        return "unknown"
    if decision.status == ("unknown",):
        best = [state for state, score in zip(decision.states, decision.scores, strict=True) if score == 0]
        return f"tied between {listed([f'“{shortened(state)}”' for state in best], 3)}"
    return f"{'certainly' if decision.status == ('exact',) else 'most likely'} “{shortened(decision.state)}”"


def estimate_text(estimate: Estimate) -> str:
    if isinstance(estimate, Decision):
        return decision_text(estimate)
    parts = [value_text(estimate, index) for index in range(min(len(estimate.status), 4))]
    if len(estimate.status) == 1 or set(estimate.status) == {"unknown"}:
        return parts[0]
    return f"({', '.join(parts + ['…'] * (len(estimate.status) > 4))})"
