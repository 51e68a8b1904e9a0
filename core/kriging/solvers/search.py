"""Which samples predict a target: by count, radius, minimum and sectors."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from ...checks import check_between, check_not_negative, check_positive
from ...geometry.sites import Sites
from ...messages import Message, PepitaError
from ...samples.samples import Samples
from .nearest import nearest

ALL_UP_TO = 1000
"""With no count given, samples are used all at once up to this many, and then by tiles."""
AUTOMATIC_NEIGHBOURS = 24
"""Where a radius or sectors ask for a search, but no count is given."""
MOST_AT_ONCE = 12_000
MOST_NEIGHBOURS = 2000
# Sectors choose among this many times the count: a sector that faces away from the data would
# otherwise send the search through every sample.
_SECTOR_POOL = 8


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
        check_between("sectors", self.sectors, 1, 16)
        if self.radius is not None:
            check_positive("radius", self.radius)

    def resolved(self, count: int) -> Search:
        """For `count` samples. `neighbours` is then 0 for no limit, and None only for tiles."""
        neighbours = self.neighbours
        if neighbours is None and (
            self.radius is not None or self.sectors > 1 or count <= ALL_UP_TO
        ):
            plenty = max(AUTOMATIC_NEIGHBOURS, self.min_neighbours)
            neighbours = plenty if count > ALL_UP_TO or self.sectors > 1 else 0
        if self.min_neighbours > min(neighbours or count, count):
            raise PepitaError(
                "At least {least} neighbours are required, but only {most} can be used. Lower "
                "the minimum.",
                least=self.min_neighbours,
                most=min(neighbours or count, count),
            )
        if neighbours is None:
            return self
        search = replace(self, neighbours=0 if neighbours >= count * self.sectors else neighbours)
        if search.takes_all:
            refuse_if_too_many(count, MOST_AT_ONCE)
        refuse_if_too_many(search.neighbours or 0, MOST_NEIGHBOURS)
        return search

    @property
    def takes_all(self) -> bool:
        return self.neighbours == 0 and self.radius is None

    @property
    def by_tiles(self) -> bool:
        """Of a resolved search: whether all samples are used, but far ones only as nodes."""
        return self.neighbours is None

    def describe(self) -> Message:
        if self.by_tiles:
            return Message("Each prediction is made tile by tile.")
        which = (
            Message("the {count} nearest samples", count=self.neighbours)
            if self.neighbours
            else Message("all samples")
        )
        if self.radius is not None:
            which = Message("{which} within {radius}", which=which, radius=self.radius)
        if self.neighbours and self.sectors > 1:
            which = Message(
                "{which}, shared among {count} sectors", which=which, count=self.sectors
            )
        return Message("Each prediction uses {which}.", which=which)


def refuse_if_too_many(count: int, most: int) -> None:
    if count > most:
        raise PepitaError(
            "Kriging with {count} samples at once needs a matrix of {size} GB each time, and the "
            "limit is {most} samples. Leave the number of neighbours empty, or set it to 32 or so.",
            count=count,
            size=round(8 * count**2 / 1e9, 2),
            most=most,
        )


class Finder:
    """Finds neighbours among one variable's samples."""

    def __init__(self, samples: Samples, metric: np.ndarray | None, search: Search) -> None:
        self.search, self.count = search, len(samples)
        self._metric = metric
        self._xy = samples.xy if samples.frame.paths else None
        self._tree = samples.path_tree if metric is None else cKDTree(samples.sites.places(metric))
        # A sample exactly on the radius is in reach.
        self._radius = math.inf if search.radius is None else search.radius * (1 + 1e-10)
        self.most = self._width(self._tree.data[:: self.count // 1000 + 1])
        """About the largest neighbourhood there will be."""
        refuse_if_too_many(self.most, MOST_NEIGHBOURS)

    def find(self, sites: Sites, own: np.ndarray | None = None) -> np.ndarray:
        """Row numbers, (targets, k), padded with `count`. `own` is a row for each to leave out."""
        places = sites.places(self._metric)
        by_sector = self.search.sectors > 1 and self.search.neighbours
        width = self._width(places) * (_SECTOR_POOL if by_sector else 1)
        asked = min(width + (own is not None), self.count)
        if own is None and not by_sector and self.search.radius is None and self._tree.m == 2:
            return nearest(self._tree, places, asked)
        rows = self._tree.query(places, asked, distance_upper_bound=self._radius)[1]
        rows = rows.reshape(len(sites), asked)
        if own is not None:
            rows = _first(rows, rows != own[:, None], width, self.count)
        if not by_sector:
            return rows
        # Unfolded paths have no north.
        known, own = (self._tree.data, places) if self._xy is None else (self._xy, sites.xy)
        return self._spread_over_sectors(
            known[np.minimum(rows, self.count - 1)] - own[:, None], rows
        )

    def _width(self, places: np.ndarray) -> int:
        if self.search.neighbours or self.search.radius is None:
            return min(self.search.neighbours or self.count, self.count)
        within = self._tree.query_ball_point(places, self._radius, return_length=True)
        return max(int(within.max()), 1)

    def _spread_over_sectors(self, away: np.ndarray, rows: np.ndarray) -> np.ndarray:
        sectors = self.search.sectors
        share = math.ceil((self.search.neighbours or 0) / sectors)
        turn = np.arctan2(away[..., 0], away[..., 1]) / (2 * math.pi)
        sector = np.floor(turn * sectors + 1e-9).astype(int) % sectors
        keep = np.zeros(rows.shape, bool)
        for number in range(sectors):
            inside = (sector == number) & (rows < self.count)
            keep |= inside & (np.cumsum(inside, axis=1) <= share)
        return _first(rows, keep, share * sectors, self.count)


def _first(rows: np.ndarray, keep: np.ndarray, width: int, padding: int) -> np.ndarray:
    order = np.argsort(~keep, axis=1, kind="stable")[:, :width]
    return np.take_along_axis(np.where(keep, rows, padding), order, axis=1)
