"""A workbook's what-if sheet, and the hidden sheets that its formulas read."""
