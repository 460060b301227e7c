"""The page framework: state and undo, the session, the job queue, uploads, the frame, the menu and the theme."""
