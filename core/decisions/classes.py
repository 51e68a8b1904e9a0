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
from .driving import drawn, masked, means_by_class, within
from .hectares import cell_hectares
from .patches import sieved

DEFAULT_CLASSES, MOST_CLASSES = 5, 50
_MOST_CODES = 12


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
    polygons: tuple[Any, ...] = ()
    """With a width or a mask, each class as a shapely geometry. The hectares are then theirs."""
    coded: bool = False
    """Whether each class is one code of the map, which is then its `low` and its `high`."""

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
    width: float = 0.0,
    mask: Any = None,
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
        Without breaks, this many classes of equal area. A map of a few whole codes, such as zones,
        gets a class for each code.
    rates : sequence of float
        One for each class, from the lowest.
    min_area : float
        Patches under this many hectares join a neighbour.
    width : float
        The implement's, in metres. The classes are redrawn, with smooth borders, so that it fits.
    mask : shapely polygon, optional
        The field's boundary, in the grid's CRS. The classes cover exactly that.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Classification
        With each cell's class from 1 in `classes`; each class's `low`, `high`, `mean`, `hectares`
        and `percent`; and the `total` of rate times hectares. With a width or a mask, also each
        class's `polygons`.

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
    mapped, values = np.isfinite(values), masked(values, within(mask, grid))
    known = np.isfinite(values)
    if not known.any():
        raise PepitaError("The raster is empty: no cell has a value.")
    hectares, notes = cell_hectares(grid)
    own, ground = values[known], hectares[known]
    notes += [*coded_values(own), *zeros_around(values)]
    codes = _codes(own, count if classes or len(rates) else 0) if not len(breaks) else []
    if codes:
        breaks = codes[:-1]
        notes.append(Message("The map holds codes, so each is a class: {codes}.", codes=codes))
    elif not len(breaks):
        breaks = _equal_areas(own, ground, count, bool(len(rates)), notes)
    cells = np.zeros(grid.shape, np.uint8)
    cells[known] = np.searchsorted(as_stored(breaks, own), own) + 1
    cells, said = sieved(cells, hectares, min_area, progress)
    areas, sums = (
        np.bincount(cells[known], w, len(breaks) + 2)[1:] for w in (ground, ground * own)
    )
    means, doses, polygons = (
        sums / np.where(areas > 0, areas, np.nan),
        np.array(rates, float),
        tuple[Any, ...](),
    )
    given = doses if len(doses) else None
    if width or mask is not None:
        made = drawn(
            cells, grid, hectares, len(areas), given, width, mask, mapped, min_area, progress
        )
        cells, areas, polygons, said = (
            made.classes,
            made.hectares,
            made.polygons,
            [*said, *made.notes],
        )
        means = means_by_class(cells, values, hectares, means)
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
    low, high = (np.array(codes, float),) * 2 if codes else (edges[:-1], edges[1:])
    return Classification(
        cells, low, high, means, areas, given, (*notes, *said), polygons, bool(codes)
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


def zeros_around(values: np.ndarray) -> list[Message]:
    """A clip with no no-data value leaves exact zeros from the raster's rim inwards."""
    rim = np.r_[values[0], values[-1], values[:, 0], values[:, -1]]
    others = values[np.isfinite(values) & (values != 0)]
    if np.mean(rim == 0) < 0.25 or not len(others):
        return []
    # A map that really falls to zero has values all the way down to it.
    gap, (low, high) = (
        np.abs(others).min(),
        np.quantile(others[:: len(others) // 50_000 + 1], [0.05, 0.95]),
    )
    note = Caution(
        "Cells that are exactly zero lie around the map, and look like no-data that a clip left "
        "({percent}% of the cells). They were used as real values. If they are not, give the "
        "field's boundary, or declare 0 in the raster's properties, under Transparency.",
        percent=round(100 * np.mean(values[np.isfinite(values)] == 0)),
    )
    return [note] if gap > 0.05 * (high - low) else []


def _codes(values: np.ndarray, count: int) -> list[int]:
    """Its few whole values, if they are so many. With no count, if they look like codes."""
    found = [] if (values % 1).any() else np.unique(values).astype(int).tolist()
    return found if len(found) == count or (not count and 1 < len(found) <= _MOST_CODES) else []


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
