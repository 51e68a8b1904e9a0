"""A map in classes with their hectares, and with rates a prescription."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..aliases import Geometry
from ..checks import check_between, check_not_negative
from ..geometry.grid import Grid
from ..linalg.arrays import as_stored
from ..messages import Caution, Message, PepitaError
from ..progress import Progress
from .driving import means_by_class
from .fields import Boundaries, DrawnField, cells_in_fields, draw_fields, locate_fields
from .hectares import cell_hectares
from .rasters import as_raster, clipped_zero_warnings, masked, no_data_warnings
from .step_totals import StepTotal, changing_steps, notes_on_totals, own_doses

# The classes of equal area when nothing says how many. More show detail, in smaller patches.
DEFAULT_CLASSES = 5
# More classes than this could not be told apart in a legend. A cell's class is stored in one byte.
MOST_CLASSES = 50
# A map of up to this many whole values is taken to hold codes. With more it is a measurement.
_MOST_CODES = 12


@dataclass(frozen=True, eq=False)
class Classification:
    """What `classify` gives. Arrays after `classes` have an element for each class, even empty."""

    classes: np.ndarray
    """Each cell's class from 1, or 0 where it has no value, in the grid's shape."""
    low: np.ndarray
    high: np.ndarray
    """A class holds the values above `low`, up to and including `high`."""
    mean: np.ndarray
    hectares: np.ndarray
    rates: np.ndarray | None
    notes: tuple[Message, ...] = ()
    polygons: tuple[Geometry, ...] = ()
    """With a width or a mask, each class as a shapely geometry. The hectares are then theirs."""
    coded: bool = False
    """Whether each class is one code of the map, which is then its `low` and its `high`."""
    fields: tuple[DrawnField, ...] = ()
    """Each field's `name`, `total`, and `hectares` and `polygons` for each class."""
    totals: tuple[StepTotal, ...] = ()
    """With rates, the `total` at first, and after each `step` that changed it."""

    @property
    def percent(self) -> np.ndarray:
        """Each class's share of the area."""
        return 100 * self.hectares / self.hectares.sum()

    @property
    def total(self) -> float:
        """The sum of rate times hectares, or NaN without rates."""
        return math.nan if self.rates is None else float(self.rates @ self.hectares)


