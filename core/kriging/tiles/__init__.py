"""Kriging with all of many samples, tile by tile."""
