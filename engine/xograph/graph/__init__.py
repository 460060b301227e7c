"""The `Model` class, linear expressions, and the model file format."""
