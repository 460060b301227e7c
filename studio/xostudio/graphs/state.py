"""The state of the graphs page: the open model and its solution, the step, the tab and the selection."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from xograph import Estimate, Model
from xograph.internal.solving import fits_model

from ..readers.lesson import Paragraph
from ..shell.state import Mistake, PageState, Request
from .documents.document import Document
from .documents.gallery import BUILT_IN, Gallery
from .documents.lesson_progress import LessonProgress, unstaged
from .documents.solved import Settings, SolvedModel, solve_document
from .editing.sketch import Key, Sketch

TABS = ("Model", "Inspect", "Maths", "Question", "Diagnose", "Structure", "Text")


class Version(NamedTuple):
    document: Document
    settings: Settings
    selection: tuple[Key, ...]


@dataclass(frozen=True, eq=False)
class GraphState(PageState):
    solved: SolvedModel
    position: int = 0  # the frame on view
    tab: str = "Model"
    selection: tuple[Key, ...] = ()
    selections: int = 0  # how many of the canvas's own selections have arrived
    picked: tuple[int, ...] = ()  # a node of the tree, or a message's two ends
    question: str = ""
    pair: tuple[str, str] = ("", "")  # the axes of the error ellipse
    direction: int = 0  # which free direction is lit
    hinted: bool = False  # the selection is a hint's
    tuned: bool = False  # one of the example's controls has been moved
    renaming: int = 0  # counts requests to put the cursor in the name
    gallery: Gallery = BUILT_IN
    reading: LessonProgress = field(default_factory=LessonProgress)

    @property
    def sketch(self) -> Sketch:
        return self.solved.document.sketch

    @property
    def known(self) -> dict[str, Estimate]:
        return {name: self.solved.trace.solution[name] for name in self.solved.document.model.variable_names}

    @property
    def paragraph(self) -> Paragraph | None:
        """The lesson's open one."""
        paragraphs, reading = self.solved.document.lesson.paragraphs, self.reading
        return paragraphs[reading.place] if reading.place < len(paragraphs) and not reading.writing else None

    @property
    def predicting(self) -> bool:
        """Whether an exercise awaits its answer."""
        return self._reads("exercise") and self.reading.place not in self.reading.guesses

    @property
    def shows_answer(self) -> bool:
        """Whether the first frame shows the final estimates. An example or a lesson holds them back until touched."""
        if self.paragraph and self.paragraph.kind != "prose":
            return not self.predicting
        document = unstaged(self.solved).document
        fresh = document.example or (self.paragraph and not document.modified)
        return not fresh or self.tab != "Model" or self.tuned

    @property
    def version(self) -> Version:
        return Version(self.solved.document, self.solved.settings, self.selection)

    def restored(self, version: Version) -> "GraphState":
        before = self.solved.document
        state = self.showing(solve_document(version.document, version.settings)).selecting(version.selection)
        state = state if list(before.sketch.nodes) == list(state.sketch.nodes) else state.at(0)
        return state.with_effects(fit=before.model.title != state.sketch.title or "if needed")

    def synced(self, before: "GraphState", position: int) -> "GraphState":
        count = len(self.solved.animation.frames)
        moved = (
            self.position != before.position or count != len(before.solved.animation.frames) or "fit" in self.effects
        )
        if "seek" in self.effects or (moved and self.solved is not before.solved):
            return self
        return replace(self, position=min(position, count - 1))

    def refusing(self, request: Request, reason: str) -> "GraphState":
        """A mistake is explained in its field, if it has one. Only the Text tab does so while the user is typing."""
        if not request.field:
            return replace(self, problem=reason)
        quiet = request.live and request.name != "retype"
        return replace(self, mistake=None if quiet else Mistake(request.field, request.arguments[-1], reason))

    def selecting(self, keys: Sequence[Key]) -> "GraphState":
        present = tuple(key for key in dict.fromkeys(keys) if key in self.sketch.nodes)
        return replace(self, selection=present, picked=(), hinted=False).with_effects(select=present)

    def at(self, position: int) -> "GraphState":
        return replace(self, position=position).with_effects(seek=position)

    def showing(self, solved: SolvedModel) -> "GraphState":
        """Keeps the step if the timeline is as it was, and otherwise the stage. A stage's last frame stays its last."""
        old, new = ([frame.stage for frame in each.animation.frames] for each in (self.solved, solved))
        stage, position = old[self.position], self.position
        if old != new or solved.settings != self.solved.settings:
            frames = [k for k, each in enumerate(new) if each == stage] or [len(new) - 1]
            position = frames[0 if old[position + 1 :][:1] == [stage] else -1]
        same_tree = solved.trace.tree.nodes == self.solved.trace.tree.nodes
        reading = self.reading
        if solved.document.lesson_text != self.solved.document.lesson_text:
            place = reading.place if reading.writing else solved.document.attempt or 0
            reading = LessonProgress(place, writing=reading.writing)
        state = replace(self, solved=solved, position=position, reading=reading).selecting(self.selection)
        return replace(state, picked=self.picked if same_tree else ())

    def edited(self, change: Sketch | Model, settings: Settings | None = None) -> "GraphState":
        """One step to undo. Messages sent by hand stay for as long as the graph does."""
        old = self.solved.document
        if change is old.sketch or (document := old.edited(change)).text == old.text:
            return self
        return self.revised(document, settings or self.solved.settings)

    def revised(self, document: Document, settings: Settings) -> "GraphState":
        old, settings = self.solved.document, settings.fitted(document)
        attempting = self._reads("challenge") and document.start is not None
        document = document.with_(attempt=self.reading.place if attempting else None)
        regrouped = document.aggregation.groups != old.aggregation.groups
        if regrouped or not fits_model(self.solved.trace.tree, document.model):
            return self.showing(solve_document(document, replace(settings, sent=()))).with_undo(self)
        like = self.solved if settings == self.solved.settings else None
        return self.showing(solve_document(document, settings, like)).with_undo(self)

    def opening(self, solved: SolvedModel, position: int = 0) -> "GraphState":
        lasting = ("Text",) if solved.document.lesson.paragraphs else ("Text", "Diagnose", "Structure")
        tab, reading = self.tab if self.tab in lasting else "Model", LessonProgress(solved.document.attempt or 0)
        fresh = GraphState(solved, position, tab, selections=self.selections, gallery=self.gallery, reading=reading)
        return fresh.with_undo(self).with_effects(select=(), fit=True)

    def _reads(self, kind: str) -> bool:
        return self.paragraph is not None and self.paragraph.kind == kind
