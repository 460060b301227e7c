"""The actions of the graphs page. Each takes the state and the browser's arguments, and returns the next state."""

from ...shell.state import actions_in
from . import bookmarks, edits, files, lessons, navigation

ACTIONS = actions_in(*map(vars, (bookmarks, edits, files, lessons, navigation)))
