"""A prescription from a map of doses: rounded, limited, and drawn for each field."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..aliases import Geometry
from ..checks import check_bounds, check_not_negative, check_positive
from ..geometry.grid import Grid, round_size
from ..messages import Caution, Message, PepitaError
from ..progress import Progress
from .classes import MOST_CLASSES
from .fields import Boundaries, DrawnField, Field, cells_in_fields, draw_fields, locate_fields
from .hectares import cell_hectares
from .rasters import as_raster, clipped_zero_warnings, masked, no_data_warnings
from .step_totals import StepTotal, changing_steps, notes_on_totals, own_doses

# With no step, a map of up to this many doses keeps them. With more, it is taken to be continuous.
_MOST_UNROUNDED_RATES = 12
# The default step is a round one that fits at least this many times into the doses' range. More
# would follow the map more closely, in narrower strips.
_FEWEST_DEFAULT_STEPS = 5
# The significant digits of a rate: those of a raster in single precision, without its noise.
_RATE_DIGITS = 7


@dataclass(frozen=True, eq=False)
class Prescription:
    """What `prescribe` gives."""

    rates: np.ndarray
    """The doses that remain after rounding and limiting, rising."""
    classes: np.ndarray
    """Each cell's rate, by its number from 1, or 0 where it has none, in the grid's shape."""
    hectares: np.ndarray
    """Each rate's, in all the fields."""
    polygons: tuple[Geometry, ...]
    """With a width or a mask, each rate's ground as a shapely geometry."""
    fields: tuple[DrawnField, ...]
    """Each field's `name`, `total`, and `hectares` and `polygons` for each rate."""
    totals: tuple[StepTotal, ...]
    """The `total` at first, and after each `step` that changed it."""
    notes: tuple[Message, ...] = ()

    @property
    def doses(self) -> np.ndarray:
        """Each cell's rate, or NaN."""
        return np.r_[np.nan, self.rates][self.classes]

    @property
    def total(self) -> float:
        """The sum of rate times hectares."""
        return float(self.rates @ self.hectares)


def prescribe(
    doses: ArrayLike,
    grid: Grid,
    *,
    step: float | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    min_area: float = 0.0,
    width: float = 0.0,
    mask: Boundaries = None,
    maps: Mapping[str, ArrayLike] | None = None,
    progress: Progress = None,
) -> Prescription:
    """Turns a raster of doses into a prescription that a machine can apply.

    Parameters
    ----------
    doses : array_like
        Per hectare, in the grid's shape. NaN is no dose, and one below zero counts as zero.
    grid : Grid
        The cells, with their CRS, which gives the hectares.
    step : float, optional
        Doses are rounded to its nearest multiple. By default a round one, unless the doses are few.
    minimum : float, optional
        A lower dose, even zero, is raised to it after the rounding.
    maximum : float, optional
        A higher dose is lowered to it.
    min_area : float
        Patches under this many hectares join a neighbour.
    width : float
        The implement's, in metres. The rates are redrawn, with smooth borders, so that it fits.
    mask : shapely polygon or dict of them, optional
        The field's boundary in the grid's CRS, or several by their names, each drawn by itself.
    maps : dict of array_like, optional
        The rasters that the doses came from, by their names, to say why a cell has no dose.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Prescription
        With each cell's rate in `doses`; the `rates` with their `hectares`; the `total`, and the
        `totals` after each step; and the `fields`, each with its `name`, `total` and `polygons`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import Grid, prescribe
    >>> cells = Grid(500_000, 7_500_000, 100, 100, rows=2, columns=2, crs="EPSG:31983")
    >>> saturation = np.array([[38, 54], [62, 75]])
    >>> lime = prescribe((70 - saturation) * 8 / 80 * 1000, cells, step=200, maximum=3000)
    >>> lime.doses.tolist(), lime.total
    ([[3000.0, 1600.0], [800.0, 0.0]], 5400.0)
    """
    check_dose_limits(step, minimum, maximum)
    check_not_negative("min_area", min_area)
    raster = as_raster(doses, grid)
    mapped = np.isfinite(raster)
    fields = locate_fields(mask, grid)
    inside = cells_in_fields(fields, grid)
    raster = masked(raster, inside)
    known = np.isfinite(raster)
    if not known.any():
        raise PepitaError("No cell has a dose. Check the formula, and that the maps overlap.")
    cell_areas, notes = cell_hectares(grid)
    sources = {name: as_raster(values, grid) for name, values in (maps or {}).items()}
    notes += _notes_on_sources(sources, raster, inside)
    notes += _notes_on_missing_doses(sources, inside & ~known, fields, cell_areas)

    known_areas = cell_areas[known]
    wanted = np.maximum(raster[known], 0)
    negative_hectares = known_areas[raster[known] < 0].sum()
    if negative_hectares:
        notes.append(
            Message("Doses below zero count as zero: {area} ha.", area=float(negative_hectares))
        )
    limits = (minimum or 0.0, np.inf if maximum is None else maximum)
    if step is None:
        step = _default_step(np.clip(wanted, *limits))
        if step:
            notes.append(Message("Doses are rounded to a step of {step}.", step=step))
    rounded = step * np.floor(wanted / step + 0.5) if step else wanted
    limited = np.clip(rounded, *limits)
    rates, rate_indexes = _distinct_rates(limited)
    if not rates.any():
        notes.append(Caution("Every dose is zero. Check the formula, the step and their units."))

    cell_classes = np.zeros(grid.shape, np.uint8)
    cell_classes[known] = rate_indexes + 1
    drawing = draw_fields(
        cell_classes,
        fields,
        cell_areas,
        class_count=len(rates),
        rates=rates,
        width=width,
        mapped=mapped,
        min_area=min_area,
        progress=progress,
    )
    rounded_total = float(rounded @ known_areas)
    limited_total = float(rates[rate_indexes] @ known_areas)
    cure = Message("Use a smaller step.")
    totals = [own_doses(float(wanted @ known_areas))]
    if step:
        totals.append(StepTotal(Message("Rounded to the step"), rounded_total, cure))
    if minimum or maximum is not None:
        totals.append(StepTotal(Message("Kept within the minimum and maximum"), limited_total))
    changes = changing_steps([*totals, *drawing.totals])
    notes += [*drawing.notes, *notes_on_totals(changes)]
    return Prescription(
        rates=rates,
        classes=drawing.classes,
        hectares=drawing.hectares,
        polygons=drawing.polygons,
        fields=drawing.fields,
        totals=changes,
        notes=tuple(notes),
    )


