"""Gaussian observations and weight tables, the primitive operations on them, and the elimination kernel."""
