"""Experimental variograms: pairs, estimators and their relatives."""
