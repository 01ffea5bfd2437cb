"""Plots, workbooks and pages, made from a market's results.

A `report.ReportData` holds the results. `wording` and `tables` put them into sentences and tables, once
for every format, and `writing` chooses the format.
"""
