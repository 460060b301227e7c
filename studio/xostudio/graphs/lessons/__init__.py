"""Evaluating a lesson on the open model: its formulas, cues, exercises and challenges."""
