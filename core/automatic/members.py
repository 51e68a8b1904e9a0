"""A few models that stand for many, since each costs one kriging."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from ..model.model import Member, Model
from ..samples.samples import Samples

MOST_MEMBERS = 4
"""The most members of an average over the families. More would follow the posterior better,
and a map would take longer in proportion."""
# Variograms that differ by less than about this share give the same map. A lower tolerance would
# add members.
_GAMMA_TOLERANCE = 0.05
# Variograms are compared at these multiples of a target's usual distance from the samples. Longer
# lags hardly touch a prediction, and would tell apart models whose maps are the same.
_LAG_MULTIPLES = np.array([0.5, 1.0, 2.0, 4.0, 8.0])
# They are compared in these directions, in degrees from the samples' own axis.
_DIRECTIONS = np.array([0, 45, 90, 135])


def members_of(
    models: Sequence[Model], weights: np.ndarray, samples: Samples, most: int = MOST_MEMBERS
) -> tuple[Member, ...]:
    """At most so many members for models with these weights, the heaviest first.

    They are chosen by greedy k-medoids: each new one most lowers the weighted mean of the models'
    squared distances to their nearest members. Each then takes the weight of those nearest to it.
    """
    squared_distances = _squared_distances(models, samples)
    medoids: list[int] = []
    to_nearest_medoid = np.full(len(weights), np.inf)
    while len(medoids) < most:
        # Row i is what the models' squared distances would be, if model i joined the medoids.
        medoid = int((np.minimum(squared_distances, to_nearest_medoid) @ weights).argmin())
        medoids.append(medoid)
        to_nearest_medoid = np.minimum(to_nearest_medoid, squared_distances[medoid])
        if not to_nearest_medoid @ weights > _GAMMA_TOLERANCE**2:
            break
    nearest_medoid = squared_distances[medoids].argmin(axis=0)
    medoid_weights = np.bincount(nearest_medoid, weights).tolist()
    heaviest_first = sorted(zip(medoid_weights, medoids), reverse=True)
    return tuple(as_member(weight, models[index]) for weight, index in heaviest_first)


def _squared_distances(models: Sequence[Model], samples: Samples) -> np.ndarray:
    """(models, models): the mean squared difference in log gamma, at the lags that make a map."""
    # Clustered samples are close together, but leave targets as far off as an even layout would.
    target_distance = max(samples.spacing, samples.diameter / (3 * len(samples) ** 0.5))
    lags = target_distance * _LAG_MULTIPLES[:, None]
    azimuths = samples.axis + _DIRECTIONS
    log_gammas = np.log([model.gamma(lags, azimuths).ravel() for model in models])
    return cdist(log_gammas, log_gammas, "sqeuclidean") / log_gammas.shape[1]


def as_member(weight: float, model: Model) -> Member:
    """The model's nugget, structures and effect, as a member of an average."""
    return Member(weight, model.nugget, model.structures, model.effect)