def check_dose_limits(step: float | None, minimum: float | None, maximum: float | None) -> None:
    """Refuses a step, a minimum and a maximum that cannot work. Any may be absent."""
    if step is not None:
        check_positive("step", step)
    if minimum is not None:
        check_not_negative("minimum", minimum)
    if maximum is not None:
        check_positive("maximum", maximum)
    check_bounds(minimum, maximum)


def _default_step(doses: np.ndarray) -> float:
    """A round step that gives a handful of rates, or 0 if the doses are few already."""
    if len(np.unique(doses)) <= _MOST_UNROUNDED_RATES:
        return 0.0
    return round_size(float(np.ptp(doses)) / _FEWEST_DEFAULT_STEPS)


def _distinct_rates(doses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rates, rising, and each dose's index among them. Too many are refused."""
    distinct, indexes = np.unique(doses, return_inverse=True)
    if len(distinct) > MOST_CLASSES:
        raise PepitaError(
            "The doses run from {low} to {high}, in {count} rates, and the most is {most}. "
            "Use a larger step, or set a maximum.",
            low=distinct[0],
            high=distinct[-1],
            count=len(distinct),
            most=MOST_CLASSES,
        )
    # Three steps of 0.1 are not exactly 0.3.
    tidied = [float(f"{dose:.{_RATE_DIGITS}g}") for dose in distinct]
    rates, tidied_indexes = np.unique(tidied, return_inverse=True)
    return rates, tidied_indexes[indexes]


def _notes_on_sources(
    sources: Mapping[str, np.ndarray], doses: np.ndarray, inside: np.ndarray
) -> list[Message]:
    """Warns of no-data that was taken for values, in the maps or else in the doses."""
    if not sources:
        return no_data_warnings(doses[np.isfinite(doses)]) + clipped_zero_warnings(doses)
    notes: list[Message] = []
    for name, values in sources.items():
        in_fields = np.where(inside, values, np.nan)
        known_values = in_fields[np.isfinite(in_fields)]
        if len(known_values):
            warnings = no_data_warnings(known_values) + clipped_zero_warnings(in_fields)
            notes += [Caution("{name}: {text}", name=name, text=warning) for warning in warnings]
    return notes


def _notes_on_missing_doses(
    sources: Mapping[str, np.ndarray],
    missing: np.ndarray,
    fields: Sequence[Field],
    cell_areas: np.ndarray,
) -> list[Message]:
    """Counts the cells where some map has a value but there is no dose, by cause and by field."""
    has_values = [np.isfinite(values) for values in sources.values()]
    missing = missing & np.any(has_values, axis=0)
    causes = [
        (Message("'{name}' has no value", name=name), missing & ~has_value)
        for name, has_value in zip(sources, has_values)
    ]
    failed = missing & np.all(has_values, axis=0)
    if failed.any():
        example = [
            Message("{name} = {value}", name=name, value=values[failed][0])
            for name, values in sources.items()
        ]
        causes.append(
            (Message("the formula has no result, as for {values}", values=example), failed)
        )

    if fields[0].boundary is None:
        outcome = Message(
            "They are left out of the prescription, and a terminal may apply nothing."
        )
    else:
        outcome = Message("In a field that has doses, they take the nearest one.")
    notes: list[Message] = []
    for cause, cells in causes:
        if not cells.any():
            continue
        note = Caution(
            "Cells with no dose, because {cause}: {count} ({area} ha). {outcome}",
            cause=cause,
            count=int(cells.sum()),
            area=float(cell_areas[cells].sum()),
            outcome=outcome,
        )
        names = [field.name for field in fields if cells[field.window][field.inside].any()]
        if any(names):
            note = Caution("{text} Fields: {names}.", text=note, names=names)
        notes.append(note)
    return notes
