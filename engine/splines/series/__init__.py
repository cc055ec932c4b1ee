"""A smoothing spline for a series whose errors are AR(1) (Wahba 1990, section 4.9)."""