def classify(
    values: ArrayLike,
    grid: Grid,
    *,
    breaks: Sequence[float] = (),
    classes: int | None = None,
    rates: Sequence[float] = (),
    min_area: float = 0.0,
    width: float = 0.0,
    mask: Boundaries = None,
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
    mask : shapely polygon or dict of them, optional
        The field's boundary, in the grid's CRS. The classes cover exactly that. Several fields, by
        their names, share the breaks and are each drawn by itself.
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
    >>> prescription = classify([[3, 8], [9, 14]], cells, breaks=[6, 12], rates=[300, 150, 0])
    >>> prescription.hectares.tolist(), prescription.total
    ([1.0, 2.0, 1.0], 600.0)
    """
    count = class_count(breaks, classes, rates)
    check_not_negative("min_area", min_area)
    raster = as_raster(values, grid)
    mapped = np.isfinite(raster)
    fields = locate_fields(mask, grid)
    raster = masked(raster, cells_in_fields(fields, grid))
    known = np.isfinite(raster)
    if not known.any():
        raise PepitaError("The raster is empty: no cell has a value.")
    cell_areas, notes = cell_hectares(grid)
    known_values = raster[known]
    known_areas = cell_areas[known]
    notes += no_data_warnings(known_values)
    notes += clipped_zero_warnings(raster)

    codes: list[int] = []
    if not len(breaks):
        codes = _codes(known_values, count if classes or len(rates) else None)
        if codes:
            breaks = codes[:-1]
            notes.append(Message("The map holds codes, so each is a class: {codes}.", codes=codes))
        else:
            breaks = _equal_area_breaks(known_values, known_areas, count)
            notes += _notes_on_lost_classes(len(breaks) + 1, count, has_rates=bool(len(rates)))

    cell_classes = np.zeros(grid.shape, np.uint8)
    cell_classes[known] = np.searchsorted(as_stored(breaks, known_values), known_values) + 1
    class_rates = np.array(rates, float) if len(rates) else None
    drawing = draw_fields(
        cell_classes,
        fields,
        cell_areas,
        class_count=len(breaks) + 1,
        rates=class_rates,
        width=width,
        mapped=mapped,
        min_area=min_area,
        progress=progress,
    )
    notes += drawing.notes
    notes += _notes_on_empty_classes(drawing.hectares, known_values)
    totals: tuple[StepTotal, ...] = ()
    if class_rates is not None:
        first_total = float(class_rates[cell_classes[known] - 1] @ known_areas)
        totals = changing_steps([own_doses(first_total), *drawing.totals])
        notes += notes_on_totals(totals)

    # A class may be drawn over ground with no value alone. It then keeps its first cells' mean.
    first_means = means_by_class(cell_classes, raster, cell_areas, np.full(len(breaks) + 1, np.nan))
    fallback = np.where(drawing.hectares > 0, first_means, np.nan)
    low, high = _class_limits(known_values, breaks, codes)
    return Classification(
        classes=drawing.classes,
        low=low,
        high=high,
        mean=means_by_class(drawing.classes, raster, cell_areas, fallback),
        hectares=drawing.hectares,
        rates=class_rates,
        notes=tuple(notes),
        polygons=drawing.polygons,
        coded=bool(codes),
        fields=drawing.fields,
        totals=totals,
    )


def class_count(breaks: Sequence[float], classes: int | None, rates: Sequence[float]) -> int:
    """The number of classes asked for. Breaks and rates that do not go together are refused."""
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


def _codes(values: np.ndarray, asked_count: int | None) -> list[int]:
    """The map's distinct values if they are codes, and otherwise none.

    Codes are whole, and are as many as the classes asked for, or else few.
    """
    if (values % 1).any():
        return []
    distinct = np.unique(values).astype(int).tolist()
    if asked_count is not None:
        return distinct if len(distinct) == asked_count else []
    return distinct if 1 < len(distinct) <= _MOST_CODES else []


def _equal_area_breaks(values: np.ndarray, cell_areas: np.ndarray, count: int) -> list[float]:
    """The breaks of `count` classes of equal area, or of fewer if many values are equal."""
    distinct, rank = np.unique(values, return_inverse=True)
    cumulative_area = np.cumsum(np.bincount(rank, cell_areas))
    wanted_areas = cumulative_area[-1] * np.arange(1, count) / count
    # Cells of one value cannot be parted, so each break goes to the nearest place between two.
    possible_areas = cumulative_area[:-1]
    midpoints = (possible_areas[1:] + possible_areas[:-1]) / 2
    break_ranks = np.unique(np.searchsorted(midpoints, wanted_areas))[: len(possible_areas)]
    return distinct[break_ranks].tolist()


def _notes_on_lost_classes(count: int, asked_count: int, has_rates: bool) -> list[Message]:
    """Warns of fewer classes than were asked for, or refuses them if each has a rate."""
    if count >= asked_count:
        return []
    facts = Message(
        "So many cells have the same value that equal areas give only {found} classes, and not "
        "{count}.",
        found=count,
        count=asked_count,
    )
    if has_rates:
        raise PepitaError("{facts} Type the breaks.", facts=facts)
    return [Caution("{text}", text=facts)]


def _notes_on_empty_classes(hectares: np.ndarray, values: np.ndarray) -> list[Message]:
    if hectares.all():
        return []
    warning = Caution(
        "Classes with no area: {classes}. The map's values run from {low} to {high}.",
        classes=(np.flatnonzero(hectares == 0) + 1).tolist(),
        low=values.min(),
        high=values.max(),
    )
    return [warning]


def _class_limits(
    values: np.ndarray, breaks: Sequence[float], codes: Sequence[int]
) -> tuple[np.ndarray, np.ndarray]:
    """Each class's lower and upper limit. The outer ones are the map's extremes."""
    if codes:
        return np.array(codes, float), np.array(codes, float)
    lowest = min([values.min(), *breaks])
    highest = max([values.max(), *breaks])
    edges = np.r_[lowest, breaks, highest]
    return edges[:-1], edges[1:]
