"""Predictions at the points of a second table."""
