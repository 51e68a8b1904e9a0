"""What no path crosses or leaves, in the samples' frame."""

from __future__ import annotations

import math
import threading
from functools import cached_property, lru_cache

import numpy as np

from ...aliases import Geometry
from ...packages import require
from ..polygons import contains, from_wkb, merged
from .paths import Paths
from .shore import Shore, as_xy
from .walls import lengthened, lines_of

# About how many nodes the mesh has. More find narrower channels, and take longer to unfold.
_MESH_NODES = 14_000
# A very long shore makes the mesh coarser, so that it is no more steps long than this.
_MOST_SHORE_STEPS = 100_000
# As a share of the samples' diagonal: how far beyond them a path may go. A wider margin allows
# longer ways round, and makes the mesh coarser.
_MARGIN = 0.35
# Polygons up to this many times the samples' diagonal are meshed whole, with no such margin.
_LARGEST_MESHED_WHOLE = 4
# As a share of the box's diagonal: how far a line is thickened each way, to make it a polygon.
_WALL_HALF_WIDTH = 1e-6
# As a share of the box's diagonal: how far a line's ends are extended. Narrower gaps are closed.
_WALL_EXTENSION = 1e-4
# A place ashore tries so many of the nearest segments of shore for a way onto open ground.
_SEGMENTS_TRIED = 16
# In steps, from the mesh's origin to the ground's corner. It is an odd amount, so that no line of
# the mesh runs along a straight shore.
_ORIGIN_OFFSET = 1.4871 + 1.5133j
# GEOS indexes a polygon when it is first asked, and not safely for threads.
_GEOS_LOCK = threading.Lock()


