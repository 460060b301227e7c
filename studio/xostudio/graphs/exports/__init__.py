"""A model, its estimates and its picture, for use in other programs."""
