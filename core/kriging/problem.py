"""The samples as a kriging system sees them. Any number of covariance models can share one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Union

import numpy as np

from ..geometry.layout import COVARIATES
from ..geometry.sites import PAIRING, STATION, Sites, numbered
from ..geometry.stations import StationFinder
from ..linalg.ordering import compact_order, compact_runs
from ..messages import Caution, Message, PepitaError
from ..model.covariance import Covariance
from ..model.random_function import RandomFunction
from ..progress import Progress, heed_cancel
from ..samples.collocation import same_place
from ..samples.preparation import precision_weights
from ..samples.samples import Samples
from ..samples.transformed import values_on
from ..samples.trend import Trend
from .solvers.dense import DenseSolver
from .solvers.local import LocalSolver
from .solvers.regularised_trend import RegularisedTrendSolver
from .solvers.search import Finder, Search
from .solvers.system import Observations, Solver
from .tiles.covers import Cover
from .tiles.overlapping import OverlappingSolver
from .tiles.quadtree import MOST_VARIABLES
from .tiles.reduced import ReducedSolver
from .tiles.tiled import TiledSolver, TileGeometry
from .tiles.windows import Windows
from .variables import coincident, observations_of

KnownMean = Union[float, Sequence[float], None]
"""For simple kriging: the mean, or a trend's coefficients in the order of `Trend.terms`."""


