"""Restoring images: the models, the page, and what `xograph restore` shares with it."""
