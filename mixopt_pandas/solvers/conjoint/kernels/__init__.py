"""The compiled loops of the searches on part-worths. They allocate nothing."""
