"""A north-up grid whose values belong to the cell centres."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..checks import check_between, check_positive
from ..messages import PepitaError
from ..progress import chunks
from ..quantities import quantity
from .frame import Frame, unit_of

# The largest grid: 16 GB for each band. A larger one most likely has a mistaken cell size.
MOST_CELLS = 2_000_000_000
# The fewest cells along the longer side of a default grid. More give a finer and a slower map.
CELLS_ALONG_LONGER_SIDE = 300
# The most points along a block's side. A block's cost grows with the square of it, or faster.
MOST_ALONG_A_SIDE = 32
# In cells: a length that is a whole number of them but for rounding gets no extra one.
_ROUNDING_SLACK = 1e-7


@dataclass(frozen=True)
class Grid:
    """A north-up grid whose values belong to the cell centres. Row 0 is at the top.

    Parameters
    ----------
    left : float
        The left edge.
    top : float
        The top edge.
    cell_width : float
        A cell's width.
    cell_height : float
        A cell's height, above zero.
    rows : int
        How many rows.
    columns : int
        How many columns.
    crs : str
        Anything that pyproj reads. Empty: the samples' own.

    Examples
    --------
    >>> from pepita.core import Grid
    >>> Grid(0, 200, 10, 10, rows=20, columns=30).bounds
    (0, 0, 300, 200)
    """

    left: float
    top: float
    cell_width: float
    cell_height: float
    rows: int
    columns: int
    crs: str = ""

    @classmethod
    def covering(
        cls, bounds: Sequence[float], cell_size: float | None = None, crs: str = ""
    ) -> Grid:
        """Square cells that cover a rectangle, from its top left corner.

        Parameters
        ----------
        bounds : sequence of float
            Left, bottom, right and top.
        cell_size : float, optional
            By default a round size that gives 300 cells or more along the longer side.
        crs : str
            Anything that pyproj reads. Empty: the samples' own.

        Returns
        -------
        Grid
            It may pass the right and bottom edges by part of a cell.

        Examples
        --------
        >>> from pepita.core import Grid
        >>> Grid.covering((0, 0, 300, 200), cell_size=10).shape
        (20, 30)
        """
        left, bottom, right, top = bounds
        if not (right >= left and top >= bottom and 0 < right - left + top - bottom < math.inf):
            raise PepitaError("The extent {bounds} is empty.", bounds=list(bounds))
        if cell_size is None:
            cell_size = round_size(max(right - left, top - bottom) / CELLS_ALONG_LONGER_SIDE)
        check_positive("cell_size", cell_size)
        rows = cells_over(top - bottom, cell_size)
        columns = cells_over(right - left, cell_size)
        return cls(left, top, cell_size, cell_size, rows, columns, crs)

    def __post_init__(self) -> None:
        self.refuse_beyond(MOST_CELLS)

    def refuse_beyond(self, most: int) -> None:
        """Raises an error if there are over `most` cells, and suggests a cell size that fits."""
        if self.size > most:
            # Rounding down divides a size by less than 2.5, so the suggestion is large enough.
            fitting_size = round_size(2.5 * self.cell_width * math.sqrt(self.size / most))
            raise PepitaError(
                "The grid would have {columns} x {rows} cells, {size} GB for each band, and the "
                "limit is {most} million cells. Use a cell size of at least {cell}, or a smaller "
                "extent.",
                columns=self.columns,
                rows=self.rows,
                size=8e-9 * self.size,
                most=most // 1_000_000,
                cell=quantity(fitting_size, unit_of(self.crs)),
            )

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def size(self) -> int:
        return self.rows * self.columns

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top."""
        right = self.left + self.columns * self.cell_width
        bottom = self.top - self.rows * self.cell_height
        return self.left, bottom, right, self.top

    def centres(self, rows: slice = slice(None), columns: slice = slice(None)) -> np.ndarray:
        """The centres of the cells of the whole grid, or of a window.

        Parameters
        ----------
        rows : slice
            The rows of a window. By default all.
        columns : slice
            Its columns.

        Returns
        -------
        numpy.ndarray
            (cells, 2), row by row.

        Examples
        --------
        >>> from pepita.core import Grid
        >>> Grid.covering((0, 0, 20, 10), 10).centres().tolist()
        [[5.0, 5.0], [15.0, 5.0]]
        """
        x = self.left + (np.arange(*columns.indices(self.columns)) + 0.5) * self.cell_width
        y = self.top - (np.arange(*rows.indices(self.rows)) + 0.5) * self.cell_height
        return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)

    def tiles(self, side: int) -> list[tuple[slice, slice]]:
        """Cuts the grid into windows, to share out a large job.

        Parameters
        ----------
        side : int
            The most cells along a window's side.

        Returns
        -------
        list of tuple
            The rows and the columns of each, as slices.

        Examples
        --------
        >>> from pepita.core import Grid
        >>> len(Grid.covering((0, 0, 100, 100), 1).tiles(64))
        4
        """
        row_ranges = chunks(self.rows, side)
        column_ranges = chunks(self.columns, side)
        return [(rows, columns) for rows in row_ranges for columns in column_ranges]

    def cropped(self, bounds: Sequence[float]) -> Grid:
        """The cells of this lattice, extended as needed, that cover the bounds."""
        left, bottom, right, top = bounds
        columns_skipped = math.floor((left - self.left) / self.cell_width + _ROUNDING_SLACK)
        rows_skipped = math.floor((self.top - top) / self.cell_height + _ROUNDING_SLACK)
        left = self.left + columns_skipped * self.cell_width
        top = self.top - rows_skipped * self.cell_height
        rows = cells_over(top - bottom, self.cell_height)
        columns = cells_over(right - left, self.cell_width)
        return replace(self, left=left, top=top, rows=rows, columns=columns)

    def cell_offsets(self, centres: np.ndarray, frame: Frame, side: int = 4) -> np.ndarray:
        """The offsets in the frame from a cell's centre to its `side` x `side` block points.

        They are (points, 2), or (cells, points, 2) where the cells differ in the frame.
        """
        return cell_points(side) @ self.cell_sides(centres, frame)

    def cell_sides(self, centres: np.ndarray, frame: Frame) -> np.ndarray:
        """A cell's two sides as vectors in the frame: one pair, or one for each cell."""
        sides = np.diag([self.cell_width, self.cell_height])
        if frame.centre is None and self.crs in ("", frame.crs):
            return sides
        projected_sides = [
            frame.project(centres + side / 2, self.crs)
            - frame.project(centres - side / 2, self.crs)
            for side in sides
        ]
        return np.stack(projected_sides, axis=1)


