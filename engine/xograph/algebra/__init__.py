"""Observations and the primitives on them."""
