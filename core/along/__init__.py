"""Kriging in depth and in time: places with a profile, or a series."""
