"""What the user is told about a table and its fit."""
