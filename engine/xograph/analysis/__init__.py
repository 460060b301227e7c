"""Questions about a model beyond its estimates: what they rest on, what fits badly, and what else might be read."""
