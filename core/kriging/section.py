"""A vertical section: the prediction along a line and down through the profiles near it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.layout import DEPTH
from ..geometry.sites import STATION
from ..geometry.transect import Transect
from ..messages import PepitaError
from ..progress import Progress
from ..samples.bands import Bands, are_elevations, profile_ends
from ..samples.intervals import Intervals
from ..samples.levels import Levels
from ..samples.locations import Locations
from ..samples.samples import Samples
from .prediction import Prediction
from .predictor import Predictor

# The equal steps in depth. More would show thinner layers, and each costs a row of predictions.
_DEPTH_STEPS = 80
# The ground's elevation at a place follows this many boreholes. More would flatten it.
_GROUND_NEIGHBOURS = 6


@dataclass(frozen=True, eq=False)
class NearbyProfiles:
    """The samples of the profiles that a section shows. Each array has an element for a sample."""

    xy: np.ndarray
    """Their places, in the samples' frame."""
    distances: np.ndarray
    """How far along the line they are drawn: at its nearest point to them."""
    offsets: np.ndarray
    """How far they lie from the line."""
    depths: Intervals
    values: np.ndarray

    @property
    def profile_count(self) -> int:
        return len(np.unique(self.xy, axis=0))


@dataclass(frozen=True, eq=False)
class Section:
    """Predictions at the centres of equal cells: a row for each depth, a column for each step."""

    transect: Transect
    depth_edges: np.ndarray
    """The limits of the rows, in rising order and in the samples' unit."""
    prediction: Prediction
    """(depths, steps). It is NaN where the line has no value, and above the ground."""
    profiles: NearbyProfiles
    upwards: bool
    """Whether the depths are elevations."""

    @property
    def distances(self) -> np.ndarray:
        """The distance along the line to each column."""
        return self.transect.distances

    @property
    def depths(self) -> np.ndarray:
        """The depth of each row."""
        return (self.depth_edges[:-1] + self.depth_edges[1:]) / 2


def counts_upwards(samples: Samples) -> bool:
    """Whether the samples have depths that seem to be elevations."""
    if DEPTH not in samples.levels.kinds:
        return False
    return are_elevations(samples.levels.axes[0], samples.labels[STATION])


def vertical_section(
    predictor: Predictor,
    transect: Transect,
    places: Locations,
    upwards: bool,
    support: str = "point",
    progress: Progress = None,
) -> Section:
    """Kriges a section, as deep as the profiles near it go.

    `places` has the transect's steps with their covariates, and NaN for any that get no value.
    """
    samples = predictor.samples
    if samples.levels.kinds != (DEPTH,):
        raise PepitaError("A section needs samples with depths, and without times.")
    is_usable = places.known & samples.frame.is_open(transect.xy)
    if not is_usable.any():
        raise PepitaError("The section's line lies wholly on barriers, or outside the covariates.")
    profiles = _nearby_profiles(samples, transect, places.xy[is_usable])
    edges = _depth_edges(profiles.depths, samples.levels.axes[0])
    depths = (edges[:-1] + edges[1:]) / 2
    rows = Bands(Levels((profiles.depths.at(depths, depths),)), shape=depths.shape)
    prediction = predictor.predict_bands(places, rows, support, progress=progress)
    if upwards:
        is_in_air = depths[:, None] > _ground_elevations(samples, transect.xy)
        prediction = _without(prediction, is_in_air)
    return Section(transect, edges, prediction, profiles, upwards)


def _nearby_profiles(samples: Samples, transect: Transect, xy: np.ndarray) -> NearbyProfiles:
    """The profiles that are the nearest one to any of these places, going round any barriers.

    So they are those that weigh most in the section, and they seldom hide each other.
    """
    stations = samples.stations
    sites = stations.domain.sites(Locations(xy, np.empty((len(xy), 0))))
    _, nearest = stations.path_tree.query(sites.places(None))
    # Both have the stations in the order of their numbers.
    _, station_of_row = np.unique(samples.labels[STATION], return_inverse=True)
    rows = np.flatnonzero(np.isin(station_of_row, nearest))
    shown, station_positions = np.unique(station_of_row[rows], return_inverse=True)
    distances, offsets = transect.locate(stations.xy[shown])
    return NearbyProfiles(
        xy=samples.xy[rows],
        distances=distances[station_positions],
        offsets=offsets[station_positions],
        depths=samples.levels.axes[0][rows],
        values=samples.values[rows],
    )


def _depth_edges(nearby: Intervals, sampled: Intervals) -> np.ndarray:
    """Equal steps through the nearby samples or, if those are at one depth, through them all."""
    spanned = nearby if nearby.bottom.max() > nearby.top.min() else sampled
    return np.linspace(spanned.top.min(), spanned.bottom.max(), _DEPTH_STEPS + 1)


def _ground_elevations(samples: Samples, xy: np.ndarray) -> np.ndarray:
    """The elevation of the boreholes' highest samples, interpolated to these places.

    The weights are the modified Shepard's, `(1 / d - 1 / R)²`. R is the distance to the first
    borehole that is left out, so the ground has no jump where the neighbours change.
    """
    stations = samples.stations
    _, highest = profile_ends(samples.levels.axes[0], samples.labels[STATION])
    count = min(_GROUND_NEIGHBOURS + 1, len(stations))
    distances, neighbours = stations.tree.query(xy, list(range(1, count + 1)))
    inverse_distances = 1 / np.maximum(distances, 1e-9 * stations.diameter)
    # The small addition serves a place that is equally far from them all.
    weights = (inverse_distances - inverse_distances[:, -1:]) ** 2 + 1e-300
    return (weights * highest[neighbours]).sum(axis=1) / weights.sum(axis=1)


def _without(prediction: Prediction, is_blank: np.ndarray) -> Prediction:
    """The prediction with NaN in these cells."""
    arrays = [
        None if array is None else np.where(is_blank, np.nan, array) for array in prediction.arrays
    ]
    return prediction.with_arrays(arrays)
