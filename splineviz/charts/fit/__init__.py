"""Charts of the fit itself."""
