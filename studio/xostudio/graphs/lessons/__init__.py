"""What a lesson says of the model on show: its numbers, its cues, its exercises and its challenges."""
