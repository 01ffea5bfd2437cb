"""Bytes to a grid of cells: encodings, CSV and workbooks."""
