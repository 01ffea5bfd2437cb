"""Customers with hard limits: each has a highest price, and a requirement for each quality.

`demand` says who buys. `canonical` turns a market into the solvers' arrays. The rest search it.
"""
