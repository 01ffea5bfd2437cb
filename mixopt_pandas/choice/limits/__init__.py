"""Customers with hard limits."""