class Problem:
    """The first member gives the metric of the search, so that all agree on what is in reach."""

    def __init__(
        self,
        samples: Samples,
        function: RandomFunction,
        search: Search,
        mean: KnownMean = None,
        others: Sequence[Samples] = (),
    ) -> None:
        """The function's transform must be anchored."""
        self.samples, self.others, self.transform = samples, others, function.transform
        self.search = search.resolved(sum(map(len, (samples, *others))))
        self._trend, values = Trend(samples, function.trend), values_on(samples, self.transform)
        self.observations = known = observations_of(samples, function.trend, self.transform, others)
        self.level, self.notes = float(values.mean()), list[Message]()
        """What was taken off the transformed values."""
        self._leading, self._same_place = (
            function.members[0][1].on(known.sites),
            same_place(samples),
        )
        self._slopes: np.ndarray | None = None
        self._terms = self._trend.at_samples.shape[1] if mean is None else 0
        if mean is not None:
            level, *slopes = self._checked(np.atleast_1d(np.asarray(mean, float)))
            self.level = level - self.transform.offset
            self._slopes = np.array(slopes) if slopes else None
            values = values - self.known_trend(samples.xy, samples.drift)
            self.observations = Observations(known.sites, known.columns[:, :0], values - self.level)
            self.notes = self._far_from(values)

    def solver(self, covariance: Covariance, progress: Progress = None) -> Solver:
        """The one place that knows which solvers there are."""
        heed_cancel()
        known = self.observations
        if self.search.takes_all:
            return DenseSolver(known, covariance, progress)
        if self.search.by_tiles and self._ground is not None and covariance.planar:
            return TiledSolver(known, covariance, self._ground)
        if self.search.by_tiles and self._ground is not None and covariance.split()[1].planar:
            return ReducedSolver(known, covariance, self._ground)
        if self.search.by_tiles:
            return OverlappingSolver(known, covariance, self._cover)
        if known.columns.shape[1] > len(self._finders):
            return RegularisedTrendSolver(known, covariance, self._finders)
        return LocalSolver(known, covariance, self._finders)

    def batches(self, xy: np.ndarray, rows: np.ndarray, size: int) -> list[np.ndarray]:
        """These rows in compact groups of at most `size`. Those at stations go by themselves,
        since they lack the short cuts of the others."""
        groups = [rows]
        if self._stations is not None:
            at_station = self._stations.at(xy[rows]) >= 0
            groups = [rows[~at_station], rows[at_station]]
        runs = compact_runs if self._ground is None else self._ground.batches
        orders = (group[compact_order(xy[group])] for group in groups)
        return [order[run] for order in orders for run in runs(xy[order], size)]

    def at_stations(self, sites: Sites) -> Sites:
        """A place that is a station's shares that station's own departure from its neighbours."""
        if self._stations is None:
            return sites
        station = self._stations.at(sites.xy)
        if (station < 0).all():
            return replace(sites, labels={k: v for k, v in sites.labels.items() if k != STATION})
        return replace(sites, labels={**sites.labels, STATION: station}, measured=True)

    @cached_property
    def _stations(self) -> StationFinder | None:
        sites = self.observations.sites
        return StationFinder(sites, self._same_place) if STATION in sites.labels else None

    @cached_property
    def _metric(self) -> np.ndarray | None:
        return self._leading.split()[1].metric(self.samples.sites.layout.without(COVARIATES))

    @cached_property
    def _cover(self) -> Cover:
        sites = self.observations.sites
        return (Windows if Windows.suit(sites) else Cover)(sites, self._metric)

    @cached_property
    def _finders(self) -> list[Finder]:
        return [Finder(own, self._metric, self.search) for own in (self.samples, *self.others)]

    @cached_property
    def _ground(self) -> TileGeometry | None:
        """The tuned tiles are for structures in the plane."""
        known, spatial = self.observations, self._leading.split()[1]
        suits = (
            self.search.by_tiles
            and spatial.planar
            and self.samples.domain.is_plane
            and len(self.others) < MOST_VARIABLES
        )
        return (
            TileGeometry(replace(known, sites=known.sites.in_plane()), spatial) if suits else None
        )

    def columns(self, xy: np.ndarray, drift: np.ndarray) -> np.ndarray:
        """The trend's row at each place, with zeros for the other variables' means."""
        columns = np.zeros((len(xy), self.observations.columns.shape[1]))
        columns[:, : self._terms] = self._trend.columns(xy, drift)[:, : self._terms]
        return columns

    def known_trend(
        self, xy: np.ndarray, drift: np.ndarray, offsets: np.ndarray | None = None
    ) -> Any:
        """What a known trend adds to the level at each place, or at each point of its block."""
        if self._slopes is None:
            return 0.0
        if offsets is None:
            return self._trend.columns(xy, drift)[:, 1:] @ self._slopes
        points = (xy[:, None] + offsets[..., :2]).reshape(-1, 2)
        return self.known_trend(points, drift.reshape(len(points), drift.shape[-1])).reshape(
            len(xy), -1
        )

    def measurement_sites(self, sites: Sites) -> Sites:
        """Measurements that share the cross nugget wherever another variable was measured."""
        pairing, start = np.full(len(sites) * bool(self.others), -1), len(self.samples)
        for other in self.others:
            points, rows = coincident(other, sites, self._same_place)
            pairing[points] = self.observations.sites.labels[PAIRING][start + rows]
            start += len(other)
        return replace(sites, labels={**sites.labels, PAIRING: pairing}) if self.others else sites

    def measured(self, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
        """The points that lie on a sample with no known error, and what was observed there."""
        points, values, errors = self.readings(sites)
        return points[errors == 0], values[errors == 0]

    def with_known_error(self, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
        """The points that lie on a sample with a known error, and that sample's row."""
        points, rows = coincident(self.samples, sites, self._same_place)
        errors = self.observations.sites.error
        own = np.zeros(len(rows), bool) if errors is None else errors[rows] > 0
        return points[own], rows[own]

    def readings(self, sites: Sites) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The points that lie on any sample, with the mean of the values there and its error."""
        points, rows = coincident(self.samples, sites, self._same_place)
        values, errors = self._by_place[:, rows] if len(points) else np.empty((2, 0))
        return points, values, errors

    @cached_property
    def _by_place(self) -> np.ndarray:
        samples, errors = self.samples, self.observations.sites.error
        place = numbered(*samples.places)
        values = self.observations.values[: len(samples)] + self.known_trend(
            samples.xy, samples.drift
        )
        weights, pooled = precision_weights(
            np.zeros(len(place)) if errors is None else errors[: len(place)], place
        )
        return np.array([np.bincount(place, weights * values), pooled])[:, place]

    def _checked(self, given: np.ndarray) -> np.ndarray:
        """The known coefficients, as those of the trend's own columns."""
        if self.others or not self._leading.has_sill:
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

    def _far_from(self, values: np.ndarray) -> list[Message]:
        if values.min() <= self.level <= values.max():
            return []
        if self._slopes is not None:
            missed = Caution(
                "The known trend misses every sample, by {miss} on average. Check the order and "
                "the digits of its coefficients, which are on the scale of the transform.",
                miss=float(values.mean() - self.level),
            )
            if abs(values.mean() - self.level) > 3 * np.ptp(values):
                raise PepitaError(missed.template, **missed.values)
            return [missed]
        low, high = np.array([values.min(), values.max()]) + self.transform.offset
        problem = Caution(
            "The known mean {mean} is outside the samples' range, {low} to {high}. With a "
            "transform, give the mean of the transformed values.",
            mean=self.level + self.transform.offset,
            low=low,
            high=high,
        )
        if not self.transform.is_identity and abs(self.level - values.mean()) > 3 * np.ptp(values):
            raise PepitaError(problem.template, **problem.values)
        return [problem]


def checked_covariates(samples: Samples, covariates: Any, count: int) -> np.ndarray:
    shape = count, len(samples.covariate_names)
    given = np.empty((count, 0)) if covariates is None else np.asarray(covariates, float)
    if given.size != shape[0] * shape[1]:
        raise PepitaError(
            "The samples have {count} covariates, so each target needs as many.", count=shape[1]
        )
    return given.reshape(shape)
