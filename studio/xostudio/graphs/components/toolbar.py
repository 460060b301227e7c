"""Choosing the model, the strategy, the smoother and the root."""

from functools import partial
from typing import Any

import panel as pn
import param

from xograph import STRATEGIES

from ...formatting import shortened
from ...shell.theme import select
from ..documents.solved import BY_HAND
from ..session import Session
from .gallery import gallery_button
from .panels import Menu

SMOOTHERS = {"RTS": "rts", "two-filter": "two-filter", BY_HAND: BY_HAND}
OWN, LAST, CENTRE, SEVERAL = "", "last", "centre", "several"  # a named root's value is its name after a colon


class Toolbar(pn.viewable.Viewer):
    def __init__(self, session: Session, menu: Menu) -> None:
        super().__init__()
        self._session, self._menu, self._example = session, menu, select("Example", 9)
        self._example.styles |= {"flex": "99 1 auto", "max-width": "16rem"}  # it takes what room there is
        self._gallery = gallery_button(session)
        self._strategy, self._method, self._root = select("Strategy", 7.6), select("Smoother", 7), select("Root", 9.2)
        self._strategy.options, self._method.options = [*STRATEGIES, BY_HAND], SMOOTHERS
        self._mirroring = False
        self._mirror()
        session.param.watch(lambda _: self._mirror(), "state")
        for widget in self._example, self._strategy, self._method, self._root:
            widget.param.watch(self._chosen, "value")

    def __panel__(self) -> pn.viewable.Viewable:
        gap = pn.Spacer(margin=0, styles={"flex": "1"})
        widgets = self._gallery, self._example, self._menu, gap, self._strategy, self._method, self._root
        return pn.FlexBox(*widgets, gap="0.4rem 0.45rem", align_items="flex-end", sizing_mode="stretch_width")

    def _mirror(self) -> None:
        """Make the controls say what is on show, also after a request that failed."""
        document, settings = self._session.state.solved.document, self._session.state.solved.settings
        gallery = self._session.state.gallery
        examples: dict[str, str] = {}
        for name, entry in gallery.entries.items():
            examples[entry.title + f" ({name})" * (entry.title in examples)] = name
        title = shortened(document.title, 40)
        own = {} if document.example in gallery.entries else {f"{title} {'(yours)' * (title in examples)}": OWN}
        roots = {"(last variable)": LAST, "(centre of the tree)": CENTRE}
        roots |= {f"{name} ": f":{name}" for name in document.graph.names}
        root = CENTRE if settings.centred else LAST if settings.root is None else f":{settings.root}"
        if isinstance(settings.root, tuple):
            roots[f"({len(settings.root):,} nodes)"] = SEVERAL
            root = CENTRE if settings.centred else SEVERAL
        self._mirroring = True
        self._example.param.update(options=own | examples, value=OWN if own else document.example)
        self._root.param.update(options=roots, value=root)
        self._strategy.value, self._method.value = settings.strategy, settings.method
        self._mirroring = False

    def _chosen(self, event: param.parameterized.Event) -> None:
        value = event.new
        if self._mirroring or value == OWN:
            return
        changes: dict[str, Any] = {"strategy" if event.obj is self._strategy else "method": value}
        if event.obj is self._root:
            changes = {"centred": value == CENTRE}
            changes |= {} if value in (CENTRE, SEVERAL) else {"root": None if value == LAST else value[1:]}
        action = ("open_example", value) if event.obj is self._example else ("change", changes)
        pn.state.execute(partial(self._session.do, *action))
