"""Editing a model. A `Sketch` holds it node by node, and each edit returns a new sketch."""
