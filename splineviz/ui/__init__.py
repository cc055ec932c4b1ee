"""The dashboard: its state, controls, layout and background work. It holds no numerics."""
