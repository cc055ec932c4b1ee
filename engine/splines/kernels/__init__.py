"""Reproducing kernels and their null spaces."""
