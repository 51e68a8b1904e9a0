"""Cleans a harvester's log. Every reading is kept, or removed with a reason."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..aliases import Geometry
from ..checks import options_of
from ..geometry.crs import describe
from ..messages import Message, PepitaError
from ..progress import Progress, stage
from ..samples.screening import unplaced
from .filters import Filters
from .log import Cleaning, YieldLog
from .sections import centres_of


def clean(
    x: ArrayLike,
    y: ArrayLike,
    values: ArrayLike,
    *,
    times: ArrayLike | None = None,
    crs: str | None = None,
    mask: Geometry | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    edge: float | None = None,
    delay: int | None = None,
    outliers: float = Filters.outliers,
    local_outliers: float = Filters.local_outliers,
    pass_start: int | None = None,
    pass_end: int | None = None,
    turn: float = Filters.turn,
    stop: float = Filters.stop,
    speed_change: float = Filters.speed_change,
    overlap: float = Filters.overlap,
    swath: float | None = None,
    progress: Progress = None,
) -> Cleaning:
    """Finds the wrong readings of a harvester's log, and corrects the grain-flow delay.

    Zero switches a filter off, and None leaves it to the evidence.

    Parameters
    ----------
    x : array_like
        Eastings, or longitudes.
    y : array_like
        Northings, or latitudes.
    values : array_like
        The readings.
    times : array_like, optional
        As numbers. Without them the rows' order is used, if it is a track.
    crs : str, optional
        Anything that pyproj reads. With longitude and latitude, distances are metres.
    mask : shapely polygon, optional
        The field, in `crs`. Readings outside it are removed.
    minimum : float, optional
        Lower readings are removed. By default those that are zero or negative.
    maximum : float, optional
        Higher readings are removed.
    edge : float, optional
        The width of the field's edge that is removed.
    delay : int, optional
        The grain-flow delay, in readings.
    outliers : float
        Robust standard deviations from the median. A value that its neighbours share is kept.
    local_outliers : float
        Robust standard deviations beyond the neighbours in other passes.
    pass_start : int, optional
        Readings removed at the start of each pass.
    pass_end : int, optional
        Readings removed at its end.
    turn : float
        The change of heading, in degrees, that is a turn.
    stop : float
        A stop is slower than this percentage of the usual speed.
    speed_change : float
        A sudden change, in percent of the speed just before and after.
    overlap : float
        The percentage of the swath that an earlier pass had already cut.
    swath : float, optional
        The swath's width. By default the usual distance between passes.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Cleaning
        With each reading's `reason`, whether it is `kept` and its corrected `xy`, and the `counts`
        and the `delay`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import clean
    >>> x, y, noise = np.random.default_rng(0).uniform(0, 1, (3, 400))
    >>> values = 8 + noise
    >>> values[:3] = 0
    >>> clean(500 * x, 500 * y, values).counts["zero"]
    3
    """
    filters = options_of(Filters, locals())
    xy, readings, reading_times = _as_arrays(x, y, values, times)
    in_degrees = bool(crs and describe(crs).degrees_per_unit)
    xy[unplaced(xy, in_degrees)] = np.nan

    log = YieldLog(xy, readings, crs, filters)
    moment = log.moments(reading_times)
    if moment is not None:
        return _clean_sections(xy, readings, reading_times, moment, crs, mask, filters, progress)
    log.find_track(reading_times)
    log.apply_filters(mask, progress)
    log.warn_if_much_removed()
    return log.result()


def _as_arrays(
    x: ArrayLike, y: ArrayLike, values: ArrayLike, times: ArrayLike | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """The places as (n, 2), the values and any times, checked to be equally long."""
    # Where there are no times, x stands in for them in the check.
    arguments = (x, y, values, x if times is None else times)
    columns = [np.asarray(argument, float).ravel() for argument in arguments]
    lengths = [len(column) for column in columns]
    if len(set(lengths)) > 1:
        raise PepitaError(
            "x, y, values and times must be equally long, not {lengths}.", lengths=lengths
        )
    return np.column_stack(columns[:2]), columns[2], None if times is None else columns[3]


def _clean_sections(
    xy: np.ndarray,
    values: np.ndarray,
    times: np.ndarray | None,
    moment_of_row: np.ndarray,
    crs: str | None,
    mask: Geometry | None,
    filters: Filters,
    progress: Progress,
) -> Cleaning:
    """Cleans a log with a point for each section of the header.

    The sections of one moment are first one reading of the track. Then each is judged on its own.
    """
    rows = np.flatnonzero(moment_of_row >= 0)
    moment = moment_of_row[rows]
    centres = centres_of(xy[rows], moment)

    screened = YieldLog(xy, values, crs, filters)
    screened.drop_impossible()
    means = _means_by_moment(values[rows], moment, usable=screened.result().kept[rows])
    moment_times = None if times is None else _rising_times(times[rows], moment)

    # The bounds have been applied. An edge of a given width is measured to each section, and one
    # that is left to the evidence is judged from the moments.
    moment_edge = None if filters.edge is None else 0
    moment_filters = replace(filters, edge=moment_edge, minimum=-1e300, maximum=None)
    moment_log = YieldLog(centres, means, crs, moment_filters)
    moment_log.find_track(moment_times)
    moment_log.apply_filters(mask=None, progress=stage(progress, 0, 0.5))
    by_moment = moment_log.result()

    # The delay moves each section as it moved the centre of its moment.
    shifted_xy = xy.copy()
    shifted_xy[rows] += (by_moment.xy - centres)[moment]
    section_log = YieldLog(shifted_xy, values, crs, replace(filters, edge=filters.edge or 0))
    section_log.drop_impossible()
    section_log.adopt_reasons(by_moment.reason[moment])
    section_log.apply_filters(mask, stage(progress, 0.5, 1))
    section_log.warn_if_much_removed()
    by_section = section_log.result()

    about_sections = Message(
        "The log has a point for each section of the header, mostly {count}. Those of one moment "
        "count as one reading of the track.",
        count=int(np.median(np.bincount(moment))),
    )
    # Both logs open with the same notes on the frame.
    section_notes = by_section.notes[len(section_log.frame_notes) :]
    return replace(
        by_moment,
        reason=by_section.reason,
        xy=np.where(by_section.kept[:, None], shifted_xy, xy),
        notes=(about_sections, *by_moment.notes, *section_notes),
    )


def _means_by_moment(values: np.ndarray, moment: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The mean of each moment's usable values, or NaN if it has none."""
    counts = np.bincount(moment, usable)
    return np.bincount(moment, np.where(usable, values, 0)) / np.where(counts, counts, np.nan)


def _rising_times(times: np.ndarray, moment: np.ndarray) -> np.ndarray | None:
    """The mean time of each moment, or None unless they rise throughout."""
    mean_times = np.bincount(moment, times) / np.bincount(moment)
    return mean_times if (np.diff(mean_times) > 0).all() else None
