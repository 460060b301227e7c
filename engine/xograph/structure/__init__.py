"""Graph algorithms that turn a model's graph into a junction tree. Nothing here reads a model's numbers."""
