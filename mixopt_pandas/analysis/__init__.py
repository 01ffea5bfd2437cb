"""The analyst's questions, one a module. Each takes a `Situation` and returns a result."""
