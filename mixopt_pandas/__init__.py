"""Which product to build and what to charge, with proof that nothing earns more."""

__version__ = "0.1.0"
