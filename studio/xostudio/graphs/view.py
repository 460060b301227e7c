"""The page: one session, and the views that follow it."""

import json
from dataclasses import replace
from itertools import count
from typing import Any

import panel as pn
import param

from xograph import ModelError

from ..player.component import Player
from ..shell.frame import framed, resend
from .actions.bookmarks import bookmark
from .components.lesson import LessonColumn
from .components.panels import Charts, Menu, Side, menu_status
from .components.plot import Plot
from .components.toolbar import Toolbar
from .session import Session
from .state import GraphState

FOR_THE_MENU = {"link", "download"}


def page(first: GraphState) -> pn.Template:
    """Opens on the example that the address names, or else on `first`."""
    state = replace(first, cues={})
    if requested := pn.state.session_args.get("example", [b""])[0].decode(errors="replace"):
        try:
            state = GraphState(first.gallery.solved(requested), gallery=first.gallery)
        except ModelError as error:
            state = replace(state, problem=str(error))
    session = Session(state, pn.state.curdoc.session_context if pn.state.curdoc else None)
    player, side = Player(sizing_mode="stretch_both", margin=0), Side(sizing_mode="stretch_both", margin=0)
    menu = Menu(resumes=first.cues.get("resume", False), requested=requested, margin=0, align="end")
    plot, lesson = Plot(session), LessonColumn(sizing_mode="stretch_both", margin=0)
    _connect(session, player, side, lesson, menu, plot.charts)
    menu.param.watch(lambda event: plot.paint(event.new), "theme")

    panels = {
        "toolbar": Toolbar(session, menu),
        "lesson": lesson,
        "player": player,
        "chooser": plot.chooser,
        "charts": plot.charts,
        "side": side,
        "plot": plot,  # last, since Bokeh goes through all earlier ones as it adds each
    }
    styles = ["charts/marks.css", "charts/legend.css", "graphs/view.css", "player/presenting.css"]
    return framed("Graphs", session, "graphs/view.html", styles, panels)


def _connect(session: Session, player: Player, side: Side, lesson: LessonColumn, menu: Menu, charts: Charts) -> None:
    """Actions come from the scripts, and each new state goes back to them."""
    serial = count()  # so that an equal animation still counts as a change

    def publish(before: GraphState | None) -> None:
        state, (sheet, overlay, column) = session.state, session.sheet
        cues = {key: value for key, value in state.cues.items() if key not in FOR_THE_MENU}
        cues |= {"heard": state.heard} if cues else {}
        if before is None or state.solved is not before.solved:
            head = json.dumps({"serial": next(serial), "start": state.position, "cues": cues})
            player.param.update(animation=f'{head[:-1]},"animation":{state.solved.as_json}}}', overlay=overlay)
            menu.status = menu_status(state)
        else:
            player.overlay = overlay
            if cues:
                player._send_msg(cues)
        resend(side, sheet=sheet)
        resend(lesson, sheet=column)
        menu.bookmark = json.dumps(bookmark(state))
        if FOR_THE_MENU & state.cues.keys():
            menu._send_msg(dict(state.cues))

    async def receive(event: Any) -> None:
        message = event.data
        session.position = message.get("position", session.position)
        await session.do(*message["do"], field=message.get("field", ""), live=message.get("live", False))
        if "receipt" in message:
            menu._send_msg({"receipt": message["receipt"]})

    async def stepped(event: param.parameterized.Event) -> None:
        session.position = event.new
        await session.follow()

    publish(None)
    session.param.watch(lambda event: publish(event.old), "state")
    session.param.watch(lambda event: player.param.update(spotlight=event.new), "hovered")
    player.param.watch(lambda event: session.param.update(hovered=event.new), "hovered")
    player.param.watch(stepped, "position")
    for component in player, side, lesson, menu, charts:
        component.on_msg(receive)
