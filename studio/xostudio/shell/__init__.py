"""What every page shares: the frame, the session, the undo history, the job queue, uploads and the theme."""
