"""The automatic model: its transform, and a Bayesian average of variograms."""
