"""Where dense samples lie: (count, side, generator) gives their places in a square."""

import numpy as np


def passes(count, side, rng, apart=30):
    lines = np.arange(apart / 2, side, apart)
    x, y = np.meshgrid(np.linspace(0, side, -(-count // len(lines))), lines)
    return np.c_[x.ravel(), y.ravel()][:count] + rng.normal(0, 0.3, (count, 2))


def uniform(count, side, rng):
    return rng.uniform(0, side, (count, 2))


def clusters(count, side, rng):
    centres, strays = rng.uniform(0.05 * side, 0.95 * side, (12, 2)), count // 60
    crowds = centres[rng.integers(0, 12, count - strays)]
    return np.vstack([crowds + rng.normal(0, side / 50, crowds.shape), uniform(strays, side, rng)])


def gaps(count, side, rng):
    """A wide border, a round hole and a lane."""
    xy = rng.uniform(0.14, 0.86, (4 * count, 2))
    return side * xy[(np.hypot(*(xy - 0.5).T) > 0.18) & (np.abs(xy[:, 0] - 0.28) > 0.04)][:count]


LAYOUTS = {layout.__name__: layout for layout in (passes, uniform, clusters, gaps)}
