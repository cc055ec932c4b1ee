"""Longitudinal covariance, by smoothing its Cholesky factor (Blake and Lee 2017)."""
