"""The cards of the gallery, and their pictures."""
