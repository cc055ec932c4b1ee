"""Many series from one table: one for each value of a column, for each of several responses, or both."""
