"""Scores models where a likelihood sees little: across a missing line, or far into a gap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..geometry.lines import Lines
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
    def of_lines(cls, samples: Samples, lines: Lines) -> HeldOut:
        """A stretch of a line, from the samples of other lines."""
        xy, trials = samples.xy, []
        for row in _some(len(xy)):
            distances, near = samples.tree.query(xy[row], min(2 * _KNOWN, len(xy)))
            own = np.abs(lines.position[near] - lines.position[row]) < 2 * distances[-1]
            wanted = near[own & (distances <= 0.6 * np.median(distances))]
            trials.append((wanted, near[~own][:_KNOWN]))
        return cls(samples, trials)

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

    def errors(
        self, model: Model, progress: Progress = None, standardised: bool = False
    ) -> np.ndarray:
        """Each trial's mean squared error on the model's scale, or its mean squared z-score."""
        samples, nugget = self._samples, max(model.nugget * model.line_factor, JITTER * model.psill)
        sites = replace(samples.sites, error=errors_on(samples, model.transform))
        values = residuals_of(samples, model.trend, model.transform)
        observations = Observations(sites, np.ones((len(sites), 1)), values)
        covariance = covariance_of(model, sites.radius).with_nugget(nugget)

        def error(trial: tuple[np.ndarray, np.ndarray]) -> float:
            wanted, known = (observations[rows] for rows in trial)
            variance = np.full(len(wanted.values), covariance.signal + model.nugget)
            targets = Targets(wanted.sites, wanted.columns, variance)
            made = DenseSolver(known, covariance).solve(targets, standardised)
            squares = (made.estimate - wanted.values) ** 2
            return float(np.mean(squares / made.variance if standardised else squares))

        return np.array(list(in_order(error, self._trials, progress, threaded=False)))


def clearly_less(errors: np.ndarray, than: np.ndarray) -> bool:
    """Whether the first trials' errors are smaller by more than their standard error."""
    gains = than - errors
    return len(gains) > 1 and gains.mean() > gains.std(ddof=1) / len(gains) ** 0.5


def _some(count: int) -> np.ndarray:
    return np.random.default_rng(1).permutation(count)[:_TRIALS]
