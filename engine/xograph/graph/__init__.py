"""The model: variables, observations and their file format."""
