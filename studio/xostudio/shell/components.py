"""The components that pages share: their base class, the menu, the notices, a panel of controls and a select."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from ..assets import esm, text
from .session import S, Session
from .theme import select

OWN = ""  # in a select of examples or samples, the value of the visitor's own model or file


class Component(JSComponent):
    """A view of a session, which a script draws. A subclass names the script, and sets its parameters in `sync`.

    The script sends `{do: [action, ...arguments], field, live}`, and gets a `receipt` back if it adds one.
    Panel gives the container the subclass's name as a CSS class, such as "tab-panel", which its styles may match.
    """

    effects: ClassVar[tuple[str, ...]] = ()  # those of a state that the script gets, as a message

    def __init__(self, session: Session, **params: Any) -> None:
        super().__init__(**{"margin": 0, "sizing_mode": "stretch_both"} | params)
        self._session = session
        self.sync(session)
        session.param.watch(self._update, "state")
        self.on_msg(self.receive)

    def sync(self, session: Session) -> None:
        """Sets the parameters from the session's state."""

    def _update(self, _: object) -> None:
        self.sync(self._session)
        if effects := {name: each for name, each in self._session.state.effects.items() if name in self.effects}:
            self._send_msg(effects)

    async def receive(self, event: Any) -> None:
        session, message = self._session, event.data
        session.position = message.get("position", session.position)
        try:
            if "piece" in message:
                session.upload.add(message["start"], message["piece"])
            elif "cancel" in message:
                session.cancel()
            else:
                await session.do(*message["do"], field=message.get("field", ""), live=message.get("live", False))
        finally:
            if "receipt" in message:
                self._send_msg({"receipt": message["receipt"]})


class Menu(Component):
    """Open, Export, Undo, Redo, the theme and Help. A page with more items names its own script in a subclass."""

    exports = param.Dict({}, doc="For the words of each, an action and its arguments")
    help = param.Dict({}, doc="How to do each thing")
    accept = param.String(doc="For the file chooser")
    limit = param.Integer(doc="The most bytes in a file")
    can_undo = param.Boolean()
    can_redo = param.Boolean()

    effects: ClassVar[tuple[str, ...]] = ("download",)
    _esm = esm("shell/menu.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "shell/menu.css")]

    def __init__(self, session: Session, **params: Any) -> None:
        files = {"accept": session.upload.accept, "limit": session.upload.limit}
        super().__init__(session, sizing_mode=None, align="end", **files, **params)

    def sync(self, session: Session) -> None:
        self.can_undo, self.can_redo = map(bool, session.state.history)


class Notices(Component):
    busy = param.String(allow_refs=True)
    problem = param.String()

    _esm = esm("shell/notices.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "shell/notices.css")]

    def sync(self, session: Session) -> None:
        self.problem = session.state.problem


class Controls(Component):
    """Shows the session's markup named "controls"."""

    markup = param.String(doc="JSON")

    _esm = esm("shell/markup.js")
    _stylesheets: ClassVar = [text("assets/controls.css", "shell/markup.css")]

    def sync(self, session: Session) -> None:
        self.markup = session.markup["controls"]


def action_select(
    session: Session[S],
    label: str,
    rems: float,
    options: Callable[[S], tuple[Any, Any]],
    action: Callable[[Any], tuple[Any, ...]],
) -> pn.widgets.Select:
    """A select that shows a state's `options` and value, also after a refusal. A choice runs its `action`."""
    widget, showing = select(label, rems), False

    def show(_: object = None) -> None:
        nonlocal showing
        showing = True
        widget.param.update(dict(zip(("options", "value"), options(session.state), strict=True)))
        showing = False

    def chosen(event: param.parameterized.Event) -> None:
        if not showing and event.new != OWN:
            pn.state.execute(partial(session.do, *action(event.new)))

    show()
    session.param.watch(show, "state")
    widget.param.watch(chosen, "value")
    return widget


def with_own(title: str, options: Mapping[str, str]) -> tuple[dict[str, str], str]:
    """The options and the value of a select while the visitor's own model or file is open."""
    return {title + " (yours)" * (title in options): OWN, **options}, OWN
