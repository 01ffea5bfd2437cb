"""Hierarchical models, which estimate each respondent's coefficients with the others' help."""
