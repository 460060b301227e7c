"""What a visitor can do. Each action takes the desk and the page's arguments, and returns the next desk."""

from . import changing, keeping, learning, looking, resuming, tuning
from .registry import ACTIONS

__all__ = ["ACTIONS", "changing", "keeping", "learning", "looking", "resuming", "tuning"]
