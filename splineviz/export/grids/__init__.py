"""A fit on a regular grid, as a table or a raster."""
