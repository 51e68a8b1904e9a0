"""Samples: checking them, their coordinates, their trend and their transform."""
