"""The steps from a table to a model's arguments."""
