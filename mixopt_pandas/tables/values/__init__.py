"""Cells to numbers: units, currencies and decimal marks."""
