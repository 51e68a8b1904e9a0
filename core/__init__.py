"""Geostatistics on plain arrays."""
