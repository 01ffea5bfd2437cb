"""From a conjoint study's raw choices or ratings to each respondent's part-worths.

`study.py` reads the table, `fitting.py` fits it, and `result.py` is what the user gets.
"""
