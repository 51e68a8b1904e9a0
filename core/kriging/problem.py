"""The samples as a kriging system sees them. Any number of covariance models can share one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Union

import numpy as np

from ..geometry.layout import COVARIATES
from ..geometry.sites import PAIRING, STATION, Sites, numbered
from ..geometry.stations import StationFinder
from ..linalg.ordering import compact_order, compact_runs
from ..messages import Caution, Message, PepitaError, Remedy
from ..model.covariance import Covariance
from ..model.random_function import RandomFunction
from ..progress import Progress, check_cancelled
from ..samples.collocation import same_place
from ..samples.other_variables import on_their_scales
from ..samples.preparation import precision_weights
from ..samples.samples import Samples
from ..samples.transformed import observed_on
from ..samples.trend import Trend
from .solvers.dense import DenseSolver
from .solvers.far_samples import best_patch_size
from .solvers.local import LocalSolver
from .solvers.regularised_trend import RegularisedTrendSolver
from .solvers.search import NeighbourFinder, Search
from .solvers.system import Observations, Solver
from .tiles.covers import Cover
from .tiles.local_effect import LocalEffectSolver
from .tiles.overlapping import OverlappingSolver
from .tiles.quadtree import MOST_VARIABLES
from .tiles.reduced import SMALL_EXCESS, EigenfunctionBasis, ReducedSolver
from .tiles.tiled import TiledSolver, TileGeometry
from .tiles.windows import Windows
from .variables import coincident, observations_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

KnownMean = Union[float, Sequence[float], None]
"""The mean for simple kriging, or a trend's coefficients in the order of `Trend.terms`."""

# A known mean that misses the samples' mean by this many times their range is taken for a mistake,
# and refused. A smaller number would refuse some that are only unusual, and now get a caution.
_MISTAKEN_MEAN_RANGES = 3
# Where eigenfunctions do not serve, up to so many samples with covariates go in one system. A
# target's cost grows with their square, and here is about twice that of overlapping tiles.
_ALL_WITH_COVARIATES_UP_TO = 3000
# Among more, eigenfunctions serve up to this excess. Below it they lose less than overlapping
# tiles, which learn the effect from a few hundred samples each, and are far slower.
_TOLERABLE_EXCESS = 0.25


class PointsOnSamples(NamedTuple):
    """The targets that lie on a sample, and what was measured there."""

    points: np.ndarray
    """Their indices among the targets."""
    values: np.ndarray
    """The mean of the values at each, on the kriging scale and less `Problem.level`."""
    errors: np.ndarray
    """The known error variance of that mean, or zero."""


