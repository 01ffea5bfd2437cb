"""The exact searches on part-worths: for one product, and for a line. Read `problem` first."""
