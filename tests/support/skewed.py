"""Simulated ground that is known everywhere: skewed fields, and a plume."""

from functools import cache

import numpy as np
from scipy.spatial.distance import cdist

from pepita import core

CELLS = core.Grid.covering((0, 0, 1000, 1000), 25)
SITE = core.Grid.covering((0, 0, 700, 350), 10)


@cache
def _root():
    centres = CELLS.centres()
    correlations = 0.8 * np.exp(-3 * cdist(centres, centres) / 400) + 0.2 * np.eye(CELLS.size)
    return np.linalg.cholesky(correlations)


def lognormal(deviation, seed):
    """The value of each of `CELLS`, and the hundred of them that are sampled."""
    rng = np.random.default_rng(seed)
    values = np.exp(deviation * _root() @ rng.normal(size=CELLS.size))
    return values, rng.choice(CELLS.size, 100, replace=False)


def plume_at(xy):
    """About 7 ha of the 24.5 of `SITE` are above 5."""
    return 2000 * np.exp(-(((xy[:, 0] - 330) / 85) ** 2 + ((xy[:, 1] - 175) / 22) ** 2) / 2)


def wells(seed, noise=0.4):
    """Forty places, some of them in search of the plume, and what is measured there."""
    rng = np.random.default_rng(seed)
    anywhere = rng.uniform((0, 0), (700, 350), (22, 2))
    xy = np.vstack([anywhere, rng.normal((340, 175), (110, 40), (18, 2))])
    return xy, plume_at(xy) * np.exp(rng.normal(0, noise, len(xy)))


def as_reported(xy, values, limit, treatment="censored"):
    """Samples whose results under the limit are known only as such."""
    below = values < limit
    return core.prepare_samples(
        *xy.T, np.where(below, limit, values), below=below, below_limit=treatment
    )
