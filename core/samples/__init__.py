"""Samples: checking them, their trend, and their values on a transform's scale."""
