"""What the plot can show of a solved model, as plain data."""
