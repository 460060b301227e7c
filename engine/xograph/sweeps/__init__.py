"""Message passing on a tree: schedules, their execution and self-check, and the `Solution` and `Trace`."""
