"""A plain twin of the local variance: every z-score by its own kriging, and no lattice."""

import numpy as np


def magnitudes(covariances, columns, values, without=None):
    """|z| over its mean, for each sample from the others. Those of `without` are NaN."""
    kept = np.delete(np.arange(len(values)), [] if without is None else without)
    trend = columns[kept]
    bordered = np.block(
        [[covariances[np.ix_(kept, kept)], trend], [trend.T, np.zeros((len(trend.T),) * 2)]]
    )
    precision = np.linalg.inv(bordered)[: len(kept), : len(kept)]
    z = precision @ values[kept] / np.sqrt(precision.diagonal())
    found = np.full(len(values), np.nan)
    found[kept] = np.minimum(np.abs(z), 5) / np.sqrt(2 / np.pi)
    return found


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