def cells_over(length: float, cell_size: float) -> int:
    """How many cells it takes to cover a length: at least one."""
    # The cap keeps an infinite ratio from overflowing, so that the grid is refused for its size.
    cells = min(length / cell_size, 1e18)
    return max(math.ceil(cells - _ROUNDING_SLACK), 1)


def round_size(size: float) -> float:
    """The largest of 1, 2, 2.5 or 5 times a power of ten that is not above `size`."""
    exponent = math.floor(math.log10(size))
    # Read from text, each is the nearest float to the round number, as a product may not be.
    candidates = [float(f"{mantissa}e{exponent}") for mantissa in (1, 2, 2.5, 5)]
    return max((candidate for candidate in candidates if candidate <= size), default=size)


def cell_points(side: int) -> np.ndarray:
    """The midpoints of a unit cell's `side` x `side` squares, from its centre."""
    check_between("block_points", side, 1, MOST_ALONG_A_SIDE)
    return (np.mgrid[:side, :side].reshape(2, -1).T + 0.5) / side - 0.5


def places_of(targets: Grid | ArrayLike, frame: Frame) -> tuple[np.ndarray, tuple[int, ...]]:
    """A grid's centres, or any points, as (m, 2) in the frame; and the shape of their results."""
    if isinstance(targets, Grid):
        return frame.project(targets.centres(), targets.crs), targets.shape
    xy = np.asarray(targets, float)
    if xy.shape[-1:] != (2,):
        raise PepitaError("Targets must be a Grid or (m, 2) points, not {shape}.", shape=xy.shape)
    return frame.project(xy.reshape(-1, 2)), xy.shape[:-1]
