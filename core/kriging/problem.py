"""The samples as a kriging system sees them. Any number of covariance models can share one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Union

import numpy as np

from ..messages import Caution, Message, PepitaError
from ..model.covariance import Covariance, Sites
from ..model.model import Model
from ..progress import Progress, chunks
from ..samples.preparation import precision_weights
from ..samples.samples import Samples
from ..samples.transformed import errors_on
from ..samples.trend import Trend
from ..transforms.transform import Transform
from .solvers.dense import DenseSolver
from .solvers.local import LocalSolver
from .solvers.regularised_trend import SteadiedSolver
from .solvers.search import Finder, Search
from .solvers.system import Observations, Solver
from .tiles.tiled import Ground, TiledSolver
from .variables import coincident, same_place, with_secondary

KnownMean = Union[float, Sequence[float], None]
"""For simple kriging: the mean, or a trend's coefficients in the order of `Trend.terms`."""


class Problem:
    """`model` gives only the trend and the ellipse of the search."""

    def __init__(
        self,
        samples: Samples,
        model: Model,
        transform: Transform,
        search: Search,
        mean: KnownMean = None,
        secondary: Samples | None = None,
    ) -> None:
        self.samples, self.secondary, self.transform = samples, secondary, transform
        variables = [samples] if secondary is None else [samples, secondary]
        self.search = search.resolved(sum(map(len, variables)))
        self._trend = Trend(samples, model.trend)
        values = transform.forward(samples.values)
        if samples.errors is not None and secondary is not None:
            raise PepitaError("Cokriging cannot use known errors. Leave out one or the other.")
        self.level, self.notes = float(values.mean()), list[Message]()
        """What was taken off the transformed values, so that large ones keep their digits."""
        self._slopes: np.ndarray | None = None
        if mean is not None:
            known = self._checked(np.atleast_1d(np.asarray(mean, float)), model)
            self.level, self._slopes = (
                known[0] - transform.offset,
                known[1:] if len(known) > 1 else None,
            )
            values = values - self.known_trend(samples.xy, samples.covariates)
            self.notes = self._far_from(values, model)
        self._terms = self._trend.at_samples.shape[1] if mean is None else 0
        columns, sites = (
            self._trend.at_samples[:, : self._terms],
            Sites.at(samples.xy, errors_on(samples, transform)),
        )
        self.observations = Observations(sites, columns, values - self.level)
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

    def known_trend(
        self, xy: np.ndarray, covariates: np.ndarray, offsets: np.ndarray | None = None
    ) -> Any:
        """What a known trend adds to the level at each place, or at each point of its block."""
        if self._slopes is None:
            return 0.0
        if offsets is None:
            return self._trend.columns(xy, covariates)[:, 1:] @ self._slopes
        points = (xy[:, None] + offsets).reshape(-1, 2)
        return self.known_trend(
            points, covariates.reshape(len(points), covariates.shape[-1])
        ).reshape(len(xy), -1)

    def measurement_sites(self, xy: np.ndarray) -> Sites:
        """Measurements that share the cross nugget wherever the second variable was measured."""
        if self.secondary is None:
            return Sites.at(xy)
        pairing = np.full(len(xy), -1)
        points, rows = coincident(self.secondary, xy, self._same_place)
        pairing[points] = len(self.samples) + rows
        return replace(Sites.at(xy), variable=np.zeros(len(xy), int), pairing=pairing)

    def measured(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points that lie on a sample with no known error, and what was observed there."""
        points, values, errors = self.readings(xy)
        return points[errors == 0], values[errors == 0]

    def doubtful(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The points that lie on a sample with a known error, and that sample's row."""
        points, rows = coincident(self.samples, xy, self._same_place)
        errors = self.observations.sites.error
        own = np.zeros(len(rows), bool) if errors is None else errors[rows] > 0
        return points[own], rows[own]

    def readings(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The points that lie on any sample, with the mean of the values there and its error."""
        points, rows = coincident(self.samples, xy, self._same_place)
        values, errors = self._by_place[:, rows] if len(points) else np.empty((2, 0))
        return points, values, errors

    @cached_property
    def _by_place(self) -> np.ndarray:
        samples, errors = self.samples, self.observations.sites.error
        place = np.unique(samples.xy @ (1, 1j), return_inverse=True)[1]
        values = self.observations.values[: len(samples)] + self.known_trend(
            samples.xy, samples.covariates
        )
        weights, pooled = precision_weights(
            np.zeros(len(place)) if errors is None else errors, place
        )
        return np.array([np.bincount(place, weights * values), pooled])[:, place]

    def _checked(self, given: np.ndarray, model: Model) -> np.ndarray:
        """The known coefficients, as those of the trend's own columns."""
        if self.secondary is not None or not model.has_sill:
            raise PepitaError(
                "Simple kriging takes the mean as known, so it cannot have a second variable or a "
                "model without a sill. Leave the known mean empty."
            )
        if given.shape != (len(self._trend.terms),) or not np.isfinite(given).all():
            raise PepitaError(
                "Simple kriging with this trend needs a known coefficient for each of: {terms}. "
                "Give them all as the known trend, or leave the known mean empty.",
                terms=self._trend.terms,
            )
        return self._trend.from_users(given)

    def _far_from(self, values: np.ndarray, model: Model) -> list[Message]:
        if values.min() <= self.level <= values.max():
            return []
        if self._slopes is not None:
            doubt = Caution(
                "The known trend misses every sample, by {miss} on average. Check the order and "
                "the digits of its coefficients, which are on the scale of the transform.",
                miss=float(values.mean() - self.level),
            )
            if abs(values.mean() - self.level) > 3 * np.ptp(values):
                raise PepitaError(doubt.template, **doubt.values)
            return [doubt]
        low, high = np.array([values.min(), values.max()]) + self.transform.offset
        problem = Caution(
            "The known mean {mean} is outside the samples' range, {low} to {high}. With a "
            "transform, give the mean of the transformed values.",
            mean=self.level + self.transform.offset,
            low=low,
            high=high,
        )
        if not model.transform.is_identity and abs(self.level - values.mean()) > 3 * np.ptp(values):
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
