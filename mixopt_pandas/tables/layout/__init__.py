"""A grid of cells to a table: its header, and the rows that are no customers."""
