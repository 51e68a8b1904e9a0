"""Kriging of every kind, on one system with different trend columns."""
