"""Square tiles that cover the plane, small where samples are dense, and blend at their edges.

They are anchored to the samples, so a place's tiles do not depend on what else is asked for.
Places are complex numbers, as in `Quadtree`. Going out from a tile's centre:

    half     its edge, at half its side
    reach    the end of a strip beyond the edge, where its weight has fallen to zero
    margin   a band beyond that, where its samples are still taken one by one
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...progress import check_cancelled
from .quadtree import Box

# The strip, in half sides. A wider one hides seams better, and kriges more places twice.
_STRIP = 0.125
MARGIN = 0.45
"""The margin, in half sides. A wider one is more exact at the edges, and makes tiles smaller."""
_TO_END_OF_MARGIN = 1 + _STRIP + MARGIN
# A tile splits if it has more places than this, with its margin. More make fewer, larger systems.
_MOST_PLACES = 160
# The usual tile is sized for so many places, which leaves room for chance before it must split.
_USUAL_PLACES = _MOST_PLACES * 3 // 4
# It is measured around about so many places. More take longer.
_TRIAL_PLACES = 300
# This quantile of their sizes is taken, so that tiles in the denser parts need not split.
_USUAL_QUANTILE = 0.3
# The tiles grow outwards for this many doublings, which no coordinate passes.
_DOUBLINGS = 32
# A tile is filled if none of nine points, from its centre to its margin's corners, is farther from
# a sample than this, in half sides. With more, tiles beside a gap would count as screened.
_WIDEST_GAP = 0.55
_NINE_POINTS = _TO_END_OF_MARGIN * np.add.outer([-1, 0, 1], [-1j, 0, 1j]).ravel()
_CORNERS = np.array([-1 - 1j, 1 - 1j, -1 + 1j, 1 + 1j])


class Tile(NamedTuple):
    """A square whose places are all kriged from one patch."""

    centre: complex
    half: float
    """Half its side."""
    filled: bool
    """Whether samples lie all over it and its margin, and so screen off those farther away."""

    @property
    def reach(self) -> float:
        """How far from its centre, in x or in y, it still has some weight."""
        return self.half * (1 + _STRIP)

    def box(self, beyond: float = 0) -> Box:
        """The square that it reaches, widened on each side by `beyond`."""
        corner = (self.reach + beyond) * (1 + 1j)
        return Box(self.centre, corner, MARGIN * self.half, screened=self.filled and not beyond)


class TileShare(NamedTuple):
    """The places that a tile reaches, and its weight at each, before they are made to add up."""

    tile: Tile
    rows: np.ndarray
    weights: np.ndarray


class Tiling:
    """The tiles over the samples' places: one huge square, halved until each part has few.

    Squares that were split are kept too, for blocks that are too large for the final tiles.
    """

    def __init__(self, places: np.ndarray) -> None:
        xy = np.c_[places.real, places.imag]
        tree = cKDTree(xy, balanced_tree=False, compact_nodes=False)
        self._usual_half = _usual_half_side(tree, xy)
        """Every half side is this times a power of two."""
        self._centres, self._halves, self._is_final = _split_squares(tree, xy, self._usual_half)
        nine_points = (self._centres[:, None] + self._halves[:, None] * _NINE_POINTS).view(float)
        gaps = tree.query(nine_points.reshape(-1, 2))[0].reshape(len(nine_points), -1)
        self._is_filled = self._is_final & (gaps.max(axis=1) < _WIDEST_GAP * self._halves)

    def halves_to_fit(self, lengths: np.ndarray) -> np.ndarray:
        """The least half side of a tile that is no shorter than each of these lengths."""
        doublings = np.ceil(np.log2(np.maximum(lengths / self._usual_half, 1e-9)))
        return self._usual_half * 2**doublings

    def most_tiles_under(self, places: np.ndarray) -> int:
        """A quick estimate, on the high side, of how many tiles reach these places."""
        reaches = self._halves * (1 + _STRIP)
        meets_extent = self._is_final.copy()
        for coordinate in (np.real, np.imag):
            meets_extent &= coordinate(self._centres) + reaches > coordinate(places).min()
            meets_extent &= coordinate(self._centres) - reaches < coordinate(places).max()
        return min(int(meets_extent.sum()), 2 * len(places))

    def shares(self, places: np.ndarray, least_half: float = 0) -> list[TileShare]:
        """Each tile that reaches any of these places, with its weights there.

        No tile is smaller than `least_half`, which is 0 or comes from `halves_to_fit`. A weight is
        a ramp in x times one in y. Each falls from 1 to 0 across the strips on both sides of the
        edge.
        """
        order = np.argsort(places.real)
        x = places.real[order]
        y = places.imag[order]
        reaches = self._halves * (1 + _STRIP)
        is_used = (self._halves >= least_half) & (self._is_final | (self._halves == least_half))
        is_used &= self._centres.imag + reaches > y.min()
        is_used &= self._centres.imag - reaches < y.max()
        centres = self._centres[is_used]
        reaches = reaches[is_used]
        halves = self._halves[is_used]
        is_filled = self._is_filled[is_used]

        shares = []
        starts, stops = np.searchsorted(x, [centres.real - reaches, centres.real + reaches])
        for number in np.flatnonzero(stops > starts):
            tile = Tile(centres[number], halves[number], is_filled[number])
            within_x = slice(starts[number], stops[number])
            inset_y = tile.reach - np.abs(y[within_x] - tile.centre.imag)
            inside = np.flatnonzero(inset_y > 0)
            if len(inside):
                inset_x = tile.reach - np.abs(x[within_x][inside] - tile.centre.real)
                insets = np.array([inset_x, inset_y[inside]])
                ramps = np.minimum(insets / (2 * _STRIP * tile.half), 1)
                shares.append(TileShare(tile, order[within_x][inside], ramps[0] * ramps[1]))
        return shares


def _usual_half_side(tree: cKDTree, xy: np.ndarray) -> float:
    """The half side of a tile that is nearly full where the samples are as dense as usual.

    Halving leaves a tile anything from a quarter full, so this is made one of the sizes.
    """
    trial_places = xy[:: len(xy) // _TRIAL_PLACES + 1]
    half_sides_with_margin, _ = tree.query(trial_places, [min(_USUAL_PLACES, len(xy))], p=np.inf)
    return float(np.quantile(half_sides_with_margin, _USUAL_QUANTILE)) / _TO_END_OF_MARGIN


def _split_squares(
    tree: cKDTree, xy: np.ndarray, usual_half: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every square's centre, its half side, and whether it is final: not split any further."""
    middle = complex(*(xy.min(axis=0) + xy.max(axis=0)) / 2)
    extent = np.ptp(xy, axis=0).max()
    # These two are in usual half sides, so that halving them is exact.
    relative_half = 2.0 ** (np.ceil(np.log2(extent / usual_half)) + _DOUBLINGS)
    relative_centres = np.zeros(1, complex)
    all_centres = []
    all_halves = []
    all_final = []
    while len(relative_centres):
        check_cancelled()
        centres = middle + usual_half * relative_centres
        half = usual_half * relative_half
        counts = tree.query_ball_point(
            np.c_[centres.real, centres.imag],
            half * _TO_END_OF_MARGIN,
            p=np.inf,
            return_length=True,
        )
        splits = counts > _MOST_PLACES
        if len(xy) <= _MOST_PLACES and relative_half > 1:
            # Few places may hold many samples, and even then no tile outgrows their ground.
            splits = counts > 0
        all_centres.append(centres)
        all_halves.append(np.full(len(centres), half))
        all_final.append(~splits)
        relative_half /= 2
        relative_centres = (relative_centres[splits, None] + relative_half * _CORNERS).ravel()
    return np.concatenate(all_centres), np.concatenate(all_halves), np.concatenate(all_final)
