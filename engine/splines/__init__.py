"""Splines that are given by a kernel."""
