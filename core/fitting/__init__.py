"""Fitting models by least squares and by likelihood, and ranking them.

`fitter.py` is the way in for a model in the plane. It takes a `specification.py` to
`least_squares.py` or to `maximum_likelihood.py`, and both search by `optimiser.py`. `any_terms.py`
fits every other covariance: in depth or time, of several variables, or with new kinds of term.
"""
