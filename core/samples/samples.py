"""Checked samples: what every other part of the core takes."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, cKDTree
from scipy.spatial.distance import cdist, pdist

from .. import refusals
from ..geometry.frame import Frame, bounds_of
from ..geometry.layout import COVARIATES, DEPTH, TIME
from ..geometry.lines import Lines, find_lines
from ..geometry.sites import LINE, STATION, Sites, numbered
from ..messages import Message, PepitaError
from ..progress import check_cancelled, chunks
from .bands import TITLES, Bands, bands_of, usual_levels
from .covariates import CovariateScale
from .domain import AxisScale, Domain
from .levels import NO_LEVELS, Levels
from .limits import Equivalents, Limits
from .locations import Locations
from .lots import lots_of

# The cached properties that depend only on the places.
_PLACE_CACHES = ("tree", "outline", "diameter", "spacing", "lines", "pair_distances")
# About how many samples each summary of distances looks at. More would be steadier, and slower:
# the first two take every pair of them.
_SAMPLES_FOR_LONGEST_PATH = 1000
_SAMPLES_FOR_PAIR_DISTANCES = 500
_SAMPLES_FOR_SPACING = 2000
# The nearest samples among which another place is looked for, since some may be repeats of one.
_NEIGHBOURS_FOR_SPACING = 8
# The neighbours that make up a sample's `surroundings`. More would add little at their weights.
_SURROUNDING_NEIGHBOURS = 32
# In spacings: added to their distances, so that a very near one does not take all the weight.
_SURROUNDING_SOFTENING = 0.1


class GivenRows(NamedTuple):
    """Every row that was given in depth or time, in its own order. Those with no value are gaps."""

    locations: Locations
    values: np.ndarray
    ids: np.ndarray
    limits: Limits | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Samples:
    """Checked samples, as `prepare_samples` and `prepare_rates` give them.

    Rows are sorted by place, so the order of the input changes no result.

    Attributes
    ----------
    xy : numpy.ndarray
        (n, 2) coordinates in the `frame`, which are your own unless those are degrees.
    values : numpy.ndarray
        What was measured.
    ids : numpy.ndarray
        The input row of each sample.
    bounds : tuple of float
        Left, bottom, right and top, in your own coordinates.
    diameter : float
        The largest distance between two samples: in strata, between two of one stratum.
    notes : tuple of Message
        What was left out, merged or noticed.

    Examples
    --------
    >>> from pepita.core import prepare_samples
    >>> prepare_samples([0, 50, 90], [10, 0, 40], [4.2, 5.0, 6.1], name="pH")
    <Samples: 3 of 'pH'>
    """

    xy: np.ndarray
    """(n, 2) coordinates in the frame."""
    values: np.ndarray
    covariates: np.ndarray
    """(n, c): a column for each covariate, with c = 0 when there are none."""
    ids: np.ndarray
    """The id of an input row for each sample."""
    frame: Frame = field(default_factory=Frame)
    name: str = ""
    covariate_names: tuple[str, ...] = ()
    merged: dict[int, list[int]] = field(default_factory=dict)
    """For an id in `ids`, the ids of the other rows that were averaged with it."""
    notes: tuple[Message, ...] = ()
    errors: np.ndarray | None = None
    """Each sample's own error variance, if that is known."""
    of_rates: bool = False
    """Whether the errors are the noise of counts, and the values are rates."""
    limits: Limits | None = None
    """Where some results are beyond a limit. `values` has half of a limit from below."""
    censored: bool = False
    """Whether those count only as beyond their limits. Otherwise `values` are taken as measured."""
    equivalents: Equivalents | None = None
    """What stands for the censored results under some model."""
    levels: Levels = NO_LEVELS
    """Each sample's depth and time, as they were given."""
    labels: dict[str, np.ndarray] = field(default_factory=dict)
    """Each sample's station, line or the like, as `Sites.labels` has them."""
    class_sources: tuple[str, ...] = ()
    """The last covariates may mark classes, 1 or 0. For each of those, what it is a class of."""
    scales: tuple[CovariateScale, ...] = ()
    """A scale for each of the first covariates, which makes it a coordinate of the covariance."""
    explained: np.ndarray | None = None
    """The scaled covariates' part of each value, on a model's scale. Variograms are of the rest."""
    axes: tuple[AxisScale, ...] = ()
    """How a model measures the levels. By default they are taken as they are."""
    in_mean: tuple[int, ...] | None = None
    """The covariates that a model gives a coefficient. By default all that have no scale."""
    table: GivenRows | None = None
    """In depth or time, all the rows that were given, with the gaps among them."""
    given_lots: np.ndarray | None = None
    """The `lots` of the places as they were given. A frame moves with every sample of degrees."""

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        name = f" of {self.name!r}" if self.name else ""
        features = f", with {', '.join(self.features)}" if self.features else ""
        return f"<Samples: {len(self)}{name}{features}>"

    @property
    def features(self) -> tuple[str, ...]:
        """What the samples have besides places and values, in the words of `refusals`."""
        present = {
            refusals.COVARIATES: bool(self.covariate_names),
            refusals.BARRIERS: self.frame.barriers is not None,
            refusals.STRATA: self.frame.strata is not None,
            refusals.DEPTH: DEPTH in self.levels.kinds,
            refusals.TIME: TIME in self.levels.kinds,
            refusals.ERRORS: self.errors is not None,
        }
        return tuple(feature for feature, is_present in present.items() if is_present)

    def take(self, rows: np.ndarray) -> Samples:
        """The samples in these rows."""
        return replace(
            self,
            xy=self.xy[rows],
            values=self.values[rows],
            covariates=self.covariates[rows],
            ids=self.ids[rows],
            errors=None if self.errors is None else self.errors[rows],
            limits=None if self.limits is None else self.limits[rows],
            equivalents=None if self.equivalents is None else self.equivalents.take(rows),
            given_lots=None if self.given_lots is None else self.given_lots[rows],
            levels=self.levels[rows],
            labels={name: label[rows] for name, label in self.labels.items()},
            explained=None if self.explained is None else self.explained[rows],
        )

    @property
    def lots(self) -> np.ndarray:
        """A random number for each sample, by which steady subsets are drawn."""
        return lots_of(*self.places) if self.given_lots is None else self.given_lots

    @property
    def is_censored(self) -> np.ndarray:
        """Whether each result counts only as beyond its limit."""
        if self.limits is None or not self.censored:
            return np.zeros(len(self), bool)
        return self.limits.limited

    @property
    def equivalent_errors(self) -> np.ndarray:
        """The error variance of each result's equivalent, or 0 if it has none."""
        return np.zeros(len(self)) if self.equivalents is None else self.equivalents.errors

    @property
    def halved(self) -> int:
        """How many results below a detection limit were taken as half of it."""
        return 0 if self.limits is None or self.censored else int(self.limits.below.sum())

    def values_nearest(self, guesses: np.ndarray) -> np.ndarray:
        """The values to score guesses by. A censored one is as near to its guess as it can be.

        The samples run along the last axis of the guesses.
        """
        if self.limits is None or not self.censored:
            return self.values
        nearest = np.clip(guesses, self.limits.lower, self.limits.upper)
        return np.where(self.is_censored & np.isfinite(guesses), nearest, self.values)

    def with_values(self, values: np.ndarray) -> Samples:
        """The samples with other values, all of which count as measured."""
        return replace(self, values=values, limits=None, censored=False, equivalents=None)

    def with_equivalents(self, equivalents: Equivalents | None) -> Samples:
        """The samples with these equivalents. What is known of them is kept, being slow to find."""
        if equivalents is self.equivalents:
            return self
        changed = copy.copy(self)
        vars(changed)["equivalents"] = equivalents
        for cached_samples in ("stations", "on_lines"):
            vars(changed).pop(cached_samples, None)
        return changed

    def with_scales(self, scales: tuple[CovariateScale, ...]) -> Samples:
        """The samples with these scales for their covariates. With none, all are in the mean."""
        if scales == self.scales:
            return self
        rescaled = replace(self, scales=scales, explained=None)
        # What is known of the places still holds, and some of it is slow to find.
        for name, cached in vars(self).items():
            if name in _PLACE_CACHES:
                vars(rescaled)[name] = cached
        return rescaled

    def without_covariates(self) -> Samples:
        return replace(
            self,
            covariates=self.covariates[:, :0],
            covariate_names=(),
            class_sources=(),
            scales=(),
            explained=None,
            in_mean=None,
        )

    @property
    def quantities(self) -> np.ndarray:
        """The covariates that mark no class."""
        return self.covariates[:, : self.covariates.shape[1] - len(self.class_sources)]

    @cached_property
    def domain(self) -> Domain:
        """What turns the samples' locations, or any others, into sites and a drift."""
        axes = self.axes or tuple(AxisScale(kind) for kind in self.levels.kinds)
        unscaled = tuple(range(len(self.scales), self.covariates.shape[1]))
        in_mean = unscaled if self.in_mean is None else self.in_mean
        return Domain(self.frame, axes, self.scales, in_mean)

    @property
    def locations(self) -> Locations:
        return Locations(self.xy, self.covariates, self.levels, labels=self.labels, measured=True)

    @cached_property
    def sites(self) -> Sites:
        return self.domain.sites(self.locations)

    @cached_property
    def drift(self) -> np.ndarray:
        """The columns of the mean besides its polynomial."""
        return self.domain.drift(self.locations)

    @property
    def places(self) -> tuple[np.ndarray, ...]:
        """The coordinates that say where a sample is, and so not those of its covariates."""
        return self.sites.without(COVARIATES).coordinates

    @property
    def further(self) -> tuple[np.ndarray, ...]:
        """The coordinates of `places` beyond x and y: those in depth and in time."""
        return self.places[2:]

    @cached_property
    def stations(self) -> Samples:
        """One sample for each place, as samples in the plane."""
        if not self.levels:
            return self
        _, first_rows = np.unique(self.labels[STATION], return_index=True)
        return replace(self.take(first_rows), levels=NO_LEVELS, axes=(), labels={}, table=None)

    @cached_property
    def usual_levels(self) -> Levels:
        """The levels that get a band unless others are asked for, on each axis by itself."""
        axes = []
        for axis in self.levels.axes:
            other_tops = [
                other_axis.top for other_axis in self.levels.axes if other_axis is not axis
            ]
            profile = numbered(self.labels[STATION], *other_tops)
            axes.append(usual_levels(axis, profile))
        return Levels(tuple(axes))

    def bands(
        self, depth: object = None, time: object = None, titles: Mapping[str, str] = TITLES
    ) -> Bands:
        """The levels that are asked for. Errors call each axis's parameter by its title."""
        return bands_of({DEPTH: depth, TIME: time}, self.levels, self.usual_levels, titles)

    def input_ids(self, rows: np.ndarray) -> list[int]:
        """The ids of every input row behind these samples."""
        kept_ids = self.ids[rows].tolist()
        merged_ids = [row_id for kept_id in kept_ids for row_id in self.merged.get(kept_id, ())]
        return kept_ids + merged_ids

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top, in the samples' own CRS."""
        return bounds_of(self.frame.restore(self.xy))

    @cached_property
    def centre(self) -> np.ndarray:
        return self.xy.mean(axis=0)

    @cached_property
    def sides(self) -> np.ndarray:
        """The width and height of the box around the samples, in the frame."""
        return np.array([np.ptp(axis) for axis in self.xy.T])

    @cached_property
    def outline(self) -> np.ndarray:
        """The corners of the convex hull, or the two ends of samples on one line."""
        centred = self.xy - self.centre
        if self.collinear:
            _, principal_axes = np.linalg.eigh(centred.T @ centred)
            positions = centred @ principal_axes[:, 1]
            return self.xy[[positions.argmin(), positions.argmax()]]
        check_cancelled()
        return self.xy[ConvexHull(centred).vertices]

    @cached_property
    def collinear(self) -> bool:
        """Whether the samples lie on one straight line, but for rounding."""
        variance_across, variance_along = np.linalg.eigvalsh(np.cov(self.xy.T, bias=True))
        return bool(variance_across <= 1e-12 * variance_along)

    @cached_property
    def diameter(self) -> float:
        """The largest distance between two samples of a stratum, along any path between them."""
        corners = self.outline
        batches = chunks(len(corners), 512)
        straight = max(float(cdist(corners[batch], corners).max()) for batch in batches)
        paths = self.frame.paths
        if paths is None:
            return straight
        path_lengths = self._distances_in_subset(_SAMPLES_FOR_LONGEST_PATH)
        is_joined = path_lengths < paths.part_separation / 2
        if self.frame.strata is not None:
            return float(path_lengths[is_joined].max(initial=0)) or straight
        return float(path_lengths[is_joined].max(initial=straight))

    def _distances_in_subset(self, most: int) -> np.ndarray:
        """The distances of all the pairs among at most so many samples, taken at even steps."""
        stride = len(self) // most + 1
        return pdist(self.sites[::stride].places(None))

    @cached_property
    def tree(self) -> cKDTree:
        """A search tree on `xy`, whose distances are straight."""
        check_cancelled()
        return cKDTree(self.xy, balanced_tree=False)

    @cached_property
    def path_tree(self) -> cKDTree:
        """A search tree on `sites.places`, whose distances go round any barriers."""
        return self.tree if self.frame.paths is None else cKDTree(self.sites.places(None))

    @cached_property
    def site_tree(self) -> cKDTree:
        """A search tree on all the coordinates of `places`, with depth and time."""
        return cKDTree(np.column_stack(self.places)) if self.levels else self.tree

    @cached_property
    def sorted_x(self) -> np.ndarray:
        return np.sort(self.xy[:, 0])

    @cached_property
    def spacing(self) -> float:
        """The typical distance from a sample to the nearest other place."""
        if self.levels:
            return self.stations.spacing
        check_cancelled()
        probes = self.xy[:: max(len(self) // _SAMPLES_FOR_SPACING, 1)]
        distances, _ = self.tree.query(probes, min(len(self), _NEIGHBOURS_FOR_SPACING))
        nearest = np.where(distances > 0, distances, np.inf).min(axis=1)
        separations = nearest[np.isfinite(nearest)]
        if not len(separations):
            return self.diameter / len(self) ** 0.5
        return float(np.median(separations))

    @cached_property
    def surroundings(self) -> np.ndarray:
        """A guess at each sample's rank among the values, from its neighbours' ranks alone.

        It is their mean by inverse distance squared, plus a seeded error. Despiking breaks ties
        with it.
        """
        ranks = np.searchsorted(np.sort(self.values), self.values)
        # The first nearest is the sample itself.
        nth_nearest = np.arange(2, min(len(self), _SURROUNDING_NEIGHBOURS + 1) + 1)
        means_by_batch = []
        for batch in chunks(len(self), 50_000):
            distances, neighbours = self.tree.query(self.xy[batch], nth_nearest)
            weights = 1 / (distances + _SURROUNDING_SOFTENING * self.spacing) ** 2
            means_by_batch.append(np.average(ranks[neighbours], axis=1, weights=weights))
        means = np.concatenate(means_by_batch)
        # The mean alone would be far smoother than any ground.
        return means + np.random.default_rng(0).normal(0, means.std() / 2, len(self))

    @cached_property
    def axis(self) -> float:
        """An azimuth in degrees that turns with the samples, even if they fill a square.

        It is the principal axis of their places, each weighted by its value's departure from the
        mean. Squaring a complex offset doubles its azimuth, so opposite ones agree.
        """
        east, north = (self.xy - self.centre).T
        weights = np.abs(self.values - self.values.mean())
        doubled_direction = weights @ (north + 1j * east) ** 2
        return float(np.angle(doubled_direction, deg=True) / 2)

    @cached_property
    def pair_distances(self) -> np.ndarray:
        """Eight evenly spaced quantiles of the distances between samples, to stand for them all."""
        distances = self._distances_in_subset(_SAMPLES_FOR_PAIR_DISTANCES)
        if self.frame.strata is not None:
            distances = np.r_[distances[distances <= self.diameter], self.diameter]
        return np.quantile(distances, (np.arange(8) + 0.5) / 8)

    @cached_property
    def lines(self) -> Lines | None:
        """The lines that most samples lie along, or None. Profiles and series have no passes."""
        return None if self.levels else find_lines(self.tree)

    @property
    def looks_like_passes(self) -> bool:
        """Whether the samples lie along lines that look like a machine's, and not like a grid."""
        return self.lines is not None and not self.lines.is_grid

    # Its name in earlier releases.
    like_passes = looks_like_passes

    @cached_property
    def on_lines(self) -> Samples:
        """The samples with each one's line as a label, if they lie along any."""
        if LINE in self.labels or self.lines is None:
            return self
        return replace(self, labels={**self.labels, LINE: self.lines.line})

    @property
    def is_indicator(self) -> bool:
        """Whether every value is 0 or 1."""
        return bool(np.isin(self.values, (0, 1)).all())

    @property
    def is_constant(self) -> bool:
        """Whether all the values are equal, but for rounding."""
        return bool(np.ptp(self.values) <= 1e-14 * np.abs(self.values).max())

    def require_variation(self) -> None:
        if self.is_constant:
            raise PepitaError(
                "Every sample has the value {value}, so there is no variation to model. "
                "Check that the right field was chosen.",
                value=self.values[0],
            )
