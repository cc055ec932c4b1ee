"""The finite-element thin plate spline of Hancock (2002), on nested grids of quadratic B-splines."""
