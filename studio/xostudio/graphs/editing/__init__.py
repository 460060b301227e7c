"""A model as something to change: single nodes, and edits that each return a new sketch."""
