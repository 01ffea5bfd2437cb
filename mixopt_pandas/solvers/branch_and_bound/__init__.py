"""The exact search for one product, over boxes of products. Start at `search`."""
