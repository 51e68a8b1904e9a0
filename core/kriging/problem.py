"""The samples as a kriging system sees them. Any number of covariance models can share one."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..messages import Caution, Message, PepitaError
from ..model.covariance import Covariance, Sites
from ..model.model import Model
from ..progress import Progress, chunks
from ..samples.samples import Samples
from ..samples.transform import Transform
from ..samples.trend import Trend
from .dense import DenseSolver
from .local import LocalSolver
from .search import Finder, Search
from .steadied import SteadiedSolver
from .system import Observations, Solver
from .tiled import Ground, TiledSolver
from .variables import coincident, same_place, with_secondary


class Problem:
    """`model` gives only the trend and the ellipse of the search."""

    def __init__(
        self,
        samples: Samples,
        model: Model,
        transform: Transform,
        search: Search,
        mean: float | None = None,
        secondary: Samples | None = None,
    ) -> None:
        self.samples, self.secondary, self.transform = samples, secondary, transform
        variables = [samples] if secondary is None else [samples, secondary]
        self.search = search.resolved(sum(map(len, variables)))
        self._trend = Trend(samples, model.trend)
        values = transform.forward(samples.values)
        self.level = float(values.mean()) if mean is None else mean - transform.offset
        """What was taken off the transformed values, so that large ones keep their digits."""
        self.notes = [] if mean is None else self._check_mean(mean, model, values)
        self._terms = self._trend.at_samples.shape[1] if mean is None else 0
        columns = self._trend.at_samples[:, : self._terms]
        self.observations = Observations(Sites.at(samples.xy), columns, values - self.level)
        if secondary is not None:
            self.observations = with_secondary(self.observations, samples, secondary, model.trend)
        self._same_place = same_place(samples)
        self._ground = Ground(self.observations, model) if self.search.by_tiles else None
        searched = [] if self.search.takes_all or self.search.by_tiles else variables
        self._finders = [Finder(variable, model, self.search) for variable in searched]

    def solver(self, covariance: Covariance, progress: Progress = None) -> Solver:
        """The one place that knows which solvers there are."""
        if self.search.takes_all:
            return DenseSolver(self.observations, covariance, progress)
        if self._ground is not None:
            return TiledSolver(self.observations, covariance, self._ground)
        constants = [0] if self.secondary is None else [0, self._terms]
        if self.observations.columns.shape[1] > len(constants):
            return SteadiedSolver(self.observations, covariance, self._finders, constants)
        return LocalSolver(self.observations, covariance, self._finders)

    def batches(self, xy: np.ndarray, size: int) -> list[slice]:
        """Runs of at most `size` of these places, which lie in compact order."""
        return chunks(len(xy), size) if self._ground is None else self._ground.batches(xy, size)

    def columns(self, xy: np.ndarray, covariates: np.ndarray) -> np.ndarray:
        """The trend's row at each place, with zeros for a second variable's mean."""
        columns = np.zeros((len(xy), self.observations.columns.shape[1]))
        columns[:, : self._terms] = self._trend.columns(xy, covariates)[:, : self._terms]
        return columns

    def measurement_sites(self, xy: np.ndarray) -> Sites:
        """Measurements that share the cross nugget wherever the second variable was measured."""
        if self.secondary is None:
            return Sites.at(xy)
        pairing = np.full(len(xy), -1)
        points, rows = coincident(self.secondary, xy, self._same_place)
        pairing[points] = len(self.samples) + rows
        return replace(Sites.at(xy), variable=np.zeros(len(xy), int), pairing=pairing)

    def measured(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points that lie on a sample, and the mean of what was observed there."""
        points, rows = coincident(self.samples, xy, self._same_place)
        return points, self._place_means[rows] if len(points) else np.empty(0)

    @cached_property
    def _place_means(self) -> np.ndarray:
        place = np.unique(self.samples.xy @ (1, 1j), return_inverse=True)[1]
        values = self.observations.values[: len(self.samples)]
        return (np.bincount(place, values) / np.bincount(place))[place]

    def _check_mean(self, mean: float, model: Model, values: np.ndarray) -> list[Message]:
        if self._trend.at_samples.shape[1] > 1 or self.secondary is not None or not model.has_sill:
            raise PepitaError(
                "Simple kriging takes the mean as known, so it cannot have a trend, covariates, "
                "a second variable or a model without a sill. Leave the known mean empty."
            )
        if values.min() <= self.level <= values.max():
            return []
        low, high = np.array([values.min(), values.max()]) + self.transform.offset
        problem = Caution(
            "The known mean {mean} is outside the samples' range, {low} to {high}. With a "
            "transform, give the mean of the transformed values.",
            mean=mean,
            low=low,
            high=high,
        )
        if model.boxcox is not None and abs(self.level - values.mean()) > 3 * np.ptp(values):
            raise PepitaError(problem.template, **problem.values)
        return [problem]


def checked_covariates(samples: Samples, covariates: np.ndarray | None, count: int) -> np.ndarray:
    shape = count, len(samples.covariate_names)
    given = np.empty((count, 0)) if covariates is None else np.asarray(covariates, float)
    if given.size != shape[0] * shape[1]:
        raise PepitaError(
            "The samples have {count} covariates, so each target needs as many.", count=shape[1]
        )
    return given.reshape(shape)
