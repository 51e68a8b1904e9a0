"""Fitting models by least squares and by likelihood, and choosing among them."""
