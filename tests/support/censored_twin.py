"""Expectation propagation as textbooks give it: one result at a time, on the whole posterior."""

from dataclasses import replace

import numpy as np
from scipy.stats import truncnorm

# The variance of the trend's coefficients, which stands for a flat prior.
FLAT = 1e5


def equivalent_rows(twin, rows, lower, upper, sweeps=12):
    """The rows, with a value and a further error for each that lies between finite limits."""
    trend = twin.columns(rows)
    prior = twin.matrix(rows) + FLAT * trend @ trend.T
    censored = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper))
    values, errors = rows.value.copy(), np.zeros(len(rows))
    errors[censored] = 1.0
    for _ in range(sweeps):
        precision = np.linalg.inv(prior + np.diag(errors))
        for i in censored:
            variance = 1 / precision[i, i] - errors[i]
            mean = values[i] - precision[i] @ values / precision[i, i]
            a, b = (np.array([lower[i], upper[i]]) - mean) / variance**0.5
            cut_mean, cut_variance = truncnorm.stats(a, b, mean, variance**0.5)
            error = 1 / max(1 / cut_variance - 1 / variance, 1e-6)
            values[i] = mean + (cut_mean - mean) * (variance + error) / variance
            change, errors[i] = error - errors[i], error
            column = precision[i].copy()
            precision -= np.outer(column, column) * change / (1 + change * column[i])
    return replace(rows, value=values, error=rows.error + errors)
