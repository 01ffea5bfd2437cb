"""Plots, workbooks and pages. They read a `MarketData`, and call the analyses on it.

matplotlib, XlsxWriter and Jinja are imported only when something is drawn or written.
"""
