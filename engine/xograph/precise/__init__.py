"""Elimination in arbitrary-precision decimals, for models too ill-conditioned for floats."""
