"""Worksheet functions for Excel, and the add-in that installs them.

The worksheet functions are the public interface. The Python names in this package are not.
"""
