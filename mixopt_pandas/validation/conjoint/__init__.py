"""A table of conjoint part-worths and its keywords, made into a `Model`."""
