"""The exact methods for product lines. Read `rankings` first, then `selection`."""
