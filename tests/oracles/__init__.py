"""Independent answers, and the random models on which they judge the engine."""
