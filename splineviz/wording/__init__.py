"""Numbers and ticks for people to read."""
