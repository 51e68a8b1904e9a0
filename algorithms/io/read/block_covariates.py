"""Averages covariate rasters over the cells of a map, for block kriging and for coarser grids.

A cell is cut into `side` x `side` squares, one around each point that discretises the block. Each
square is cut again into `reads` x `reads`, and the raster is read at the middle of each of those.
With c the cell's centre, s its size, p_i the midpoints of a unit cell's squares and q_j those of
the finer cut, both measured from the centre:

    place[i, j] = c + (p_i + q_j / side) * s        (side², reads², 2)
    covariate[i] = mean over j of raster(place[i, j])
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ....core.geometry.grid import cell_points
from ....core.progress import chunks
from .covariates import Covariate, group_by_file, sample_covariates

# The most reads on a side of a cell, and on a side of one of its squares. More would average a
# very fine raster more exactly, at a cost that grows with their square.
_MOST_READS_ACROSS_A_CELL = 48
_MOST_READS_ACROSS_A_SQUARE = 32
# The most values in one batch. Larger batches take more memory, and smaller ones open the file
# more often.
_VALUES_IN_A_BATCH = 1_000_000


def block_covariates(
    covariates: Sequence[Covariate], centres: np.ndarray, cell_size: np.ndarray, side: int, crs: str
) -> np.ndarray:
    """The mean of each covariate over each square of each cell: (cells, side², covariates).

    Every centre must have a value. A read that has none takes the mean of the cell's other reads.
    """
    square_means = np.empty((len(centres), side**2, len(covariates)))
    if not len(centres):
        return square_means
    for indexes in group_by_file(covariates):
        bands = [covariates[index] for index in indexes]
        reads = _reads_across_a_square(bands[0].cells_across(centres[0], cell_size, crs), side)
        offsets = (cell_points(side)[:, None] + cell_points(reads) / side) * cell_size
        values_per_cell = len(bands) * (side * reads) ** 2
        for batch in chunks(len(centres), _VALUES_IN_A_BATCH // values_per_cell):
            means = _means_over_squares(bands, centres[batch], offsets, crs)
            square_means[batch, :, indexes] = np.moveaxis(means, 0, -1)
    return square_means


def _means_over_squares(
    bands: Sequence[Covariate], centres: np.ndarray, offsets: np.ndarray, crs: str
) -> np.ndarray:
    """The means, (bands, cells, squares), of reads at `offsets`, which is (squares, reads, 2)."""
    places = (centres[:, None, None] + offsets).reshape(-1, 2)
    # The values are (bands, cells, squares, reads).
    values = sample_covariates(bands, places, crs).T.reshape(len(bands), -1, *offsets.shape[:2])
    has_value = np.isfinite(values)
    counts = has_value.sum(axis=(2, 3))
    cell_means = np.nansum(values, axis=(2, 3)) / np.maximum(counts, 1)
    if not counts.all():
        # A cell in which every read missed takes the value at its centre.
        cell_means = np.where(counts, cell_means, sample_covariates(bands, centres, crs).T)
    return np.where(has_value, values, cell_means[..., None, None]).mean(axis=3)


def _reads_across_a_square(raster_cells_across: float, side: int) -> int:
    """How many reads to take on each side of a square, in a cell that spans so many raster cells.

    If the limits allow, each raster cell is read equally often. Otherwise each is read about twice
    in each direction, or as often as the limits allow.
    """
    most_reads = min(max(_MOST_READS_ACROSS_A_CELL // side, 1), _MOST_READS_ACROSS_A_SQUARE)
    raster_cells = max(round(raster_cells_across), 1)
    # The fewest for which side * reads is a multiple of the raster's cells.
    even_reads = raster_cells // math.gcd(raster_cells, side)
    if even_reads <= most_reads:
        return even_reads
    return min(math.ceil(2 * raster_cells_across / side), most_reads)
