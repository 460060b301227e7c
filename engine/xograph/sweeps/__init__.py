"""Schedules on a tree, running them, and what they yield."""
