"""A plain twin of the local variance: the textbook's bordered system, and no lattice."""

import numpy as np


def magnitudes(covariances, values):
    """|z| over its mean, for each sample from the others by ordinary kriging."""
    ones = np.ones((len(values), 1))
    precision = np.linalg.inv(np.block([[covariances, ones], [ones.T, 0]]))[:-1, :-1]
    z = precision @ values / np.sqrt(precision.diagonal())
    return np.minimum(np.abs(z), 5) / np.sqrt(2 / np.pi)


def scale_of(distances, reach, sizes, prior):
    weights = np.clip(1 - (distances / reach) ** 2, 0, None) ** 2
    total = prior + weights.sum()
    doubt = (np.pi / 2 - 1) * weights @ weights / total**2
    return (prior + weights @ sizes) / total * np.sqrt(1 + 3 * doubt)


def scale_in_space(xy, sizes, target, window, skip_its_place=False):
    """Samples at one place count once, with their mean."""
    known = np.isfinite(sizes)
    places, numbers = np.unique(xy[known], axis=0, return_inverse=True)
    means = np.bincount(numbers.ravel(), sizes[known]) / np.bincount(numbers.ravel())
    distances = np.hypot(*(places - target).T)
    if skip_its_place:
        means, distances = means[distances > 0], distances[distances > 0]
    return scale_of(distances, np.sort(distances)[window["size"] - 1], means, window["prior"])


def scale_in_time(times, sizes, target, window):
    known = np.isfinite(sizes)
    return scale_of(np.abs(times[known] - target), window["size"], sizes[known], window["prior"])
