"""Empirical variograms: pairs, estimators and their relatives."""
