"""Reading a column's cells as numbers, dates, codes or text."""
