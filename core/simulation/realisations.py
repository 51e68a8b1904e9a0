"""Realisations, conditioned on samples by kriging, and their summary maps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np

from ..kriging.kriger import MEASUREMENT, Kriger
from ..kriging.system import Targets
from ..linalg.ordering import compact_order
from ..messages import PepitaError
from ..model.covariance import Sites
from ..model.model import Model, check_between
from ..progress import Progress, chunks, in_order, stage, step
from ..samples.transform import Transform
from .field import Field

MOST_PLACES = 4_000_000
MOST_REALISATIONS = 10_000
# Realisations are made in batches of about this many values, however many are asked for.
_BATCH_VALUES = 4_000_000
_MOST_IN_A_BATCH = 64


def unconditional(
    model: Model,
    xy: np.ndarray,
    count: int,
    seed: int,
    mean: float = 0.0,
    progress: Progress = None,
) -> Iterator[np.ndarray]:
    """Yields `count` fields at these places. `mean` is on the transformed scale."""
    if not model.has_sill:
        raise PepitaError(
            "A model without a sill has no level of its own, so it can only be simulated "
            "conditionally. Give samples, or use another family."
        )
    _check_size(len(xy), count)
    field, transform = Field(Sites.at(xy), model, stage(progress, 0, 0.3)), Transform(model.boxcox)
    for generators, done in _batches(len(xy), count, seed, stage(progress, 0.3, 1)):
        fields = transform.inverse(field.draw(generators, done) + mean)
        if not np.isfinite(fields).all():
            raise PepitaError(
                "The simulated values pass the end of the model's transform. Check the mean, "
                "which is on the transformed scale, or give samples."
            )
        yield from fields.T


def conditional(
    kriger: Kriger,
    xy: np.ndarray,
    covariates: np.ndarray,
    count: int,
    seed: int,
    progress: Progress = None,
) -> Iterator[np.ndarray]:
    """Yields fields that pass through the samples: a free field, plus its kriged misfit to them.

    On the kriging scale, their mean and variance are kriging's, the trend's uncertainty included.
    """
    problem, samples, solver = kriger.problem, kriger.problem.samples, kriger.solver
    _check_size(len(xy) + len(samples), count)
    sites = Sites.at(np.vstack([samples.xy, xy]))
    field = Field(sites, kriger.model.primary(), stage(progress, 0, 0.3))
    order = compact_order(xy)
    parts = [order[part] for part in chunks(len(xy), solver.batch_size)]
    on_sample, measured = problem.measured(xy)

    def correction(krige: Callable[[Targets], np.ndarray], part: np.ndarray) -> np.ndarray:
        return krige(kriger.targets(xy[part], covariates[part], MEASUREMENT))

    for generators, done in _batches(len(sites), count, seed, stage(progress, 0.3, 1)):
        at_samples, fields = np.split(field.draw(generators, stage(done, 0, 0.3)), [len(samples)])
        krige = solver.interpolator(problem.observations.values[:, None] - at_samples)
        changes = in_order(partial(correction, krige), parts, stage(done, 0.3, 1), solver.threaded)
        for part, change in zip(parts, changes):
            fields[part] += change
        fields[on_sample] = measured[:, None]
        yield from (fields + problem.level).T


def _check_size(places: int, count: int) -> None:
    check_between("realisations", count, 1, MOST_REALISATIONS)
    if not 0 < places <= MOST_PLACES:
        raise PepitaError(
            "A simulation takes from 1 to {most} cells and samples, and this one has {count}. "
            "Change the cell size, the extent or the mask.",
            most=MOST_PLACES,
            count=places,
        )


def _batches(
    places: int, count: int, seed: int, progress: Progress
) -> Iterator[tuple[list[np.random.Generator], Progress]]:
    """Each realisation has its own generator, so the first ten of a hundred are the ten."""
    parts = chunks(count, min(_BATCH_VALUES // places, _MOST_IN_A_BATCH))
    for index, part in enumerate(parts):
        generators = [np.random.default_rng([seed, n]) for n in range(part.start, part.stop)]
        yield generators, step(progress, index, len(parts))


@dataclass(frozen=True, eq=False)
class Summary:
    """Maps over (realisations, ...) values."""

    fields: np.ndarray

    def average(self) -> np.ndarray:
        return self.fields.mean(axis=0)

    def quantiles(self, probabilities: list[float]) -> np.ndarray:
        return np.quantile(self.fields, probabilities, axis=0)

    def interquartile_range(self) -> np.ndarray:
        return np.diff(self.quantiles([0.25, 0.75]), axis=0)[0]

    def exceedance(self, threshold: float) -> np.ndarray:
        return np.where(np.isnan(self.fields[0]), np.nan, (self.fields > threshold).mean(axis=0))
