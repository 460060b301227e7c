"""The SVG player, and the animation that it plays."""
