"""From a graph to a tree. Nothing here reads a model's numbers."""
