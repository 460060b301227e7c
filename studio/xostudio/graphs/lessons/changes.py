"""Applying and reverting the cues that change the model or the toolbar's settings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from math import isclose
from typing import Any

from xograph import STRATEGIES, ModelError
from xograph.internal.support import quote, suggest

from ...formatting import number_text
from ...readers.lesson import CHANGES, Cue, Fault
from ...readers.matrix import read_matrix
from ..documents.document import Document
from ..documents.example_controls import controlled_origin, with_control
from ..documents.lesson_progress import Staged
from ..documents.solved import Settings, SolvedModel, solve_document
from ..editing import fields
from ..editing.sketch import Relation, TableNode
from . import naming

SETTINGS = ("strategy", "smoother", "root")
EDITS = ("off", "on", "exact", "noise", "reading")
_FORMS = {"set": ("=", "step = 100"), "noise": ("*×", "o1 * 2"), "reading": ("=", "o1 = 3.5")}


@contextmanager
def collecting_faults(faults: list[Fault], line: int) -> Iterator[None]:
    """Records a `ModelError` as a fault on this line of the lesson, and carries on."""
    try:
        yield
    except ModelError as error:
        faults.append(Fault(line, str(error)))


def change_faults(document: Document, cues: Sequence[Cue]) -> list[Fault]:
    """Why these changes cannot be made, found without making them."""
    faults: list[Fault] = []
    for cue in cues:
        with collecting_faults(faults, cue.line):
            (_control_position if cue.word == "set" else _setting if cue.word in SETTINGS else _edited)(cue, document)
    return faults


def staged(solved: SolvedModel, cues: Sequence[Cue], faults: list[Fault], start: Document | None = None) -> Staged:
    """With these changes made to the open document, or to `start`. Controls go first, since an edit ends them."""
    document, settings = start or solved.document, solved.settings
    replaced: dict[str, Relation] = {}
    for cue in sorted(cues, key=lambda cue: cue.word != "set"):
        with collecting_faults(faults, cue.line):
            if cue.word == "set":
                document, settings = with_control(document, settings, *_control_position(cue, document))
            elif cue.word in SETTINGS:
                settings = replace(settings, **_setting(cue, document), sent=())
            else:
                nodes = _edited(cue, document)
                replaced = {node.name: document.sketch.relation(node.name) for node in nodes} | replaced
                document = _with_nodes(document, nodes)
    document = document.with_(start=None) if start else document
    made = solved
    with collecting_faults(faults, cues[0].line if cues else 0):
        made = solved_again(solved, document, settings)
    return Staged(
        made.document, made.settings, made.trace, made.animation, made.scene, solved, tuple(replaced.values())
    )


def reverted(stage: Staged, solved: SolvedModel) -> SolvedModel:
    """`solved` without the stage's changes. Whatever the visitor has changed since then stays."""
    return stage.base if solved is stage else solved_again(solved, *without(stage, solved.document, solved.settings))


def without(stage: Staged, document: Document, settings: Settings) -> tuple[Document, Settings]:
    """The document and settings with the stage's changes undone, except where the visitor has changed them since."""
    if document is stage.document and settings == stage.settings:
        return stage.base.document, stage.base.settings
    left, now = stage.document.sketch, document.sketch.nodes
    untouched = (old for old in stage.replaced if old.key in now and now[old.key].same_numbers(left[old.key]))
    document = _with_nodes(document, [replace(old, at=now[old.key].at) for old in untouched])
    first, second = stage.base.document.lineage, stage.document.lineage
    for name, _, values in first.example.controls if first and second else ():
        assert first and second
        if document.origin and first.values[name] != second.values[name] == document.origin.values.get(name):
            document, settings = with_control(document, settings, name, values.index(first.values[name]))
    was, became = asdict(stage.base.settings), asdict(stage.settings)
    back = {name: was[name] for name, value in asdict(settings).items() if value == became[name] and name != "sent"}
    return document, replace(settings, **back)


