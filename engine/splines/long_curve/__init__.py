"""The cubic smoothing spline of a long curve, in time that grows linearly with its length."""
