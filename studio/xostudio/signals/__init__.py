"""The page of signals: models of a time series, their fit, and their plots."""