class Problem:
    """The samples' side of a kriging system: observations, trend, search and choice of solver.

    The function's transform must be anchored. Its first member gives the metric of the search, so
    that all the members agree on what is in reach.
    """

    def __init__(
        self,
        samples: Samples,
        function: RandomFunction,
        search: Search,
        mean: KnownMean = None,
        others: Sequence[Samples] = (),
    ) -> None:
        self.samples = samples
        self.others = others
        self.transform = function.transform
        self.search = search.resolved(len(samples) + sum(len(variable) for variable in others))
        self.notes: list[Message] = []
        self._trend = Trend(samples, function.trend)
        values, _ = observed_on(samples, self.transform)
        rescaled = on_their_scales(others, function.secondary_transforms)
        self.observations = observations_of(samples, function.trend, self.transform, rescaled)
        self.level = float(values.mean())
        """What was taken off the transformed values: their mean, or the known constant."""
        _, first_covariance = function.members[0]
        self._first_covariance = first_covariance.on(self.observations.sites)
        self._same_place_distance = same_place(samples)
        self._estimated_columns = self._trend.at_samples.shape[1]
        """How many of the primary variable's trend columns have coefficients to estimate."""
        self._known_slopes: np.ndarray | None = None
        """A known trend's coefficients after the constant."""
        if mean is not None:
            self._use_known_mean(mean, values)

    def take_tiles_of(self, other: Problem) -> None:
        """Uses the tiles of a problem with the same observations and nearly the same model."""
        self._ground = other._ground

    def solver(self, covariance: Covariance, progress: Progress = None) -> Solver:
        """Builds the solver for this covariance. No other class knows which solvers there are."""
        check_cancelled()
        observations = self.observations
        if self.search.takes_all:
            return DenseSolver(observations, covariance, progress)
        if self.search.by_tiles:
            return self._solver_for_many(covariance, progress)
        # Ordinary kriging has one column, the mean, for each variable. Any more are a trend.
        if observations.columns.shape[1] > len(self._finders):
            return RegularisedTrendSolver(observations, covariance, self._finders)
        return LocalSolver(observations, covariance, self._finders)

    def _solver_for_many(self, covariance: Covariance, progress: Progress) -> Solver:
        """The default solver where the samples are many: the quickest that is nearly exact."""
        observations = self.observations
        on_covariates, _ = covariance.split()
        if on_covariates.signal > 0:
            return self._solver_with_covariates(covariance, progress)
        if self._ground is not None and covariance.planar:
            return TiledSolver(observations, covariance, self._ground)
        return OverlappingSolver(observations, covariance, self._cover)

    def _solver_with_covariates(self, covariance: Covariance, progress: Progress) -> Solver:
        """Terms on covariates join samples however far apart, which tiles can only approximate."""
        observations = self.observations
        can_take_all = len(observations.values) <= _ALL_WITH_COVARIATES_UP_TO
        _, spatial = covariance.split()
        if self._ground is not None and spatial.planar:
            basis = EigenfunctionBasis(observations, covariance)
            if basis.excess <= (SMALL_EXCESS if can_take_all else _TOLERABLE_EXCESS):
                return ReducedSolver(basis, self._ground)
        if can_take_all:
            return DenseSolver(observations, covariance, progress)
        return LocalEffectSolver(observations, covariance, self._cover)

    def batches(self, xy: np.ndarray, rows: np.ndarray, size: int) -> list[np.ndarray]:
        """Cuts these rows of `xy` into compact batches of at most `size`.

        Places at stations go by themselves, since they lack the short cuts of the others.
        """
        groups = [rows]
        if self._stations is not None:
            at_station = self._stations.at(xy[rows]) >= 0
            groups = [rows[~at_station], rows[at_station]]
        cut_into_runs = compact_runs if self._ground is None else self._ground.batches
        batches = []
        for group in groups:
            ordered = group[compact_order(xy[group])]
            batches += [ordered[run] for run in cut_into_runs(xy[ordered], size)]
        return batches

    def pieces(self, xy: np.ndarray) -> list[np.ndarray]:
        """Rows of these places that each need few windows of profiles or series. It may be none."""
        if not (self.search.by_tiles and self.samples.levels and isinstance(self._cover, Windows)):
            return []
        return self._cover.pieces(xy)

    def patch_size(self, xy: np.ndarray) -> int:
        """How many of these points should go in a batch for a short cut, or 0 if there is none."""
        if not self.search.takes_all:
            return 0
        return best_patch_size(self._first_covariance, self.observations.sites, xy)

    def columns(self, xy: np.ndarray, drift: np.ndarray) -> np.ndarray:
        """The trend's row at each place, with zeros for the other variables' means."""
        count = self._estimated_columns
        columns = np.zeros((len(xy), self.observations.columns.shape[1]))
        columns[:, :count] = self._trend.columns(xy, drift)[:, :count]
        return columns

    def known_trend(
        self, xy: np.ndarray, drift: np.ndarray, offsets: np.ndarray | None = None
    ) -> float | np.ndarray:
        """What a known trend adds to `level` at each place, or just 0.0 if there is none.

        With `offsets` it is (places, points): that at each point of each block.
        """
        if self._known_slopes is None:
            return 0.0
        if offsets is None:
            return self._trend.columns(xy, drift)[:, 1:] @ self._known_slopes
        points = (xy[:, None] + offsets[..., :2]).reshape(-1, 2)
        point_drift = drift.reshape(len(points), drift.shape[-1])
        return np.reshape(self.known_trend(points, point_drift), (len(xy), -1))

    # Targets that lie where something was sampled.

    def at_stations(self, sites: Sites) -> Sites:
        """The sites, labelled with any station that they lie at.

        Such a site shares that station's own departure from its neighbours.
        """
        if self._stations is None:
            return sites
        stations = self._stations.at(sites.xy)
        if (stations < 0).all():
            labels = {name: label for name, label in sites.labels.items() if name != STATION}
            return replace(sites, labels=labels)
        return replace(sites, labels={**sites.labels, STATION: stations}, measured=True)

    def measurement_sites(self, sites: Sites) -> Sites:
        """The sites, labelled to share the cross nugget wherever another variable was measured."""
        if not self.others:
            return sites
        pairing = np.full(len(sites), -1)
        first_row = len(self.samples)
        for variable in self.others:
            points, rows = coincident(variable, sites, self._same_place_distance)
            pairing[points] = self.observations.sites.labels[PAIRING][first_row + rows]
            first_row += len(variable)
        return replace(sites, labels={**sites.labels, PAIRING: pairing})

    def on_samples(self, sites: Sites) -> PointsOnSamples:
        """Finds the sites that lie on any sample of the primary variable."""
        points, rows = coincident(self.samples, sites, self._same_place_distance)
        if not len(points):
            return PointsOnSamples(points, values=np.empty(0), errors=np.empty(0))
        values, errors = self._pooled_by_place
        return PointsOnSamples(points, values[rows], errors[rows])

    def on_exact_samples(self, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
        """The indices of the sites on a sample with no known error, and the values there."""
        points, values, errors = self.on_samples(sites)
        is_exact = errors == 0
        return points[is_exact], values[is_exact]

    def on_inexact_samples(self, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
        """The indices of the sites on a sample with a known error, and those samples' rows."""
        points, rows = coincident(self.samples, sites, self._same_place_distance)
        errors = self.observations.sites.error
        has_error = np.zeros(len(rows), bool) if errors is None else errors[rows] > 0
        return points[has_error], rows[has_error]

    @cached_property
    def _pooled_by_place(self) -> tuple[np.ndarray, np.ndarray]:
        """The mean of the values at each sample's place, and that mean's error variance."""
        samples = self.samples
        count = len(samples)
        values = self.observations.values[:count] + self.known_trend(samples.xy, samples.drift)
        known_errors = self.observations.sites.error
        errors = np.zeros(count) if known_errors is None else known_errors[:count]
        place_of_sample = numbered(*samples.places)
        weights, place_errors = precision_weights(errors, place_of_sample)
        place_means = np.bincount(place_of_sample, weights=weights * values)
        return place_means[place_of_sample], place_errors[place_of_sample]

    @cached_property
    def _stations(self) -> StationFinder | None:
        sites = self.observations.sites
        return StationFinder(sites, self._same_place_distance) if STATION in sites.labels else None

    # What the solvers of all the members share, made when one first needs it.

    @cached_property
    def _metric(self) -> np.ndarray | None:
        """The metric in which neighbours are looked for. The covariates have no say in it."""
        _, spatial = self._first_covariance.split()
        return spatial.metric(self.samples.sites.layout.without(COVARIATES))

    @cached_property
    def _cover(self) -> Cover:
        """What picks the samples of each overlapping tile."""
        sites = self.observations.sites
        if Windows.suit(sites):
            return Windows(sites, self._metric)
        return Cover(sites, self._metric)

    @cached_property
    def _finders(self) -> list[NeighbourFinder]:
        """The search for a moving neighbourhood, in each variable."""
        variables = (self.samples, *self.others)
        return [NeighbourFinder(variable, self._metric, self.search) for variable in variables]

    @cached_property
    def _ground(self) -> TileGeometry | None:
        """The geometry of the tuned tiles, or None where they do not apply.

        They are for structures in the plane.
        """
        _, spatial = self._first_covariance.split()
        tiles_apply = (
            self.search.by_tiles
            and spatial.planar
            and self.samples.domain.is_plane
            and len(self.others) < MOST_VARIABLES
        )
        if not tiles_apply:
            return None
        in_plane = replace(self.observations, sites=self.observations.sites.in_plane())
        return TileGeometry(in_plane, spatial)

    # Simple kriging.

    def _use_known_mean(self, mean: float | Sequence[float], values: np.ndarray) -> None:
        """Takes the known mean or trend off the transformed values, and drops the trend columns."""
        constant, *slopes = self._checked_coefficients(mean)
        self.level = constant - self.transform.offset
        self._known_slopes = np.array(slopes) if slopes else None
        self._estimated_columns = 0
        detrended = values - self.known_trend(self.samples.xy, self.samples.drift)
        no_columns = self.observations.columns[:, :0]
        self.observations = Observations(
            self.observations.sites, no_columns, detrended - self.level
        )
        if not detrended.min() <= self.level <= detrended.max():
            self.notes = [self._caution_on_far_mean(detrended)]

    def _checked_coefficients(self, mean: float | Sequence[float]) -> np.ndarray:
        """The user's known coefficients, as those of the trend's centred and scaled columns."""
        coefficients = np.atleast_1d(np.asarray(mean, float))
        if self.others or not self._first_covariance.has_sill:
            raise PepitaError(
                "Simple kriging takes the mean as known, so it cannot have a second variable or a "
                "model without a sill. Leave the known mean empty."
            )
        if coefficients.shape != (len(self._trend.terms),) or not np.isfinite(coefficients).all():
            raise PepitaError(
                "Simple kriging with this trend needs a known coefficient for each of: {terms}.",
                terms=self._trend.terms,
            ).advising(
                Remedy("Leave the known mean empty.", needs="MEAN"),
                Remedy("Or give them all as the known trend.", needs="KNOWN_TREND"),
            )
        return self._trend.from_users(coefficients)

    def _caution_on_far_mean(self, detrended: np.ndarray) -> Caution:
        """The caution for a known mean or trend that misses every sample.

        It is raised as an error if the miss is very large, and a wrong scale or a wrong order of
        the coefficients could explain it.
        """
        miss = detrended.mean() - self.level
        if self._known_slopes is not None:
            could_be_mistaken = True
            caution = Caution(
                "The known trend misses every sample, by {miss} on average. Check the order and "
                "the digits of its coefficients, which are on the scale of the transform.",
                miss=float(miss),
            )
        else:
            could_be_mistaken = not self.transform.is_identity
            caution = Caution(
                "The known mean {mean} is outside the samples' range, {low} to {high}. With a "
                "transform, give the mean of the transformed values.",
                mean=self.level + self.transform.offset,
                low=detrended.min() + self.transform.offset,
                high=detrended.max() + self.transform.offset,
            )
        if could_be_mistaken and abs(miss) > _MISTAKEN_MEAN_RANGES * np.ptp(detrended):
            raise PepitaError(caution.template, **caution.values)
        return caution


def checked_covariates(samples: Samples, covariates: ArrayLike | None, count: int) -> np.ndarray:
    """The covariates of `count` targets, as a row for each with the samples' number of columns."""
    width = len(samples.covariate_names)
    table = np.empty((count, 0)) if covariates is None else np.asarray(covariates, float)
    if table.size != count * width:
        raise PepitaError(
            "The samples have {count} covariates, so each target needs as many.", count=width
        )
    return table.reshape(count, width)
