"""The Export menu, and the panels that it opens."""
