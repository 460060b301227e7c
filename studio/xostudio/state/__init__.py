"""The open model and the playback position. No widgets here."""
