"""The actions of the graphs page. Each takes the state and the browser's arguments, and returns the next state."""

from . import bookmarks, edits, example_controls, files, lessons, navigation
from .registry import ACTIONS

__all__ = ["ACTIONS", "bookmarks", "edits", "example_controls", "files", "lessons", "navigation"]
