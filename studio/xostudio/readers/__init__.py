"""Readers of what users type and upload: tables, images, matrices, expressions and lessons."""
