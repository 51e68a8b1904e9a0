"""Polygons as points with true hectares, so that any of them can be added up with no overlap."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...aliases import Geometry
from ...geometry.frame import Frame
from ...geometry.polygons import contains, merged
from ...kriging.polygon_filler import PolygonFiller
from ...messages import Message, first_few
from ...progress import Progress, advance
from ...samples.locations import Locations
from ..hectares import hectares_per_square_unit

# The polygons share about so many points, each counted at every depth. More take longer.
_POINTS_IN_ALL = 120_000
# A polygon has at least so many, however many polygons there are. Fewer overstate its variance.
_FEWEST_POINTS = 60
# Two polygons overlap if they share more than this part of the smaller. Less is only rounding.
_LEAST_OVERLAP = 1e-6


class Cover(NamedTuple):
    """Some of the ground's points, and the hectares that each stands for."""

    rows: np.ndarray
    hectares: np.ndarray


class Ground:
    """Polygons in the samples' frame, filled with points. Any of them may be empty."""

    def __init__(
        self,
        polygons: Sequence[Geometry],
        ids: Sequence[int],
        filler: PolygonFiller,
        frame: Frame,
        depth_count: int,
        progress: Progress = None,
    ) -> None:
        """`ids` name the polygons in notes. Each point will be kriged at `depth_count` depths."""
        self.polygons = polygons
        self._ids = ids
        filled = [position for position, polygon in enumerate(polygons) if polygon.area > 0]
        needed = np.array([filler.count_for(polygons[position]) for position in filled])
        allowed = needed * min(_POINTS_IN_ALL / depth_count / needed.sum(), 1)
        counts = np.maximum(allowed, _FEWEST_POINTS).astype(int).tolist()

        sizes = np.zeros(len(polygons), int)
        all_points = []
        areas = []
        for turn, (position, count) in enumerate(zip(filled, counts)):
            advance(progress, turn / len(filled))
            points, shares = filler.fill(polygons[position], ids[position], count)
            sizes[position] = len(points)
            all_points.append(points)
            areas.append(shares * polygons[position].area)
        xy = np.vstack([points.xy for points in all_points])
        self.points = Locations(xy, np.vstack([points.covariates for points in all_points]))
        self.owner = np.repeat(np.arange(len(polygons)), sizes)
        """The position of each point's polygon."""
        self.is_open = frame.is_open(xy)
        self._rows_of = np.split(np.arange(len(xy)), np.cumsum(sizes)[:-1])
        per_square_unit, self._area_notes = hectares_per_square_unit(frame, xy)
        self._hectares = np.concatenate(areas) * per_square_unit
        self._overlapped = _earlier_overlaps(polygons, filled)

    def cover(self, positions: Sequence[int]) -> Cover:
        """The open ground in these polygons. Where some overlap, only the first one's counts."""
        members = set(positions)
        all_rows = [np.empty(0, int)]
        all_hectares = [np.empty(0)]
        for position in positions:
            rows = self._rows_of[position]
            hectares = self._hectares[rows]
            earlier = [other for other in self._overlapped.get(position, ()) if other in members]
            if earlier:
                hectares = self._outside(position, earlier)
            counts = self.is_open[rows] & (hectares > 0)
            all_rows.append(rows[counts])
            all_hectares.append(hectares[counts])
        return Cover(np.concatenate(all_rows), np.concatenate(all_hectares))

    def _outside(self, position: int, others: Sequence[int]) -> np.ndarray:
        """The hectares of a polygon's points, adding up to just its part outside the others."""
        polygon = self.polygons[position]
        rows = self._rows_of[position]
        hectares = self._hectares[rows]
        rest = merged([polygon.difference(merged(self.polygons[other] for other in others))])
        if rest.area <= _LEAST_OVERLAP * polygon.area:
            return np.zeros(len(rows))
        xy = self.points.xy[rows]
        is_outside = contains(rest, xy)
        if not is_outside.any():
            # A sliver between the points goes to the nearest of them.
            place = rest.representative_point().coords[0][:2]
            is_outside[np.linalg.norm(xy - place, axis=1).argmin()] = True
        rest_hectares = hectares.sum() * rest.area / polygon.area
        return hectares * is_outside * rest_hectares / hectares[is_outside].sum()

    @property
    def notes(self) -> list[Message]:
        """How the hectares were measured, and what they leave out."""
        notes = list(self._area_notes)
        overlapping = sorted({*self._overlapped}.union(*self._overlapped.values()))
        if overlapping:
            notes.append(
                Message(
                    "Polygons that overlap: {count} (features {ids}). The ground that they share "
                    "counts once in a sum.",
                    count=len(overlapping),
                    ids=first_few([self._ids[position] for position in overlapping]),
                )
            )
        if not self.is_open.all():
            notes.append(Message("Only the open ground counts in the hectares and the totals."))
        return notes


def _earlier_overlaps(polygons: Sequence[Geometry], filled: list[int]) -> dict[int, list[int]]:
    """For each polygon that overlaps any earlier ones, their positions."""
    bounds = np.array([polygons[position].bounds for position in filled])
    overlaps: dict[int, list[int]] = {}
    for turn, position in enumerate(filled):
        polygon = polygons[position]
        starts_before_its_end = bounds[:turn, :2] < bounds[turn, 2:]
        ends_after_its_start = bounds[:turn, 2:] > bounds[turn, :2]
        for near in np.flatnonzero((starts_before_its_end & ends_after_its_start).all(axis=1)):
            other = polygons[filled[near]]
            if polygon.intersection(other).area > _LEAST_OVERLAP * min(polygon.area, other.area):
                overlaps.setdefault(position, []).append(filled[near])
    return overlaps
