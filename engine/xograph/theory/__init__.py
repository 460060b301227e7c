"""Each paper's own results, one module a paper. Import the one you need: `from xograph.theory import reciprocal`."""
