"""Files to frames, and cells to numbers."""
