"""A few models that stand for the many of a posterior, since each costs one kriging."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.optimize import nnls
from scipy.spatial.distance import cdist

from ..kriging.ensemble import mixed
from ..kriging.solvers.dense import DenseSolver
from ..kriging.solvers.system import Solution
from ..kriging.variables import observations_of
from ..model.model import Member, Model
from ..model.random_function import covariance_of
from ..progress import Progress, in_order
from ..samples.samples import Samples
from ..samples.transformed import anchored
from .posterior import Posterior

# The fit's uncertainty falls as 1 / n while a member's cost rises, so larger surveys get fewer.
_MOST_MEMBERS = {60: 6, 120: 4, 500: 3, 1000: 2}
# As many groups as this hold all of the posterior's variance that matters.
_GROUPS = 12
# Models whose variograms differ by less than about this share give the same map.
_ALIKE = 0.02


def members_of(
    posterior: Posterior, samples: Samples, progress: Progress = None
) -> tuple[Member, ...]:
    """The posterior's models are grouped by their variograms, and a central one speaks for each
    group. The members are the few of those that together predict most like them all."""
    most = max((m for limit, m in _MOST_MEMBERS.items() if len(samples) <= limit), default=1)
    curves = np.array([_curve(model, samples) for model in posterior.models])
    apart = cdist(curves, curves, "sqeuclidean") / curves.shape[1]
    centres = _centres(apart, posterior.weights, _GROUPS if most > 1 else 1)
    weights = np.bincount(apart[centres].argmin(axis=0), posterior.weights, len(centres))
    models = [posterior.expected(centre) for centre in centres]
    if len(models) > most:
        made = _left_out(models, samples, progress)
        whole = mixed(weights.tolist(), made)
        weights = _fewer(made, whole, most)
        if posterior.hypotheses[0].free_sill:
            # The groups that were dropped disagreed too, and the variance must keep that.
            factor = np.nanmean(whole.variance / mixed(weights.tolist(), made).variance)
            models = [model.scaled(float(factor)) for model in models]
    pairs = sorted(zip(weights.tolist(), models), key=lambda pair: -pair[0])
    return tuple(Member(weight, m.nugget, m.structures) for weight, m in pairs if weight > 0)


def _curve(model: Model, samples: Samples) -> np.ndarray:
    """Log gamma in four directions, at the distances that matter to a prediction."""
    gap = max(samples.spacing, samples.diameter / (3 * len(samples) ** 0.5))
    return np.log(model.gamma(gap * 2.0 ** np.arange(-1, 4)[:, None], [0, 45, 90, 135]).ravel())


def _centres(apart: np.ndarray, weights: np.ndarray, most: int) -> list[int]:
    """Weighted k-medoids: each new centre is the one that brings the models nearest to one."""
    chosen, nearest = list[int](), np.full(len(weights), np.inf)
    while len(chosen) < most and (not chosen or nearest @ weights > _ALIKE**2):
        chosen.append(int((np.minimum(apart, nearest) @ weights).argmin()))
        nearest = np.minimum(nearest, apart[chosen[-1]])
    return chosen


def _left_out(models: Sequence[Model], samples: Samples, progress: Progress) -> list[Solution]:
    like, rows = models[0], np.arange(len(samples))
    known = observations_of(samples, like.trend, anchored(samples, like.transform))

    def solve(model: Model) -> Solution:
        return DenseSolver(known, covariance_of(model, known.sites.radius)).leave_out(rows)

    return list(in_order(solve, models, progress, threaded=False))


def _fewer(made: Sequence[Solution], whole: Solution, most: int) -> np.ndarray:
    """Weights, all but `most` of them zero, under which estimates and variances are nearest to the
    whole's. Models are dropped one at a time, the least missed first."""
    estimates = [(own.estimate - whole.estimate) / np.sqrt(whole.variance) for own in made]
    variances = np.log([own.variance / whole.variance for own in made]) / 4
    gaps = np.linalg.qr(np.nan_to_num(np.hstack([estimates, variances])).T, "r")
    # The last row makes the weights add up to 1.
    design, wanted = np.vstack([gaps, np.full(len(made), 100.0)]), np.r_[np.zeros(len(gaps)), 100]
    kept, weights = list(range(len(made))), np.zeros(len(made))
    while len(kept) > most:
        trials = ([index for index in kept if index != dropped] for dropped in kept)
        kept = min(trials, key=lambda trial: nnls(design[:, trial], wanted, maxiter=500)[1])
    weights[kept] = nnls(design[:, kept], wanted, maxiter=500)[0]
    return weights / weights.sum()
