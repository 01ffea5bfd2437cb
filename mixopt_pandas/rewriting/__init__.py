"""Level tables, limits, price points, competitors and the portfolio, rewritten as plain arrays."""
