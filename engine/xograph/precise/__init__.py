"""Elimination in as many digits as it takes, for models that floats cannot be trusted with."""
