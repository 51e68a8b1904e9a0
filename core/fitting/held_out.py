"""Scores models where a likelihood sees little: far into a gap among the samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..kriging.solvers.dense import DenseSolver
from ..kriging.solvers.system import Observations, Targets
from ..linalg.singular import JITTER
from ..model.model import Model
from ..model.random_function import covariance_of
from ..progress import Progress, map_in_threads
from ..samples.samples import Samples
from ..samples.transformed import errors_on, residuals_of

Trial = tuple[np.ndarray, np.ndarray]
"""The rows to predict, and the rows to predict them from."""

# More holes tell two models apart more surely, at one kriging system each.
_HOLE_COUNT = 120
# The samples that a hole is predicted from. More would be nearer to a map's kriging, and cost
# their cube.
_NEIGHBOURS_PER_HOLE = 160
# A trial with so few neighbours, or fewer, says little about a model and is dropped.
_TOO_FEW_NEIGHBOURS = 10
# The samples scored in a hole, besides its centre. They share their errors, so more add little.
_TARGETS_PER_HOLE = 20
# Holes are cut in at most so many samples, since each hole measures its distance to all of them.
_MOST_SAMPLES = 30_000
# The smallest hole's radius, in spacings. The likelihood already judges shorter distances.
_SMALLEST_RADIUS = 3
# The largest hole's radius is the diameter over this. Larger holes would overlap more, and so
# repeat each other's errors.
_DIAMETER_IN_LARGEST_RADII = 20
# Samples are scored within this share of a hole's radius. Those at the rim are too easy.
_SCORED_SHARE_OF_RADIUS = 0.8


class HeldOut:
    """Small trials, each of which predicts some rows from some others by ordinary kriging."""

    def __init__(self, samples: Samples, trials: Sequence[Trial]) -> None:
        self._samples = samples
        self._trials = [
            (target_rows, neighbour_rows)
            for target_rows, neighbour_rows in trials
            if len(neighbour_rows) > _TOO_FEW_NEIGHBOURS
        ]

    @classmethod
    def of_gaps(cls, samples: Samples) -> HeldOut:
        """Trials that predict round holes, from a few samples wide to a tenth of the whole."""
        rng = np.random.default_rng(0)
        pool = rng.permutation(len(samples))[:_MOST_SAMPLES]
        pool_xy = samples.xy[pool]
        centre_rows = np.random.default_rng(1).permutation(len(samples))[:_HOLE_COUNT]
        largest_radius = samples.diameter / _DIAMETER_IN_LARGEST_RADII
        smallest_radius = min(_SMALLEST_RADIUS * samples.spacing, largest_radius)
        radii = np.geomspace(smallest_radius, largest_radius, len(centre_rows))

        trials = []
        for centre_row, radius in zip(centre_rows, radii):
            distances = np.hypot(*(pool_xy - samples.xy[centre_row]).T)
            scored_radius = _SCORED_SHARE_OF_RADIUS * radius
            target_rows = np.r_[centre_row, pool[distances < scored_radius][:_TARGETS_PER_HOLE]]
            # The lowest keys are taken: many from the rim, and ever fewer from farther off.
            outside = np.flatnonzero(distances > radius)
            keys = (distances[outside] - scored_radius) ** 3 * rng.random(len(outside))
            neighbour_rows = pool[outside[np.argsort(keys)[:_NEIGHBOURS_PER_HOLE]]]
            trials.append((target_rows, neighbour_rows))
        return cls(samples, trials)

    def errors(self, model: Model, progress: Progress = None) -> np.ndarray:
        """Each trial's mean squared error, on the scale of the model's transform."""
        samples = self._samples
        sites = replace(samples.sites, error=errors_on(samples, model.transform))
        residuals = residuals_of(samples, model.trend, model.transform)
        observations = Observations(sites, np.ones((len(sites), 1)), residuals)
        safe_nugget = max(model.nugget, JITTER * model.psill)
        covariance = covariance_of(model, sites.radius).with_nugget(safe_nugget)

        def mean_squared_error(trial: Trial) -> float:
            target_rows, neighbour_rows = trial
            held_out = observations[target_rows]
            variance = np.full(len(held_out.values), covariance.signal + model.nugget)
            targets = Targets(held_out.sites, held_out.columns, variance)
            solver = DenseSolver(observations[neighbour_rows], covariance)
            solution = solver.solve(targets, with_variance=False)
            return float(np.mean((solution.estimate - held_out.values) ** 2))

        return np.array(
            list(map_in_threads(mean_squared_error, self._trials, progress, threaded=False))
        )


def clearly_less(errors: np.ndarray, other_errors: np.ndarray) -> bool:
    """Whether `errors` are the smaller, trial for trial, by more than one standard error."""
    gains = other_errors - errors
    if len(gains) <= 1:
        return False
    standard_error = gains.std(ddof=1) / len(gains) ** 0.5
    return gains.mean() > standard_error
