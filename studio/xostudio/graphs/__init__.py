"""The graphs page: draw or load a model, and watch it being solved."""
