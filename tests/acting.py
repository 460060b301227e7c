"""Acting on a session as the page does, without a browser."""

import asyncio
import json
from pathlib import Path

import xograph
from xostudio.graphs.documents import persistence
from xostudio.graphs.documents.solved import solved_example
from xostudio.graphs.plots.choices import choices
from xostudio.graphs.plots.views import view_data
from xostudio.graphs.state import GraphState
from xostudio.graphs.tabs.registry import open_tab
from xostudio.graphs.view import new_session


class User:
    """`user.add_variable((0, 0))` does that action, and returns the state."""

    def __init__(self, start="blank"):
        model = xograph.load(start) if isinstance(start, Path) else start
        self.session = new_session(
            GraphState(solved_example(start) if isinstance(start, str) else persistence.opened("", model)[0])
        )

    def __getattr__(self, name):
        def act(*arguments, **about):
            asyncio.run(self.session.do(name, *json.loads(json.dumps(arguments)), **about))
            return self.state

        return act

    @property
    def state(self):
        return self.session.state

    @property
    def solution(self):
        return self.state.solved.trace.solution


def words(element):
    return element if isinstance(element, str) else " ".join(map(words, element[2:]))


def said(state):
    return " ".join(map(words, open_tab(state).body))


def draw_every_plot(solved):
    """What the browser would get of each, by title."""
    drawn = {title: view_data(title, choice, solved) for title, choice in choices(solved).items()}
    drawn = json.loads(json.dumps(drawn, allow_nan=False))
    assert drawn
    return drawn
