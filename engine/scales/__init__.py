"""Smoothing on another scale, and the way back to the data's units."""
