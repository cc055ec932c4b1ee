"""Noise that is not independent, equal and normal: how it is noticed, learnt, and held while λ moves."""
