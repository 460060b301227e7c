"""The tabs beside the canvas. Each is a function from the desk to what it shows."""
