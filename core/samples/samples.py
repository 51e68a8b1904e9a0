"""Checked samples: what every other part of the core takes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, cKDTree
from scipy.spatial.distance import cdist, pdist

from .. import refusals
from ..geometry.frame import Frame, bounds_of
from ..geometry.layout import COVARIATES, DEPTH, TIME
from ..geometry.lines import Lines, find_lines
from ..geometry.sites import LINE, STATION, Sites, numbered
from ..messages import Message, PepitaError
from ..progress import chunks, heed_cancel
from .bands import TITLES, Bands, bands_of, usual_levels
from .covariates import CovariateScale
from .domain import AxisScale, Domain
from .levels import NO_LEVELS, Levels
from .locations import Locations

_OF_THE_PLACES = ("tree", "outline", "diameter", "spacing", "lines", "pair_distances")


class GivenRows(NamedTuple):
    """Every row that was given in depth or time, in its own order. Those with no value are gaps."""

    locations: Locations
    values: np.ndarray
    ids: np.ndarray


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
        The largest distance between two samples.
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
    """(n, c), with c = 0 when there are none."""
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
    halved: int = 0
    """How many results below a detection limit were taken as half of it."""
    levels: Levels = NO_LEVELS
    """Each sample's depth and time, as they were given."""
    labels: dict[str, np.ndarray] = field(default_factory=dict)
    class_sources: tuple[str, ...] = ()
    """The last covariates may mark classes, 1 or 0. For each of those, what it is a class of."""
    scales: tuple[CovariateScale, ...] = ()
    """So many of the first covariates are coordinates of the covariance, and not in the mean."""
    explained: np.ndarray | None = None
    """Their part of each value, on a model's scale. Variograms are of what that leaves."""
    axes: tuple[AxisScale, ...] = ()
    """How a model measures the levels. By default they are taken as they are."""
    in_mean: tuple[int, ...] | None = None
    """The covariates that a model gives a coefficient. By default all that have no scale."""
    table: GivenRows | None = None

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        name = f" of {self.name!r}" if self.name else ""
        features = f", with {', '.join(self.features)}" if self.features else ""
        return f"<Samples: {len(self)}{name}{features}>"

    @property
    def features(self) -> tuple[str, ...]:
        """What they have besides places and values, in the words of `refusals`."""
        present = {
            refusals.COVARIATES: bool(self.covariate_names),
            refusals.BARRIERS: self.frame.barriers is not None,
            refusals.DEPTH: DEPTH in self.levels.kinds,
            refusals.TIME: TIME in self.levels.kinds,
            refusals.ERRORS: self.errors is not None,
        }
        return tuple(feature for feature, has in present.items() if has)

    def take(self, rows: np.ndarray) -> Samples:
        return replace(
            self,
            xy=self.xy[rows],
            values=self.values[rows],
            covariates=self.covariates[rows],
            ids=self.ids[rows],
            errors=None if self.errors is None else self.errors[rows],
            levels=self.levels[rows],
            labels={name: own[rows] for name, own in self.labels.items()},
            explained=None if self.explained is None else self.explained[rows],
        )

    def with_scales(self, scales: tuple[CovariateScale, ...]) -> Samples:
        """With none, every covariate is in the mean."""
        if scales == self.scales:
            return self
        other = replace(self, scales=scales, explained=None)
        # What is known of the places still holds, and some of it is slow to find.
        vars(other).update({k: v for k, v in vars(self).items() if k in _OF_THE_PLACES})
        return other

    def without_covariates(self) -> Samples:
        own = replace(self, covariates=self.covariates[:, :0], covariate_names=())
        return replace(own, class_sources=(), scales=(), explained=None, in_mean=None)

    @property
    def quantities(self) -> np.ndarray:
        """The covariates that mark no class."""
        return self.covariates[:, : self.covariates.shape[1] - len(self.class_sources)]

    @cached_property
    def domain(self) -> Domain:
        axes = self.axes or tuple(map(AxisScale, self.levels.kinds))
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
        """Those of them that are in depth and in time."""
        return self.places[2:]

    @cached_property
    def stations(self) -> Samples:
        """One sample for each place, as samples in the plane."""
        if not self.levels:
            return self
        first = self.take(np.unique(self.labels[STATION], return_index=True)[1])
        return replace(first, levels=NO_LEVELS, axes=(), labels={}, table=None)

    @cached_property
    def usual_levels(self) -> Levels:
        """On each axis by itself, those that get a band unless others are asked for."""
        axes = []
        for axis in self.levels.axes:
            others = (other.top for other in self.levels.axes if other is not axis)
            profile = numbered(self.labels[STATION], *others)
            axes.append(usual_levels(axis, profile))
        return Levels(tuple(axes))

    def bands(
        self, depth: Any = None, time: Any = None, titles: Mapping[str, str] = TITLES
    ) -> Bands:
        """The levels that are asked for. Errors call each axis's parameter by its title."""
        return bands_of({DEPTH: depth, TIME: time}, self.levels, self.usual_levels, titles)

    def input_ids(self, rows: np.ndarray) -> list[int]:
        """The ids of every input row behind these samples."""
        own = self.ids[rows].tolist()
        return own + [other for first in own for other in self.merged.get(first, ())]

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top, in the samples' own CRS."""
        return bounds_of(self.frame.restore(self.xy))

    @cached_property
    def centre(self) -> np.ndarray:
        return self.xy.mean(axis=0)

    @cached_property
    def sides(self) -> np.ndarray:
        """The width and height of the box around them, in the frame."""
        return np.array([np.ptp(axis) for axis in self.xy.T])

    @cached_property
    def outline(self) -> np.ndarray:
        """The corners of the convex hull, or the two ends of samples on one line."""
        centred = self.xy - self.centre
        if self.collinear:
            along = centred @ np.linalg.eigh(centred.T @ centred)[1][:, 1]
            return self.xy[[along.argmin(), along.argmax()]]
        heed_cancel()
        return self.xy[ConvexHull(centred).vertices]

    @cached_property
    def collinear(self) -> bool:
        across, along = np.linalg.eigvalsh(np.cov(self.xy.T, bias=True))
        return bool(across <= 1e-12 * along)

    @cached_property
    def diameter(self) -> float:
        """The largest distance between two samples, along any path that joins them."""
        rim = self.outline
        straight = max(float(cdist(rim[part], rim).max()) for part in chunks(len(rim), 512))
        if (paths := self.frame.paths) is None:
            return straight
        along = pdist(self.sites[:: len(self) // 1000 + 1].places(None))
        return float(along[along < paths.apart / 2].max(initial=straight))

    @cached_property
    def tree(self) -> cKDTree:
        heed_cancel()
        return cKDTree(self.xy, balanced_tree=False)

    @cached_property
    def path_tree(self) -> cKDTree:
        """Of `sites.places`, and so by the way round any barriers."""
        return self.tree if self.frame.paths is None else cKDTree(self.sites.places(None))

    @cached_property
    def site_tree(self) -> cKDTree:
        """In all the coordinates of the places."""
        return cKDTree(np.column_stack(self.places)) if self.levels else self.tree

    @cached_property
    def sorted_x(self) -> np.ndarray:
        return np.sort(self.xy[:, 0])

    @cached_property
    def spacing(self) -> float:
        """The typical distance from a sample to the nearest other place."""
        if self.levels:
            return self.stations.spacing
        heed_cancel()
        some = self.xy[:: max(len(self) // 2000, 1)]
        distances = self.tree.query(some, min(len(self), 8))[0]
        nearest = np.where(distances > 0, distances, np.inf).min(axis=1)
        apart = nearest[np.isfinite(nearest)]
        return float(np.median(apart)) if len(apart) else self.diameter / len(self) ** 0.5

    @cached_property
    def surroundings(self) -> np.ndarray:
        """What each one's rank might be, from its neighbours' alone, with a seeded error."""
        ranks, found = np.searchsorted(np.sort(self.values), self.values), []
        for part in chunks(len(self), 50_000):
            gaps, near = self.tree.query(self.xy[part], np.arange(2, min(len(self), 33) + 1))
            found.append(np.average(ranks[near], 1, 1 / (gaps + 0.1 * self.spacing) ** 2))
        around = np.concatenate(found)
        # The mean alone would be far smoother than any ground.
        return around + np.random.default_rng(0).normal(0, around.std() / 2, len(self))

    @cached_property
    def axis(self) -> float:
        """An azimuth that turns with the samples, even if they fill a square."""
        east, north = (self.xy - self.centre).T
        return float(
            np.angle(np.abs(self.values - self.values.mean()) @ (north + 1j * east) ** 2, True) / 2
        )

    @cached_property
    def pair_distances(self) -> np.ndarray:
        """Eight that stand for those of all the pairs."""
        return np.quantile(
            pdist(self.sites[:: len(self) // 500 + 1].places(None)), (np.arange(8) + 0.5) / 8
        )

    @cached_property
    def lines(self) -> Lines | None:
        """None unless most samples lie along lines. Profiles and series have no passes."""
        return None if self.levels else find_lines(self.tree)

    @property
    def like_passes(self) -> bool:
        return self.lines is not None and not self.lines.is_grid

    @cached_property
    def on_lines(self) -> Samples:
        """With each one's line as a label, if they lie along any."""
        if LINE in self.labels or self.lines is None:
            return self
        return replace(self, labels={**self.labels, LINE: self.lines.line})

    @property
    def is_indicator(self) -> bool:
        return bool(np.isin(self.values, (0, 1)).all())

    @property
    def is_constant(self) -> bool:
        return bool(np.ptp(self.values) <= 1e-14 * np.abs(self.values).max())

    def require_variation(self) -> None:
        if self.is_constant:
            raise PepitaError(
                "Every sample has the value {value}, so there is no variation to model. "
                "Check that the right field was chosen.",
                value=self.values[0],
            )
