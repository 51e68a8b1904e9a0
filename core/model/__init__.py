"""Variogram models: families, covariances and the model file."""
