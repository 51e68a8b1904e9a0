"""Naming, styling and placing the layers that load."""
