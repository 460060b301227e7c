"""The stages from a table's bytes to a series: text, a grid of cells, a table, then its times and values."""
