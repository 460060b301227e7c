"""One thin viewer for each panel of the page."""
