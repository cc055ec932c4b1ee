"""Charts as figure files and as HoloViews objects."""
