"""Scores models where a likelihood sees little: far into a gap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..kriging.solvers.dense import DenseSolver
from ..kriging.solvers.system import Observations, Targets
from ..linalg.singular import JITTER
from ..model.model import Model
from ..model.random_function import covariance_of
from ..progress import Progress, in_order
from ..samples.samples import Samples
from ..samples.transformed import errors_on, residuals_of

_TRIALS = 120
_KNOWN = 160


class HeldOut:
    """Small trials, each of which predicts some rows from some others by ordinary kriging."""

    def __init__(self, samples: Samples, trials: Sequence[tuple[np.ndarray, np.ndarray]]) -> None:
        self._samples = samples
        self._trials = [(wanted, known) for wanted, known in trials if len(known) > 10]

    @classmethod
    def of_gaps(cls, samples: Samples) -> HeldOut:
        """Round holes, from a few samples wide to a tenth of the whole, from their surrounds."""
        rng, trials = np.random.default_rng(0), []
        pool = rng.permutation(len(samples))[:30_000]
        xy, rows = samples.xy[pool], _some(len(samples))
        widest = samples.diameter / 20
        for row, radius in zip(
            rows, np.geomspace(min(3 * samples.spacing, widest), widest, len(rows))
        ):
            distances = np.hypot(*(xy - samples.xy[row]).T)
            outside = np.flatnonzero(distances > radius)
            # Many from the rim, and ever fewer from farther off.
            ranks = (distances[outside] - 0.8 * radius) ** 3 * rng.random(len(outside))
            known = pool[outside[np.argsort(ranks)[:_KNOWN]]]
            trials.append((np.r_[row, pool[distances < 0.8 * radius][:20]], known))
        return cls(samples, trials)

    def errors(self, model: Model, progress: Progress = None) -> np.ndarray:
        """Each trial's mean squared error on the model's scale."""
        samples, nugget = self._samples, max(model.nugget, JITTER * model.psill)
        sites = replace(samples.sites, error=errors_on(samples, model.transform))
        values = residuals_of(samples, model.trend, model.transform)
        observations = Observations(sites, np.ones((len(sites), 1)), values)
        covariance = covariance_of(model, sites.radius).with_nugget(nugget)

        def error(trial: tuple[np.ndarray, np.ndarray]) -> float:
            wanted, known = (observations[rows] for rows in trial)
            variance = np.full(len(wanted.values), covariance.signal + model.nugget)
            targets = Targets(wanted.sites, wanted.columns, variance)
            made = DenseSolver(known, covariance).solve(targets, False)
            return float(np.mean((made.estimate - wanted.values) ** 2))

        return np.array(list(in_order(error, self._trials, progress, threaded=False)))


def clearly_less(errors: np.ndarray, than: np.ndarray) -> bool:
    """Whether the first trials' errors are smaller by more than their standard error."""
    gains = than - errors
    return len(gains) > 1 and gains.mean() > gains.std(ddof=1) / len(gains) ** 0.5


def _some(count: int) -> np.ndarray:
    return np.random.default_rng(1).permutation(count)[:_TRIALS]
