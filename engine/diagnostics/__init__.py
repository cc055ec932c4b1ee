"""Ways to look at a built model and its data."""
