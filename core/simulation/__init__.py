"""Unconditional Gaussian fields, and the realisations that are made from them.

`field` sums a covariance's terms. Each is drawn by Cholesky's factor, or by `sequential`, `smooth`
or `covariate_fields`. `kriging/conditioning.py` then makes a field pass through the samples.
"""