class Barriers:
    """The open ground that paths keep to, and the paths over it.

    Paths stay inside the polygons `within`, and cross no polygon or line of `barriers`. They are
    looked for in `box`, which is left, bottom, right and top. `around` chooses that box.
    """

    def __init__(
        self,
        within: Geometry | None,
        barriers: Geometry | None,
        box: tuple[float, ...],
        encloses: bool,
    ) -> None:
        # A geometry is false where it is empty.
        self.within = merged([within]) if within else within
        """The polygons that no path leaves, if there are any."""
        self.land = merged([barriers] if barriers else [])
        """The polygons that no path enters."""
        self.lines = lines_of(barriers) if barriers else []
        """The corners of the lines that no path crosses."""
        self.length = float(sum(geometry.length for geometry in (within, barriers) if geometry))
        """The length of all the shores and lines. A saved model knows its barriers by it."""
        self.encloses = encloses
        """Whether `within` fits the samples so closely that the box is its bounds."""
        self.box = box

        shapes = require("shapely.geometry")
        window = shapes.box(*box)
        diagonal = _diagonal_of(box)
        extended = [lengthened(line, _WALL_EXTENSION * diagonal) for line in self.lines]
        lines_in_window = shapes.MultiLineString(extended).intersection(window)
        self._wall_half_width = _WALL_HALF_WIDTH * diagonal
        # One segment to a quarter circle is enough for ends so small.
        self._walls = merged([lines_in_window.buffer(self._wall_half_width, 1)])
        self.ground = self._open_ground(window)
        """The open part of the box."""
        step_by_area = math.sqrt(self.ground.area / _MESH_NODES)
        self.step = max(step_by_area, self.ground.length / _MOST_SHORE_STEPS)
        """The spacing of the mesh that paths follow."""

    def _open_ground(self, window: Geometry) -> Geometry:
        ground = window if self.within is None else self.within
        if self.within and not self.encloses:
            ground = merged([window.intersection(self.within)])
        for obstacle in (self.land, self._walls):
            if ground.area and obstacle.area:
                ground = merged([ground.difference(obstacle)])
        return ground

    @staticmethod
    def around(xy: np.ndarray, within: Geometry | None, barriers: Geometry | None) -> Barriers:
        """The barriers for samples at `xy`.

        They take a second to make, so they are kept for other samples on much the same ground.
        """
        diagonal = math.hypot(*np.ptp(xy, axis=0))
        if within and _diagonal_of(within.bounds) <= _LARGEST_MESHED_WHOLE * diagonal:
            box = within.bounds
            encloses = True
        else:
            box = _round_box_around(xy, diagonal)
            encloses = False
        within_wkb = None if within is None else within.wkb
        barriers_wkb = None if barriers is None else barriers.wkb
        return _made(within_wkb, barriers_wkb, box, encloses)

    def is_open(self, xy: np.ndarray, walls: bool = False) -> np.ndarray:
        """Whether each place lies on open ground.

        A line has no width, so it closes no place. With `walls`, a place on one counts as closed.
        """
        is_open = np.zeros(len(xy), bool)
        undecided = np.arange(len(xy))
        obstacles = [self.land]
        if walls:
            obstacles.append(self._walls)
        else:
            # Away from the shore the mesh can tell, and the polygons need not be asked.
            in_box = np.flatnonzero(((self.box[:2] < xy) & (xy < self.box[2:])).all(axis=1))
            is_open[in_box], by_shore = self.traced_paths.mesh.classify(self._in_steps(xy[in_box]))
            undecided = np.delete(undecided, in_box[~by_shore])
        if not len(undecided):
            return is_open
        with _GEOS_LOCK:
            if self.within is None:
                is_open[undecided] = True
            else:
                is_open[undecided] = contains(self.within, xy[undecided])
            for obstacle in obstacles:
                if obstacle.area:
                    is_open[undecided] &= ~contains(obstacle, xy[undecided])
        return is_open

    def nearest_open(self, xy: np.ndarray) -> np.ndarray:
        """A point just off the shore nearest each place, or NaN where that shore is too ragged."""
        shore = self._shore
        segments, feet = shore.nearest(self._in_steps(xy), _SEGMENTS_TRIED)
        leftwards = 1j * (shore.end - shore.start)[segments]
        nudges = self._wall_half_width * leftwards / np.abs(leftwards)
        candidates = as_xy(feet * self.step + self._origin + nudges)
        with _GEOS_LOCK:
            is_open = contains(self.ground, candidates.reshape(-1, 2)).reshape(segments.shape)
        first_open = candidates[np.arange(len(xy)), is_open.argmax(axis=1)]
        return np.where(is_open.any(axis=1)[:, None], first_open, np.nan)

    @cached_property
    def traced_paths(self) -> Paths:
        """The paths over the open ground, even if they all turn out to be straight."""
        return Paths(self._shore, self._origin, self.step)

    @property
    def paths(self) -> Paths | None:
        """The paths that distances must follow, or None if every path is straight."""
        paths = self.traced_paths
        return None if paths.is_straight and paths.part_count == 1 else paths

    def _in_steps(self, xy: np.ndarray) -> np.ndarray:
        """Places in the frame, as the complex numbers that the shore and the mesh use."""
        return (xy[:, 0] + 1j * xy[:, 1] - self._origin) / self.step

    @cached_property
    def _origin(self) -> complex:
        return complex(*self.ground.bounds[:2]) - self.step * _ORIGIN_OFFSET

    @cached_property
    def _shore(self) -> Shore:
        return Shore(self.ground, self._origin, self.step)


def _diagonal_of(box: tuple[float, ...]) -> float:
    return math.dist(box[:2], box[2:])


def _round_box_around(xy: np.ndarray, diagonal: float) -> tuple[float, ...]:
    """A box with a margin, rounded outwards so that similar sets of samples get the same one."""
    unit = 2.0 ** math.floor(math.log2(diagonal / 4))
    low = xy.min(axis=0) - _MARGIN * diagonal
    high = xy.max(axis=0) + _MARGIN * diagonal
    return tuple((np.r_[np.floor(low / unit), np.ceil(high / unit)] * unit).tolist())


@lru_cache(2)
def _made(
    within_wkb: bytes | None, barriers_wkb: bytes | None, box: tuple[float, ...], encloses: bool
) -> Barriers:
    """The barriers for these geometries, from a cache. Well-known binary serves as its key."""
    within = from_wkb(within_wkb) if within_wkb else None
    barriers = from_wkb(barriers_wkb) if barriers_wkb else None
    return Barriers(within, barriers, box, encloses)
