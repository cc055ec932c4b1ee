"""Finding the table within a file: its records, its block of data, its header and its stray lines."""
