"""Checking a challenge: whether its goals are met, and whether the reader's edits are allowed."""

import re
from collections.abc import Iterator
from operator import eq, ge, gt, le, lt
from typing import NamedTuple

from xograph import ModelError
from xograph.internal.support import counted, quote, suggest

from ...formatting import listed, shortened
from ...readers.lesson import Fault, Paragraph
from ..documents.solved import SolvedModel
from ..editing import fields
from ..editing.sketch import Relation, Sketch, TableNode
from . import naming
from .changes import collecting_faults
from .formulas import Evaluator, difference, number, value_text
from .optimum import smallest_largest_node
from .quantities import Word

_RELATIONS = {"<=": le, ">=": ge, "≤": le, "≥": ge, "==": eq, "<": lt, ">": gt, "=": eq}
_WANTED = {le: "at most", ge: "at least", lt: "below", gt: "above", eq: "equal to"}
_GOALS = ("tree", "smallest tree", "estimable", "consistent")
_DONE = {"add": "added", "off": "switched off", "exact": "made exact"}


class Check(NamedTuple):
    holds: bool
    words: str


class ChallengeResult(NamedTuple):
    """One check for each goal, then one for each rule that has been broken."""

    checks: list[Check]
    met: bool


def check_challenge(paragraph: Paragraph, evaluator: Evaluator, faults: list[Fault]) -> ChallengeResult:
    document, earlier = evaluator.solved.document, len(faults)
    allowed: dict[str, int] = {}
    for line, _, rest in paragraph.body.cued("allow"):
        with collecting_faults(faults, line):
            found = re.fullmatch(r"(.*?)\s*([0-9]{0,9})", rest)
            assert found
            allowed[naming.one_of(found[1], (*_DONE, "controls"), "allowance")] = int(found[2] or 1)
    start = (document.start or document).sketch
    start = document.lineage.sketch if "controls" in allowed and document.lineage else start
    checks = [Check(False, violation) for violation in _violations(start, document.sketch, allowed)]
    goals: list[Check] = []
    for line, _, rest in paragraph.body.cued("goal"):
        with collecting_faults([] if checks else faults, line):  # a goal may name what the reader has just deleted
            goals.append(_check(rest, evaluator))
    return ChallengeResult(goals + checks, len(faults) == earlier and all(check.holds for check in goals + checks))


def _violations(start: Sketch, now: Sketch, allowed: dict[str, int]) -> Iterator[str]:
    done: dict[str, list[str]] = {}
    rows = 0
    for key in {**start.nodes, **now.nodes}:
        old, new = start.nodes.get(key), now.nodes.get(key)
        if old and new and new.same_numbers(old):
            continue
        edit = "new" if old is None else "deleted" if new is None else "changed"
        if isinstance(new, Relation) and old is None:
            edit, rows = "add", rows + max(len(new.z), 1)
        elif isinstance(old, Relation):
            if new.same_numbers(fields.switched(old, on=False)) if new else "off" in allowed:
                edit = "off"
            elif new and not isinstance(old, TableNode) and new.same_numbers(fields.made_exact(old, True)):
                edit = "exact"
        done.setdefault(edit, []).append(shortened(key[2:]))
    for edit, names in done.items():
        most, verb = allowed.get(edit, 0), _DONE.get(edit, edit.replace("new", "added"))
        if not most:
            yield f"Not allowed: you have {verb} {listed(names)}."
        elif edit == "add" and rows > most:
            yield f"You have added {counted(rows, 'row')}, in {listed(names)}, and may add only {most:,}."
        elif len(names) > most:
            yield f"You have {verb} {listed(names)}, and the limit is {most:,}."


def _check(text: str, evaluator: Evaluator) -> Check:
    solved, goal = evaluator.solved, " ".join(text.lower().split())
    if goal in ("tree", "smallest tree"):
        return _tree(solved, smallest_largest_node(solved.document.sketch) if goal != "tree" else None)
    if goal in _GOALS and not solved.trace.solution.consistent:
        return Check(False, "The data contradict each other.")
    if goal == "consistent":
        return Check(True, "The data are consistent.")
    if goal == "estimable":
        names = [
            name for name in solved.document.model.variable_names if "unknown" in solved.trace.solution[name].status
        ]
        return Check(not names, f"Still unknown: {listed(names)}." if names else "Everything is estimable.")
    for at, depth in naming.outside_quotes(text):
        for sign in (sign for sign in _RELATIONS if not depth and text.startswith(sign, at)):
            return _compared(text[:at].strip(), sign, text[at + len(sign) :], evaluator)
    raise ModelError(f"There is no goal {quote(text)}. {suggest(goal, _GOALS)} A comparison will also do.")


def _tree(solved: SolvedModel, best: int | None) -> Check:
    aggregation = solved.document.aggregation
    if cycles := aggregation.cycle_count:
        return Check(False, f"{counted(cycles, 'cycle')} {'remains' if cycles == 1 else 'remain'}.")
    largest = aggregation.tree(solved.document.model).largest
    words = f"It is a tree, and its largest node handles {counted(largest, 'unknown')}"
    if best is None:
        return Check(True, f"{words}.")
    return Check(largest <= best, f"{words}. " + ("None does better." if largest <= best else f"The best has {best}."))


def _compared(formula: str, sign: str, bound: str, evaluator: Evaluator) -> Check:
    left, right, relation = evaluator.value(formula), evaluator.value(bound), _RELATIONS[sign]
    if relation is eq and (isinstance(left, Word) or isinstance(right, Word)):
        holds = value_text(left) == value_text(right)
    else:
        a, b = number(left), number(right)
        holds = a is not None and b is not None and relation(difference(a, b), 0)
    wanted = f"{_WANTED[relation]} {value_text(right)}".removeprefix("equal to ")
    remark = "as it should be" if relation is eq else f"which is {wanted}"
    return Check(holds, f"{formula} is {value_text(left)}, {remark if holds else f'but should be {wanted}'}.")
