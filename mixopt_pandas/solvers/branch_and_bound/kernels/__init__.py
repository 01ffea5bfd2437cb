"""The inner loops. They are compiled by numba where it exists, and run as Python elsewhere.

Importing a module of this package imports numba, so callers do it only when about to solve.
"""
