"""Which samples predict a target: by count, radius, minimum and sectors."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...checks import check_between, check_not_negative, check_positive
from ...geometry.sites import Sites
from ...messages import Detail, Message, PepitaError
from ...quantities import quantity
from ...samples.samples import Samples
from .nearest import nearest

ALL_UP_TO = 1000
"""With no count given, samples are used all at once up to this many. One system of more is too
slow, so tiles take over."""
# The count where a radius or sectors ask for a search, but none is given. More neighbours leave
# fainter stripes in the map, and take longer.
_DEFAULT_NEIGHBOURS = 24
# The largest system of all the samples. Its matrix takes over a gigabyte.
_MOST_AT_ONCE = 12_000
# The largest moving neighbourhood. It is smaller, because each target may need its own factor.
_MOST_NEIGHBOURS = 2000
# More sectors would hold hardly a neighbour each.
_MOST_SECTORS = 16
# Sectors choose among this many times the count: a sector that faces away from the data would
# otherwise send the search through every sample.
_SECTOR_POOL = 8
# About so many samples are tried to learn how many neighbours a radius holds. More take longer.
_TRIAL_PLACES = 1000
# The radius is widened by this share, so that a sample exactly on it is in reach.
_RADIUS_ROUNDING = 1e-10
# A sample within this share of a sector from its start is in it, however its angle was rounded.
_SECTOR_ROUNDING = 1e-9


@dataclass(frozen=True)
class Search:
    """The kriging neighbourhood. Distances follow the model's anisotropy ellipse.

    Parameters
    ----------
    neighbours : int, optional
        The most samples for a target, or 0 for all at once. By default all count, through tiles if
        they are many; with a radius or sectors, 24 do.
    radius : float, optional
        How far to look, along the major axis.
    min_neighbours : int
        A target with fewer in reach gets no prediction.
    sectors : int
        The neighbours are shared evenly among this many directions: 4 for quadrants, 8 for octants.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import Model, Search, Structure, krige, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> model = Model(0.01, [Structure("spherical", 1, 80)])
    >>> near = Search(neighbours=12, radius=30)
    >>> np.isnan(krige(samples, model, [[50, 50]], search=near).pred).tolist()
    [False]
    """

    neighbours: int | None = None
    radius: float | None = None
    min_neighbours: int = 1
    sectors: int = 1

    def __post_init__(self) -> None:
        check_not_negative("neighbours", self.neighbours or 0)
        check_not_negative("min_neighbours", self.min_neighbours)
        check_between("sectors", self.sectors, 1, _MOST_SECTORS)
        if self.radius is not None:
            check_positive("radius", self.radius)

    def resolved(self, count: int) -> Search:
        """This search as it applies to `count` samples, or an error if it cannot.

        `neighbours` is then 0 for no limit, and None only for tiles.
        """
        neighbours = self.neighbours
        if neighbours is None:
            neighbours = self._default_neighbours(count)
        usable = min(neighbours or count, count)
        if self.min_neighbours > usable:
            raise PepitaError(
                "At least {least} neighbours are required, but only {most} can be used. Lower "
                "the minimum.",
                least=self.min_neighbours,
                most=usable,
            )
        if neighbours is None:
            return self
        if neighbours >= count * self.sectors:
            # Even one sector has room for all the samples.
            neighbours = 0
        search = replace(self, neighbours=neighbours)
        if search.takes_all:
            _refuse_if_too_many(count, _MOST_AT_ONCE)
        _refuse_if_too_many(neighbours, _MOST_NEIGHBOURS)
        return search

    def _default_neighbours(self, count: int) -> int | None:
        """What `neighbours` is among `count` samples if it was left empty."""
        limited = max(_DEFAULT_NEIGHBOURS, self.min_neighbours)
        if self.sectors > 1:
            return limited
        if count <= ALL_UP_TO:
            return 0
        return None if self.radius is None else limited

    @property
    def takes_all(self) -> bool:
        """Whether all the samples go in one system."""
        return self.neighbours == 0 and self.radius is None

    @property
    def by_tiles(self) -> bool:
        """Whether a resolved search goes by tiles, which use far samples only in groups."""
        return self.neighbours is None

    def describe(self, unit: str = "") -> Message:
        """A sentence that says which samples each prediction uses. The unit is the radius's."""
        if self.by_tiles:
            return Detail("Each prediction is made tile by tile.")
        if self.neighbours:
            samples = Message("the {count} nearest samples", count=self.neighbours)
        else:
            samples = Message("all samples")
        if self.radius is not None:
            radius = quantity(self.radius, unit)
            samples = Message("{which} within {radius}", which=samples, radius=radius)
        if self.neighbours and self.sectors > 1:
            samples = Message(
                "{which}, shared among {count} sectors", which=samples, count=self.sectors
            )
        return Detail("Each prediction uses {which}.", which=samples)


