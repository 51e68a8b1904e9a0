"""Plots in a square of ground, and block kriging of them from the textbook's system."""

import numpy as np
from scipy.spatial.distance import cdist

from pepita.core import Model, Structure

SIDE = 1000


def exponential_model(nugget, reach):
    return Model(nugget, [Structure("exponential", 1, reach)])


def _covariance(model, distances):
    [structure] = model.structures
    return structure.psill * np.exp(-3 * distances / structure.range)


def _matrix(model, xy):
    return _covariance(model, cdist(xy, xy)) + model.nugget * np.eye(len(xy))


def gaussian_field(xy, model, rng):
    return np.linalg.cholesky(_matrix(model, xy)) @ rng.standard_normal(len(xy))


def exact_block_kriging(xy, z, model, bounds, per_side=200):
    """The mean over a rectangle by ordinary kriging, and its variance."""
    corner, far_corner = np.reshape(bounds, (2, 2))
    steps = (far_corner - corner) / per_side
    points = corner + (np.mgrid[:per_side, :per_side].reshape(2, -1).T + 0.5) * steps
    right = np.array([*(_covariance(model, cdist([place], points)).mean() for place in xy), 1])
    # The block's own variance, by counting the pairs of points at each lag.
    lags = np.arange(1 - per_side, per_side)
    pairs = (per_side - np.abs(lags)) / per_side**2
    own = pairs @ _covariance(model, np.hypot(lags[:, None] * steps[0], lags * steps[1])) @ pairs
    ones = np.ones((len(xy), 1))
    weights = np.linalg.solve(np.block([[_matrix(model, xy), ones], [ones.T, 0]]), right)
    return weights[:-1] @ z, own - weights @ right
