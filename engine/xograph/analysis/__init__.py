"""Analyses beyond the estimates: weights, residuals, posterior draws and simulated data."""