def solved_again(solved: SolvedModel, document: Document, settings: Settings) -> SolvedModel:
    """Solves the document, reusing the tree and the scene of `solved` where they still fit."""
    settings = settings.fitted(document)
    if document is solved.document and settings == solved.settings:
        return solved
    alike = document.same_graph(solved.document) and document.aggregation.groups == solved.document.aggregation.groups
    if alike and settings == solved.settings:
        return solve_document(document, settings, like=solved)
    return solve_document(document, settings if alike else replace(settings, sent=()))


def _with_nodes(document: Document, nodes: Sequence[Relation]) -> Document:
    """An example stays an example, and so is not kept as the visitor's work."""
    if not nodes:
        return document
    return document.edited(document.sketch.with_nodes(*nodes)).with_(example=document.example, work=document.work)


def _sides(cue: Cue) -> list[str]:
    signs, sample = _FORMS[cue.word]
    sides = naming.split(cue.rest, signs)
    if len(sides) != 2 or not all(sides):
        raise ModelError(f"{quote(cue.rest)} is not in the form that @{cue.word} takes. Write it as {sample}.")
    return sides


def _control_position(cue: Cue, document: Document) -> tuple[str, int]:
    name, text = _sides(cue)
    control = naming.control(name, document)
    controlled_origin(document)
    values: list[Any] = list(control.values)
    if isinstance(values[0], str):
        return control.name, values.index(naming.one_of(text, values, "choice"))
    wanted = typed_number(text)
    nearest = min(values, key=lambda value: abs(value - wanted))
    if not isclose(nearest, wanted, rel_tol=1e-5):  # the slider shows six digits
        raise ModelError(f"{quote(control.label)} does not stop at {text}. The nearest is {number_text(nearest, 6)}.")
    return control.name, values.index(nearest)


def _setting(cue: Cue, document: Document) -> dict[str, Any]:
    if cue.word == "strategy":
        return {"strategy": naming.one_of(cue.rest, STRATEGIES, "strategy")}
    if cue.word == "smoother":
        return {"method": naming.one_of(cue.rest, ("rts", "two-filter"), "smoother")}
    if cue.rest in ("centre", "center"):
        return {"centred": True}
    names = tuple(dict.fromkeys(key[2:] for key in naming.nodes(cue.rest, document)))
    return {"root": names if len(names) > 1 else names[0], "centred": False}


def edited_keys(cues: Sequence[Cue], document: Document) -> list[str]:
    keys: list[str] = []
    for cue in (cue for cue in cues if cue.word in EDITS):
        with collecting_faults([], cue.line):
            keys += naming.nodes(_sides(cue)[0] if cue.word in _FORMS else cue.rest, document, "o")
    return keys


def _edited(cue: Cue, document: Document) -> list[Relation]:
    if cue.word not in EDITS:
        raise ModelError(f"There is no change {quote(cue.word)}. {suggest(cue.word, CHANGES)}")
    names, text = _sides(cue) if cue.word in _FORMS else (cue.rest, "")
    sketch = document.sketch
    nodes = [sketch.relation(key[2:]) for key in naming.nodes(names, document, "o")]
    if cue.word in ("off", "on"):
        return [fields.switched(node, on=cue.word == "on") for node in nodes]
    if table := next((node for node in nodes if isinstance(node, TableNode)), None):
        raise ModelError(f"{quote(table.name)} is a table, with no readings or noise. Switch it off instead.")
    if cue.word == "exact":
        return [fields.made_exact(node, True) for node in nodes]
    if cue.word == "reading":
        return [fields.set_readings(node, text) for node in nodes]
    factor = typed_number(text)
    if not 0 <= factor <= 1e12:
        raise ModelError(f"The factor is {quote(text)}. Give a number from 0 to 1e12.")
    noises = (
        node.noise._replace(values=node.noise.values * factor ** (1 + (node.noise.kind == "cov"))) for node in nodes
    )
    return [replace(node, noise=noise) for node, noise in zip(nodes, noises, strict=True)]


def typed_number(text: str) -> float:
    try:
        return float(read_matrix(text, shape=(1, 1)).item())
    except ValueError:
        raise ModelError(f"{quote(text)} is not one number. Write it as 2.5, say.") from None
