"""The page: one session, and the views that follow it."""

import json
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import panel as pn
import param

from xograph import ModelError

from .actions.resuming import bookmark
from .canvas.component import Player
from .session import Session
from .state.desk import Desk
from .views.components import Charts, Menu, Side, menu_status
from .views.frame import framed, resend
from .views.lesson import LessonColumn
from .views.plot import Plot
from .views.toolbar import Toolbar

VIEWS = Path(__file__).parent / "views"
FOR_THE_MENU = {"link", "download"}


def page(first: Desk) -> pn.Template:
    """Opens on the example that the address names, or else on `first`."""
    desk = replace(first, cues={})
    if requested := pn.state.session_args.get("example", [b""])[0].decode(errors="replace"):
        try:
            desk = Desk(first.gallery.show(requested), gallery=first.gallery)
        except ModelError as error:
            desk = replace(desk, problem=str(error))
    session = Session(desk, pn.state.curdoc.session_context if pn.state.curdoc else None)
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
    styles = [VIEWS / f"{name}.css" for name in ("marks", "readout", "page", "presenting")]
    return framed("Graphs", session, VIEWS / "page.html", styles, panels)


def _connect(session: Session, player: Player, side: Side, lesson: LessonColumn, menu: Menu, charts: Charts) -> None:
    """Actions come from the scripts, and each new desk goes back to them."""
    serial = count()  # so that an equal film still counts as a change

    def publish(before: Desk | None) -> None:
        desk, (sheet, overlay, column) = session.desk, session.sheet
        cues = {key: value for key, value in desk.cues.items() if key not in FOR_THE_MENU}
        cues |= {"heard": desk.heard} if cues else {}
        if before is None or desk.show is not before.show:
            head = json.dumps({"serial": next(serial), "start": desk.position, "cues": cues})
            player.param.update(film=f'{head[:-1]},"film":{desk.show.as_json}}}', overlay=overlay)
            menu.status = menu_status(desk)
        else:
            player.overlay = overlay
            if cues:
                player._send_msg(cues)
        resend(side, sheet=sheet)
        resend(lesson, sheet=column)
        menu.bookmark = json.dumps(bookmark(desk))
        if FOR_THE_MENU & desk.cues.keys():
            menu._send_msg(dict(desk.cues))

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
    session.param.watch(lambda event: publish(event.old), "desk")
    session.param.watch(lambda event: player.param.update(spotlight=event.new), "hovered")
    player.param.watch(lambda event: session.param.update(hovered=event.new), "hovered")
    player.param.watch(stepped, "position")
    for component in player, side, lesson, menu, charts:
        component.on_msg(receive)
