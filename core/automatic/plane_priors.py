"""The priors of a model in the plane. docs/rules.md gives their reasons.

Each free parameter is searched as a standard normal score s. Its prior is defined by how s becomes
a coordinate of `MaximumLikelihood`. With u = Phi(s), which is uniform from 0 to 1:

    "range"            uniform in its log, from 1.5 spacings to `LONGEST_RANGE` diameters
    "nugget", "psill"  share / (1 + share) = u, or u^1.5 in a smooth model
    "cos", "sin"       0.6 s: any azimuth, and a Rayleigh distribution of the stretch
    "stretch"          0.6 sqrt(-2 log(1 - u)): that Rayleigh distribution
    "azimuth"          uniform over half a turn
    "effect ..."       lognormal
    any other          uniform between the coordinate's bounds: log kappa, and the errors of passes

A `share` is what a sill adds to gamma at the short lag, where the reference sill adds 1. So with
one structure, u is the nugget's part of gamma there. Where there is no reference sill, a share is
a multiple of the samples' variance.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import ndtr

from ..fitting.maximum_likelihood import MaximumLikelihood
from ..fitting.optimiser import SearchCoordinate
from ..fitting.shapes import LONGEST_RANGE

# The shortest range, in spacings. The samples could hardly tell a shorter one from a nugget.
_SHORTEST_RANGE_IN_SPACINGS = 1.5
# Among very few samples it is this many diameters instead, so that the prior keeps some width.
_SHORTEST_RANGE_AT_MOST = 0.5
# The standard deviation of each component of the stretch. It makes the median ratio 0.5, and a
# larger one would favour thinner ellipses.
_STRETCH_DEVIATION = 0.6
# A smooth model tells a tiny nugget from a small one, so its prior favours small shares. At 1,
# every share would be as likely as any other.
_SMOOTH_SHARE_EXPONENT = 1.5
# The mean and the standard deviation of the log of each parameter of the covariates' effect. The
# sills have a median of half of gamma at the short lag, and wide priors, since covariates may
# explain nearly all or nearly nothing. The range has a median of 3.5, in the covariates' scores.
_EFFECT_LOG_PRIORS = {
    "effect linear": (-0.7, 2.0),
    "effect smooth": (-0.7, 2.0),
    "effect range": (1.25, 1.0),
}
# u stays this far from 0 and 1, where the logs above are infinite.
_LEAST_TAIL = 1e-9


def point_at_scores(scores: np.ndarray, problem: MaximumLikelihood) -> np.ndarray:
    """The problem's point at which its parameters have these normal scores under their priors."""
    point = []
    for (_, name), score, coordinate in zip(problem.names, scores.tolist(), problem.coordinates):
        value = _prior_quantile(name, score, coordinate, problem)
        point.append(min(max(value, coordinate.low), coordinate.high))
    return np.array(point)


def _prior_quantile(
    name: str, score: float, coordinate: SearchCoordinate, problem: MaximumLikelihood
) -> float:
    """The value of one coordinate at this normal score, by the table at the top of the module."""
    if name in _EFFECT_LOG_PRIORS:
        mean, deviation = _EFFECT_LOG_PRIORS[name]
        return mean + deviation * score
    if name in ("cos", "sin"):
        return _STRETCH_DEVIATION * score

    u = min(max(float(ndtr(score)), _LEAST_TAIL), 1 - _LEAST_TAIL)
    if name == "stretch":
        return _STRETCH_DEVIATION * math.sqrt(-2 * math.log(1 - u))
    if name in ("nugget", "psill"):
        fraction = u**_SMOOTH_SHARE_EXPONENT if problem.smooth else u
        share = fraction / (1 - fraction)
        return math.log(share + problem.share_floor)
    if name == "range":
        shortest = _SHORTEST_RANGE_IN_SPACINGS * problem.limits.spacing / problem.limits.diameter
        low = math.log(min(shortest, _SHORTEST_RANGE_AT_MOST))
        return _uniform_quantile(u, low, math.log(LONGEST_RANGE))
    if name == "azimuth":
        return _uniform_quantile(u, 0, math.pi)
    return _uniform_quantile(u, coordinate.low, coordinate.high)


def _uniform_quantile(u: float, low: float, high: float) -> float:
    return low + u * (high - low)
