"""The controls that choose the table and edit the recipe."""
