"""The chart layer: plots declared with HoloViews and drawn by Bokeh."""
