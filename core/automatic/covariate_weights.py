"""Weights each covariate by the probability that it matters.

Let y be the n values, and X a covariate's two columns: its scores, for a slope, and their absolute
values, for a bend. Both are whitened under the model without covariates, and less what the trend
explains. X is multiplied by the prior standard deviations of its two coefficients. With those and
the variance integrated out, the Bayes factor B for the covariate against none has

    -2 log B = log det(I + X'X) + (n - 1) log(1 - y'X (I + X'X)^-1 X'y / y'y)

Suppose that a share p of the covariates matter. Then covariate j does with the probability

    p B_j / (1 - p + p B_j)

Nobody knows p, so that is averaged over a few values, each weighted by its own likelihood: the
product over the covariates of `1 - p + p B_j`.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Callable

import numpy as np
from scipy.special import softmax

from ..samples.covariates import CovariateScale
from ..samples.samples import Samples

Contrasts = Callable[[np.ndarray], np.ndarray]
"""Whitens columns that have a row for each sample, and takes off what the trend explains."""

CONSTANT = -1
"""What `first_equivalents` gives for a covariate that has one value at all the samples."""

# The prior variances of one covariate's slope and bend, as shares of the values' variance. Larger
# ones would expect strong effects, and count a weak one against its covariate.
_SLOPE_AND_BEND_SHARES = (0.15, 0.05)
# The values of p: from one useful covariate in twenty, to nearly all.
_SHARES_THAT_MATTER = (0.05, 0.2, 0.5, 0.9)
# A covariate that tells nothing alone may still tell something with others, so each gets this share
# of the largest weight too. More would let many useless ones drown a useful one.
_LEAST_WEIGHT = 0.03
# A covariate is strong if its log Bayes factor is this high. A lower limit would let chance decide
# which are taken out before the others are judged again.
_STRONG_LOG_BAYES_FACTOR = 5.0
# The most strong covariates that are taken out. Each gives the others one more try by chance.
_MOST_STRONG_COVARIATES = 3
# A covariate with this log Bayes factor is certain to matter, and a far higher one would overflow.
_HIGHEST_LOG_BAYES_FACTOR = 50
# A covariate with two even classes has no bend. This floor on a bend's standard deviation keeps
# what little there is from being blown up.
_LEAST_BEND_DEVIATION = 0.1
# A covariate repeats another if they correlate above this. Less would drop some that do differ.
_REPEAT_CORRELATION = 0.9999


def weighted_scales(
    samples: Samples, values: np.ndarray, variance: float, contrasts: Contrasts, power: float | None
) -> tuple[CovariateScale, ...]:
    """The samples' `CovariateScale`s, each weighted by the probability that its covariate matters.

    `contrasts` comes from the model without covariates. `variance` is how much of the `values`
    covariates could explain. A constant or repeated covariate gets 0, and the others add up to 1.
    The scales go on past the samples, as far as suits the values' Box-Cox `power`.
    """
    columns = samples.covariates.T
    scales = [scale.extended(column, power) for scale, column in zip(samples.scales, columns)]
    scores = covariate_scores(samples)
    distinct = np.flatnonzero(first_equivalents(scores) == np.arange(len(scales)))
    weights = np.zeros(len(scales))
    if len(distinct):
        log_bayes_factors = _log_bayes_factors(values, variance, scores[:, distinct], contrasts)
        weights[distinct] = _inclusion_probabilities(log_bayes_factors)
        weights[distinct] += _LEAST_WEIGHT * weights.max()
        weights /= weights.sum()
    return tuple(replace(scale, weight=weight) for scale, weight in zip(scales, weights.tolist()))


def _inclusion_probabilities(log_bayes_factors: np.ndarray) -> np.ndarray:
    """The probability that each covariate matters, averaged over p."""
    B = np.exp(np.minimum(log_bayes_factors, _HIGHEST_LOG_BAYES_FACTOR))
    p = np.array(_SHARES_THAT_MATTER)[:, None]
    # (values of p, covariates)
    likelihoods = 1 - p + p * B
    posterior_of_p = softmax(np.log(likelihoods).sum(axis=1))
    return posterior_of_p @ (p * B / likelihoods)


def _log_bayes_factors(
    values: np.ndarray, variance: float, scores: np.ndarray, contrasts: Contrasts
) -> np.ndarray:
    """Each covariate's log B: alone, or beside the strongest few if that shows it to be strong."""
    bends = np.abs(scores) - np.abs(scores).mean(axis=0)
    bends /= np.maximum(bends.std(axis=0), _LEAST_BEND_DEVIATION)
    whitened = contrasts(np.c_[values, scores, bends])
    y = whitened[:, 0]
    # (covariates, n, 2)
    X = whitened[:, 1:].reshape(len(whitened), 2, -1).transpose(2, 0, 1)
    X = X * np.sqrt(_SLOPE_AND_BEND_SHARES) * math.sqrt(variance)

    log_factors = _log_bayes_factors_alone(y, X)
    # A strong covariate hides weaker ones, so it is projected out, and they are judged again.
    latest = log_factors
    for _ in range(_MOST_STRONG_COVARIATES):
        if latest.max() < _STRONG_LOG_BAYES_FACTOR:
            break
        basis = np.linalg.qr(X[latest.argmax()])[0]
        y = y - basis @ (basis.T @ y)
        X = X - basis @ (basis.T @ X)
        latest = _log_bayes_factors_alone(y, X)
        revealed = latest > np.maximum(log_factors, _STRONG_LOG_BAYES_FACTOR)
        log_factors = np.where(revealed, latest, log_factors)
    return log_factors


def _log_bayes_factors_alone(y: np.ndarray, X: np.ndarray) -> np.ndarray:
    """log B, as at the top of the module, for each covariate's (n, 2) matrix in X."""
    precision = X.swapaxes(1, 2) @ X + np.eye(2)
    Xy = y @ X
    coefficients = np.linalg.solve(precision, Xy[..., None])[..., 0]
    explained = (Xy * coefficients).sum(axis=1)
    unexplained_share = np.maximum(1 - explained / max(y @ y, 1e-300), 1e-300)
    _, log_det = np.linalg.slogdet(precision)
    return -(log_det + (len(y) - 1) * np.log(unexplained_share)) / 2


def covariate_scores(samples: Samples) -> np.ndarray:
    """(samples, covariates): the scores of each covariate that has a `CovariateScale`."""
    return np.column_stack(
        [scale.at(column) for scale, column in zip(samples.scales, samples.covariates.T)]
    )


def first_equivalents(scores: np.ndarray) -> np.ndarray:
    """The index of the first column that each repeats, which may be its own, or `CONSTANT`."""
    centred = scores - scores.mean(axis=0)
    centred /= np.maximum(np.linalg.norm(centred, axis=0), 1e-6)
    # A constant column is now zero, so it correlates with none, not even itself.
    equivalent = np.abs(centred.T @ centred) > _REPEAT_CORRELATION
    return np.where(equivalent.any(axis=0), equivalent.argmax(axis=0), CONSTANT)
