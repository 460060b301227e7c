"""Acting on a session as the page does, without a browser."""

import asyncio
import json
from pathlib import Path

import xograph
from xostudio.plots import bands
from xostudio.plots.charts import view_data
from xostudio.plots.choices import choices
from xostudio.session import Session
from xostudio.sheets.tabs import sheet_of
from xostudio.state import keeping
from xostudio.state.desk import Desk
from xostudio.state.show import example_show


class User:
    """`user.add_variable((0, 0))` does that action, and returns the desk."""

    def __init__(self, start="blank"):
        model = xograph.load(start) if isinstance(start, Path) else start
        self.session = Session(Desk(example_show(start) if isinstance(start, str) else keeping.opened("", model)[0]))

    def __getattr__(self, name):
        def act(*arguments, **about):
            asyncio.run(self.session.do(name, *json.loads(json.dumps(arguments)), **about))
            return self.desk

        return act

    @property
    def desk(self):
        return self.session.desk

    @property
    def solution(self):
        return self.desk.show.trace.solution


def words(element):
    return element if isinstance(element, str) else " ".join(map(words, element[2:]))


def said(desk):
    return " ".join(map(words, sheet_of(desk).body))


def draw_every_plot(show):
    """What the browser would get of each, by title."""
    drawn = {}
    for title, choice in choices(show).items():
        if isinstance(choice, bands.Axis):
            drawn[title] = json.loads(json.dumps(bands.table(show, choice), allow_nan=False))
        else:
            data = view_data(choice() if callable(choice) else choice, show)
            drawn[title] = json.loads(json.dumps(data, allow_nan=False))
    assert drawn
    return drawn
