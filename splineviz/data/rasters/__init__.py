"""Rasters: values on a regular grid of cells."""
