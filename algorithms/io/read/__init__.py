"""Layers, rasters and tables, read into checked arrays."""
