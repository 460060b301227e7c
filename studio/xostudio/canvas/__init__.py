"""The SVG player, and the film that it plays."""
