"""The quick route: Cholesky's method on the information matrix, for large models on which that is shown to be safe."""
