"""The variogram map: gamma over a grid of lag vectors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..messages import Message
from ..packages import require
from ..progress import Progress
from ..samples.samples import Samples
from ..samples.transformed import residuals_of
from ..transforms.transform import PLAIN, Transform
from .estimators import squares
from .lags import Lags
from .pairs import Block, PairStream
from .views import FIGURE_BUDGET

# In spacings of the samples: how far the known cells may spread beyond their rim when a map is
# filled. A grid's holes then close, and more would paint lags that no pair is near.
_FILL_REACH = 0.75


@dataclass(frozen=True, eq=False)
class VariogramMap:
    """Gamma by lag vector, in square arrays with north at the top and zero in the middle cell."""

    gamma: np.ndarray
    """Matheron's estimate, NaN in a cell without pairs."""
    pairs: np.ndarray
    cell_size: float
    notes: tuple[Message, ...] = ()
    spacing: float = 0.0
    """The samples' typical spacing."""

    def filled(self) -> np.ndarray:
        """Gamma for drawing, with its small holes filled.

        Samples on a grid have only some lag vectors, so a cell between those takes the value of the
        nearest. Wider gaps, and the rim, stay empty.
        """
        empty = np.isnan(self.gamma)
        spacing_in_cells = min(self.spacing / self.cell_size, len(empty))
        growth = 1 + math.ceil(2 * spacing_in_cells)
        padding = growth + 1
        ndimage = require("scipy.ndimage")
        to_known, nearest_known = ndimage.distance_transform_edt(
            np.pad(empty, padding, constant_values=True), return_indices=True
        )
        # Growing the known cells and shrinking them again closes the holes alone.
        depth_in_grown = ndimage.distance_transform_edt(to_known <= growth)
        enclosed = depth_in_grown > growth - _FILL_REACH * spacing_in_cells
        unpadded = (slice(padding, -padding), slice(padding, -padding))
        rows, columns = (index[unpadded] - padding for index in nearest_known)
        return np.where(enclosed[unpadded] | ~empty, self.gamma[rows, columns], np.nan)

    @property
    def half_width(self) -> float:
        """The distance from the map's middle to its edge."""
        return len(self.gamma) * self.cell_size / 2


def variogram_map(
    samples: Samples,
    lags: Lags,
    trend: str = "constant",
    transform: Transform = PLAIN,
    progress: Progress = None,
) -> VariogramMap:
    """The variogram map, whose cells are one lag wide and reach the largest lag each way."""
    values = residuals_of(samples, trend, transform)
    side = 2 * lags.count + 1
    cell_count = side * side
    half_diagonal = side * lags.width / math.sqrt(2)
    stream = PairStream(samples.sites, half_diagonal, FIGURE_BUDGET)

    def cells_from_middle(offset: np.ndarray) -> np.ndarray:
        """An offset in x or y as whole cells. One on an edge goes to the cell nearer the middle."""
        cells = np.floor((np.abs(offset) - lags.slack) / lags.width + 0.5)
        return np.copysign(np.minimum(cells, side), offset).astype(np.intp)

    def sum_blocks(blocks: Iterator[Block]) -> np.ndarray:
        """(2, cells): the count of pairs, and the sum of their squared differences."""
        sums = np.zeros((2, cell_count))
        for block in blocks:
            east, north = (cells_from_middle(offset) for offset in block.vectors())
            inside = (np.maximum(np.abs(east), np.abs(north)) <= lags.count) & (block.distance > 0)
            cell = ((lags.count - north) * side + lags.count + east)[inside]
            squared_differences = squares(values[block.first], values[block.second])[0][inside]
            sums[0] += np.bincount(cell, minlength=cell_count)
            sums[1] += np.bincount(cell, squared_differences, minlength=cell_count)
        return sums

    one_way = sum(stream.map(sum_blocks, progress), np.zeros((2, cell_count)))
    # A pair counts in the opposite cell too. The middle cell is its own opposite.
    both_ways = one_way + one_way[:, ::-1]
    both_ways[:, cell_count // 2] /= 2
    counts, sums = both_ways.reshape(2, side, side)
    if not counts.any():
        raise lags.too_short(samples)
    gamma = np.where(counts > 0, sums / (2 * np.maximum(counts, 1)), np.nan)
    return VariogramMap(
        gamma, counts.astype(np.int64), lags.width, tuple(stream.notes), samples.spacing
    )
