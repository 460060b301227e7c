"""The tabs beside the canvas. Each is a function from the state to what it shows."""
