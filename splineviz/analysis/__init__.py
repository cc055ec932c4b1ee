"""An analysis: its recipe, its rows, its built model, and its saved forms."""
