"""Numerics on arrays. Reached through ``splineviz``; nothing here is a public name."""
