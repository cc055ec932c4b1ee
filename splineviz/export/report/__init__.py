"""The report: one HTML file that tells a colleague what was fitted, how, and what came of it."""
