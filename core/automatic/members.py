"""A few models that stand for many, since each costs one kriging."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from ..model.model import Member, Model
from ..samples.samples import Samples

# Variograms that differ by less than about this share give the same map.
_ALIKE = 0.05
MOST_MEMBERS = 4


def members_of(
    models: Sequence[Model], weights: np.ndarray, samples: Samples, most: int = MOST_MEMBERS
) -> tuple[Member, ...]:
    """By weighted k-medoids: each new member is the one that brings the models nearest to one."""
    # Log gamma all round, at the distances that matter to a prediction.
    gap = max(samples.spacing, samples.diameter / (3 * len(samples) ** 0.5))
    lags, ways = gap * 2.0 ** np.arange(-1, 4)[:, None], samples.axis + np.arange(0, 180, 45)
    curves = np.log([model.gamma(lags, ways).ravel() for model in models])
    apart = cdist(curves, curves, "sqeuclidean") / curves.shape[1]
    chosen, nearest = list[int](), np.full(len(weights), np.inf)
    while len(chosen) < most and (not chosen or nearest @ weights > _ALIKE**2):
        chosen.append(int((np.minimum(apart, nearest) @ weights).argmin()))
        nearest = np.minimum(nearest, apart[chosen[-1]])
    shares = np.bincount(apart[chosen].argmin(axis=0), weights).tolist()
    pairs = sorted(zip(shares, chosen), reverse=True)
    return tuple(member(share, models[at]) for share, at in pairs)


def member(weight: float, model: Model) -> Member:
    return Member(weight, model.nugget, model.structures, model.effect)
