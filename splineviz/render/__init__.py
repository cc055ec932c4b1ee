"""Draws charts, for the page and for files."""
