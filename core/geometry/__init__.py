"""Coordinate systems, grids, polygons and lines of places."""
