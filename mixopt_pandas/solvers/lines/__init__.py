"""The two exact methods for product lines."""
