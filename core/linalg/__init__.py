"""Linear algebra and orderings, tuned for speed. Nothing here knows about variograms."""
