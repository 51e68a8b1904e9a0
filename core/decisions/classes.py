"""A map in classes with their hectares, and with rates a prescription."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import check_between, check_not_negative
from ..geometry.grid import Grid
from ..linalg.arrays import as_stored
from ..messages import Caution, Message, PepitaError
from ..progress import Progress
from ..samples.screening import no_data_codes
from .hectares import cell_hectares
from .patches import sieved

DEFAULT_CLASSES, MOST_CLASSES = 5, 50


@dataclass(frozen=True, eq=False)
class Classification:
    """The arrays after `classes` have one element for each class, empty ones too."""

    classes: np.ndarray
    """Of the grid's shape: each cell's class from 1, or 0 where it has no value."""
    low: np.ndarray
    high: np.ndarray
    """A class holds the values above `low`, up to and including `high`."""
    mean: np.ndarray
    hectares: np.ndarray
    rates: np.ndarray | None
    notes: tuple[Message, ...] = ()

    @property
    def percent(self) -> np.ndarray:
        return 100 * self.hectares / self.hectares.sum()

    @property
    def total(self) -> float:
        """Of rate times hectares. NaN without rates."""
        return math.nan if self.rates is None else float(self.rates @ self.hectares)


def classify(
    values: Any,
    grid: Grid,
    *,
    breaks: Sequence[float] = (),
    classes: int | None = None,
    rates: Sequence[float] = (),
    min_area: float = 0.0,
    progress: Progress = None,
) -> Classification:
    """Cuts a raster into classes, each with its area and its rate.

    Parameters
    ----------
    values : array_like
        In the grid's shape. NaN is no value.
    grid : Grid
        The cells, with their CRS, which gives the hectares.
    breaks : sequence of float
        Rising. A value on a break goes to the class below.
    classes : int, optional
        Without breaks, this many classes of equal area.
    rates : sequence of float
        One for each class, from the lowest.
    min_area : float
        Patches under this many hectares join a neighbour.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Classification
        With each cell's class from 1 in `classes`; each class's `low`, `high`, `mean`, `hectares`
        and `percent`; and the `total` of rate times hectares.

    Examples
    --------
    >>> from pepita.core import Grid, classify
    >>> cells = Grid(500_000, 7_500_000, 100, 100, rows=2, columns=2, crs="EPSG:31983")
    >>> made = classify([[3, 8], [9, 14]], cells, breaks=[6, 12], rates=[300, 150, 0])
    >>> made.hectares.tolist(), made.total
    ([1.0, 2.0, 1.0], 600.0)
    """
    count = class_count(breaks, classes, rates)
    check_not_negative("min_area", min_area)
    values = as_raster(values, grid)
    known = np.isfinite(values)
    if not known.any():
        raise PepitaError("The raster is empty: no cell has a value.")
    hectares, notes = cell_hectares(grid)
    own, ground = values[known], hectares[known]
    notes += coded_values(own)
    if not len(breaks):
        breaks = _equal_areas(own, ground, count, bool(len(rates)), notes)
    cells = np.zeros(grid.shape, np.uint8)
    cells[known] = np.searchsorted(as_stored(breaks, own), own) + 1
    cells, said = sieved(cells, hectares, min_area, progress)
    areas, sums = (
        np.bincount(cells[known], w, len(breaks) + 2)[1:] for w in (ground, ground * own)
    )
    if not areas.all():
        empty = (np.flatnonzero(areas == 0) + 1).tolist()
        said.append(
            Caution(
                "Classes with no area: {classes}. The map's values run from {low} to {high}.",
                classes=empty,
                low=own.min(),
                high=own.max(),
            )
        )
    edges = np.r_[min([own.min(), *breaks]), breaks, max([own.max(), *breaks])]
    means, doses = sums / np.where(areas > 0, areas, np.nan), np.array(rates, float)
    return Classification(
        cells, edges[:-1], edges[1:], means, areas, doses if len(doses) else None, (*notes, *said)
    )


def class_count(breaks: Sequence[float], classes: int | None, rates: Sequence[float]) -> int:
    """It refuses breaks and rates that do not go together."""
    for first, second in zip(breaks, breaks[1:]):
        if not first < second:
            raise PepitaError(
                "The breaks must rise, but {second} follows {first}. Type them from the lowest to "
                "the highest, parted by semicolons.",
                first=first,
                second=second,
            )
    count = len(breaks) + 1 if len(breaks) else classes or len(rates) or DEFAULT_CLASSES
    check_between("classes", count, 1, MOST_CLASSES)
    if len(rates) not in (0, count):
        raise PepitaError(
            "There are {count} classes but {given} rates. Give one rate for each class, from the "
            "lowest. Breaks make one class more than their own number.",
            count=count,
            given=len(rates),
        )
    for rate in rates:
        check_not_negative("rates", rate)
    return count


def as_raster(values: Any, grid: Grid) -> np.ndarray:
    values = np.ma.filled(np.ma.asarray(values, float), np.nan)
    if values.shape != grid.shape:
        raise PepitaError(
            "The values have the shape {own}, and the grid {shape}.",
            own=values.shape,
            shape=grid.shape,
        )
    return values


def coded_values(values: np.ndarray) -> list[Message]:
    some = np.r_[values[:: len(values) // 50_000 + 1], values.min(), values.max()]
    return [
        Caution(
            "{codes} looks like a no-data code, but was used as a real value. If it is one, "
            "declare it in the raster's properties, under Transparency.",
            codes=note.values["codes"],
        )
        for note in no_data_codes(some, np.arange(len(some)))
    ]


def _equal_areas(
    values: np.ndarray, hectares: np.ndarray, count: int, exactly: bool, notes: list[Message]
) -> list[float]:
    distinct, which = np.unique(values, return_inverse=True)
    below = np.cumsum(np.bincount(which, hectares))
    # Cells of one value cannot be parted, so each break goes to the nearest place between two.
    wanted, between = below[-1] * np.arange(1, count) / count, below[:-1]
    at = np.unique(np.searchsorted((between[1:] + between[:-1]) / 2, wanted))[: len(between)]
    if len(at) < count - 1:
        facts = Message(
            "So many cells have the same value that equal areas give only {found} classes, and not "
            "{count}.",
            found=len(at) + 1,
            count=count,
        )
        if exactly:
            raise PepitaError("{facts} Type the breaks.", facts=facts)
        notes.append(Caution("{text}", text=facts))
    return distinct[at].tolist()
