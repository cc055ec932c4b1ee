"""What people ask of a curve: its peaks, its area, and where it reaches a value."""
