"""Cleaning a harvester's log."""
