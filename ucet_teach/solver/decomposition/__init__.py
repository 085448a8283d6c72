"""Lagrangian decomposition: with prices on what ties the units together, each is solved alone."""
