"""Thin plate splines held within linear inequality constraints (Villalobos 1983)."""
