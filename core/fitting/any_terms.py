"""Fits any covariance at the mode of its posterior, from its terms' own parameters and priors."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..kriging.solvers.system import Observations
from ..model.covariance import Covariance
from ..model.terms import parameters_of, with_values
from ..progress import Progress
from .likelihood import Likelihood
from .maximum_likelihood import QUICK, no_likelihood
from .optimiser import Axis, Optimiser

# In standard deviations of a prior.
_FARTHEST = 5.0


def fit_covariance(known: Observations, start: Covariance, progress: Progress = None) -> Covariance:
    """By REML. The start's values are the medians of the priors."""
    sites, start = known.sites, start.on(known.sites)
    likelihood = Likelihood(sites, known.columns, metric=start.metric(len(sites.coordinates)))
    parameters = parameters_of(start.terms)

    def covariance(scores: np.ndarray) -> Covariance:
        values = {
            name: min(max(own.value * math.exp(own.deviation * score), own.low), own.high)
            for (name, own), score in zip(parameters.items(), scores.tolist())
        }
        return Covariance(with_values(start.terms, values), sites.radius)

    def deviance(scores: np.ndarray) -> float:
        parts = likelihood.of(covariance(scores), known.values, sites.error)
        return math.inf if parts is None else float(scores @ scores - 2 * parts.loglik(True))

    axes = [Axis(-_FARTHEST, _FARTHEST, (0.0, -1.0, 1.0))] * len(parameters)
    effort = replace(QUICK, scale=len(likelihood.rows) / 3, polished=2)
    optimiser = Optimiser(deviance, axes, effort, progress)
    optimiser.try_points([np.zeros(len(axes))])
    optimiser.scan_grid()
    if math.isinf(optimiser.lowest):
        raise no_likelihood()
    return covariance(optimiser.best)
