"""A thin plate spline and its standard error at very many points."""
