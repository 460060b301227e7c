"""Serving the pages, to one user or to a class."""
