"""The analyst's questions, one a module. Each takes a `LimitsRule` and returns a result."""