def _refuse_if_too_many(count: int, most: int) -> None:
    if count > most:
        raise PepitaError(
            "Kriging with {count} samples at once needs a matrix of {size} GB each time, and the "
            "limit is {most} samples. Leave the number of neighbours empty, or set it to 32 or so.",
            count=count,
            size=round(8 * count**2 / 1e9, 2),
            most=most,
        )


class NeighbourFinder:
    """Finds neighbours among one variable's samples, by a resolved search.

    `metric` is the matrix that turns the search's ellipse into a circle, or None if it is one.
    """

    def __init__(self, samples: Samples, metric: np.ndarray | None, search: Search) -> None:
        self.search = search
        self.count = len(samples)
        self._metric = metric
        self._map_xy = samples.xy if samples.frame.paths else None
        """Around barriers, sectors go by the map, since unfolded paths have no north."""
        self._tree = samples.path_tree if metric is None else cKDTree(samples.sites.places(metric))
        self._radius = math.inf if search.radius is None else search.radius * (1 + _RADIUS_ROUNDING)
        trial_places = self._tree.data[:: self.count // _TRIAL_PLACES + 1]
        self.largest_neighbourhood = self._most_neighbours(trial_places)
        """About the most neighbours that any target will have."""
        _refuse_if_too_many(self.largest_neighbourhood, _MOST_NEIGHBOURS)

    def find(self, sites: Sites, left_out: np.ndarray | None = None) -> np.ndarray:
        """The rows of each site's neighbours, (sites, k), padded with `count`.

        `left_out` has a row for each site, which is then not among its neighbours.
        """
        places = sites.places(self._metric)
        by_sector = self.search.sectors > 1 and bool(self.search.neighbours)
        wanted = self._most_neighbours(places)
        if by_sector:
            wanted *= _SECTOR_POOL
        asked = min(wanted if left_out is None else wanted + 1, self.count)
        by_count_alone = left_out is None and not by_sector and self.search.radius is None
        if by_count_alone and self._tree.m == 2:
            return nearest(self._tree, places, asked)

        rows = self._tree.query(places, asked, distance_upper_bound=self._radius)[1]
        rows = rows.reshape(len(sites), asked)
        if left_out is not None:
            rows = self._first_kept(rows, rows != left_out[:, None], wanted)
        if not by_sector:
            return rows
        unpadded = np.minimum(rows, self.count - 1)
        if self._map_xy is None:
            separations = self._tree.data[unpadded] - places[:, None]
        else:
            separations = self._map_xy[unpadded] - sites.xy[:, None]
        return self._share_among_sectors(rows, separations)

    def _most_neighbours(self, places: np.ndarray) -> int:
        """The search's count, or with only a radius, the most that any of these places has."""
        if self.search.neighbours or self.search.radius is None:
            return min(self.search.neighbours or self.count, self.count)
        counts = self._tree.query_ball_point(places, self._radius, return_length=True)
        return max(int(counts.max()), 1)

    def _share_among_sectors(self, rows: np.ndarray, separations: np.ndarray) -> np.ndarray:
        """Keeps each sector's nearest few of the candidate `rows`, which go from near to far."""
        sectors = self.search.sectors
        per_sector = math.ceil((self.search.neighbours or 0) / sectors)
        turns_from_north = np.arctan2(separations[..., 0], separations[..., 1]) / (2 * math.pi)
        sector_of = np.floor(turns_from_north * sectors + _SECTOR_ROUNDING).astype(int) % sectors
        is_kept = np.zeros(rows.shape, bool)
        for sector in range(sectors):
            is_inside = (sector_of == sector) & (rows < self.count)
            is_kept |= is_inside & (np.cumsum(is_inside, axis=1) <= per_sector)
        return self._first_kept(rows, is_kept, per_sector * sectors)

    def _first_kept(self, rows: np.ndarray, is_kept: np.ndarray, most: int) -> np.ndarray:
        """The first `most` of each site's rows that are kept, in their order, and then padding."""
        kept_first = np.argsort(~is_kept, axis=1, kind="stable")[:, :most]
        return np.take_along_axis(np.where(is_kept, rows, self.count), kept_first, axis=1)
