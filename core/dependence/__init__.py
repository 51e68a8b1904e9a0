"""Spatial dependence: indexes, tests and envelopes."""
