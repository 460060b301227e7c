"""The Panel components of the graphs page."""
