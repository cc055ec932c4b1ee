"""The answers that people came for, in the table's units and words."""
