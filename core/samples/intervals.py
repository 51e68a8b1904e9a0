"""Depths or times, each a point or an interval on its axis, and reading them from a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Union

import numpy as np
from numpy.typing import ArrayLike

from ..aliases import Rows
from ..geometry.layout import DEPTH, TIME
from ..geometry.sites import numbered
from ..messages import Caution, Message, PepitaError, first_few
from ..parsing.dates import date_text, moment_of, parse_dates
from ..parsing.depths import parse_depths, unit_in_name
from ..quantities import DAYS
from .odd_levels import (
    code_cautions,
    codes_for_no_date,
    run_together_cautions,
    stray_codes,
    stray_time_cautions,
)

"""The unit of times that are dates, which count from 1970."""
LevelColumn = Union[np.ndarray, Sequence[object]]
"""A column of depths or times as a user has it: numbers, texts or dates."""

# Times that are all whole numbers in this range are taken for years. A wider range would take
# counts of days or of visits for years too.
_EARLIEST_YEAR = 1500
_LATEST_YEAR = 2200
# Typed depths that all lie within this share of the first sampled one are in a larger unit. Less
# would let 1 m pass among layers from 0-5, and more would refuse 0-5 cm among layers from 0-20.
_THINNEST_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Intervals:
    """The depths, or the times, of a set of rows. Each is an interval, or a point."""

    of: str
    """The axis: depth or time."""
    top: np.ndarray
    """Where each interval starts: a layer's top, or a time."""
    bottom: np.ndarray
    """Where each ends. It equals the top for a time, or for a point. NaN where there is none."""
    unit: str = ""
    """The unit of depths, or `DAYS` for dates. It is empty for plain numbers."""
    order: str = ""
    """How the times were read, as a key of `DATE_ORDERS`."""
    notes: tuple[Message, ...] = ()
    labels: tuple[tuple[float, str], ...] = ()
    """The names of the times that are seasons or months, each after its number."""

    def __len__(self) -> int:
        return len(self.top)

    def __getitem__(self, rows: Rows | int | list[int]) -> Intervals:
        return self.at(self.top[rows], self.bottom[rows])

    def at(self, top: ArrayLike, bottom: ArrayLike) -> Intervals:
        """Other intervals on the same axis, in the same unit."""
        return replace(self, top=np.atleast_1d(top), bottom=np.atleast_1d(bottom), notes=())

    @property
    def middles(self) -> np.ndarray:
        return (self.top + self.bottom) / 2

    @property
    def names(self) -> list[str]:
        """A name for each, such as "0-20 cm". They go into files, so they are not translated."""
        if self.unit == DAYS:
            with_clock = bool((self.top % 1).any())
            return [date_text(day, with_clock) for day in self.top.tolist()]
        label_of = dict(self.labels)
        names = []
        for top, bottom in zip(self.top.tolist(), self.bottom.tolist()):
            numbers = f"{top:.13g}-{bottom:.13g}" if top < bottom else f"{top:.13g}"
            names.append(label_of.get(top) or f"{numbers} {self.unit}".strip())
        return names

    @property
    def periods(self) -> list[tuple[datetime, datetime]]:
        """The span from each time to the next. The last is as long as the one before it.

        The list is empty unless the times are dates or years.
        """
        starts = self.top
        if self.unit != DAYS and not self._are_years():
            return []
        last_length = starts[-1] - starts[-2] if len(starts) > 1 else 1
        ends = np.r_[starts[1:], starts[-1] + last_length]
        moment = moment_of if self.unit == DAYS else _start_of_year
        return [(moment(start), moment(end)) for start, end in zip(starts.tolist(), ends.tolist())]

    def _are_years(self) -> bool:
        if self.of != TIME:
            return False
        in_range = (self.top >= _EARLIEST_YEAR) & (self.top <= _LATEST_YEAR)
        return bool(((self.top % 1 == 0) & in_range).all())

    def distinct(self) -> Intervals:
        """Each interval once, from the surface down, or from the earliest."""
        _, first_rows = np.unique(numbered(self.top, self.bottom), return_index=True)
        return self[first_rows]

    def index_of(self, others: Intervals) -> np.ndarray:
        """The position of the interval nearest to each of the others. These must be in order."""
        edges = (self.middles[1:] + self.middles[:-1]) / 2
        return np.searchsorted(edges, others.middles)


def _start_of_year(year: float) -> datetime:
    return datetime(int(year), 1, 1)


def read_depths(
    tops: Sequence[object],
    bottoms: Sequence[object] | None,
    ids: np.ndarray,
    names: tuple[str, str],
) -> Intervals:
    """Depths from a table's column of tops, and perhaps one of bottoms, which have these `names`.

    Without bottoms, the tops may be points, or texts that hold the whole layer.
    """
    top_name, bottom_name = names
    top, bottom, unit, unreadable = parse_depths(tops, top_name)
    _refuse_unreadable(unreadable, tops, ids, top_name, examples="10; 0-20; 0-20 cm")
    if bottoms is not None:
        parsed_bottoms = parse_depths(bottoms, bottom_name, unit)
        # A bottom must be one number, which is parsed as a point.
        is_no_point = parsed_bottoms.unreadable | (parsed_bottoms.top < parsed_bottoms.bottom)
        _refuse_unreadable(is_no_point, bottoms, ids, bottom_name, examples="20")
        if (top < bottom).any():
            raise PepitaError(
                "'{name}' holds whole layers, so leave the field of the bottoms empty.",
                name=top_name,
            )
        bottom = parsed_bottoms.top
        unit = unit or parsed_bottoms.unit or unit_in_name(bottom_name)
    is_code = stray_codes(np.r_[top, bottom]).reshape(2, -1)
    notes = code_cautions(is_code[0], tops, ids, top_name)
    if bottoms is not None:
        notes += code_cautions(is_code[1], bottoms, ids, bottom_name)
    top = np.where(is_code.any(axis=0), np.nan, top)
    inverted = np.flatnonzero(bottom < top)
    if len(inverted):
        raise PepitaError(
            "Layers whose bottom is above their top: {count}, such as {top} to {bottom} (features "
            "{ids}). Depths count down from the surface. Correct them, or swap the two fields.",
            count=len(inverted),
            top=float(top[inverted[0]]),
            bottom=float(bottom[inverted[0]]),
            ids=first_few(ids[inverted].tolist()),
        )
    # A depth may be written -0. Adding 0 drops that sign, which would show in the layer's name.
    tidy_top = top + 0.0
    tidy_bottom = bottom + 0.0
    # A layer that lacks one end has neither.
    lacks_an_end = np.isnan(top) | np.isnan(bottom)
    tidy_top[lacks_an_end] = np.nan
    tidy_bottom[lacks_an_end] = np.nan
    notes += run_together_cautions(tidy_top, tidy_bottom, top_name)
    return Intervals(DEPTH, tidy_top, tidy_bottom, unit, notes=tuple(notes))


def read_times(
    cells: Sequence[object], ids: np.ndarray, name: str, order: str = "auto"
) -> Intervals:
    """Times from a table's column, which has dates, seasons, months or plain numbers."""
    dates = parse_dates(cells, name, order)
    examples = "2005-03-31; 2005-03-31 14:00; 2005"
    _refuse_unreadable(dates.unreadable, cells, ids, name, examples)
    is_code = codes_for_no_date(dates.values) if dates.are_dates else stray_codes(dates.values)
    times = np.where(is_code, np.nan, dates.values)
    notes = (
        *dates.notes,
        *code_cautions(is_code, cells, ids, name),
        *stray_time_cautions(times, cells, ids, name),
    )
    unit = DAYS if dates.are_dates else ""
    return Intervals(TIME, times, times, unit, dates.order, notes, dates.labels)


def times_like(sampled: Intervals, cells: Sequence[object], name: str) -> np.ndarray:
    """Typed times, on the axis of those that were sampled. They are NaN where they cannot be.

    Dates are of no use where the samples have plain numbers, nor the other way round.
    """
    has_dates = sampled.unit == DAYS
    order = sampled.order or ("auto" if has_dates else "numbers")
    dates = parse_dates(cells, name, order, surely_dates=has_dates)
    if dates.are_dates != has_dates or dates.unreadable.all():
        return np.full(len(cells), np.nan)
    # Unlike a column, a list may be typed in several ways, as 202112 .. 2022-03 is.
    rows = np.flatnonzero(dates.unreadable)
    if len(rows):
        dates.values[rows] = times_like(sampled, [cells[row] for row in rows], name)
    return dates.values


def checked_unit(asked: Intervals, sampled: Intervals, name: str) -> Intervals:
    """Typed depths, which may have a unit where the samples have none.

    The samples are then taken to share it, unless the numbers speak against that.
    """
    sampled_ends = np.abs(np.r_[sampled.top, sampled.bottom])
    asked_ends = np.abs(np.r_[asked.top, asked.bottom])
    if sampled.unit == asked.unit or not sampled_ends.any():
        return asked
    if np.isin(asked_ends, sampled_ends).all():
        return asked
    facts = Message(
        "'{name}' is in {unit}, but the samples' depths, such as {example}, have no unit.",
        name=name,
        unit=asked.unit,
        example=sampled[int(sampled.bottom.argmax())].names[0],
    )
    if asked_ends.max() < _THINNEST_SHARE * sampled_ends[sampled_ends > 0].min():
        raise PepitaError(
            "{text} Type the depths as the samples have them, with no unit.", text=facts
        )
    note = Caution(
        "{text} They were taken to be in {unit} too. If they are not, type the depths as the "
        "samples have them, with no unit.",
        text=facts,
        unit=asked.unit,
    )
    return replace(asked, notes=(note,))


def _refuse_unreadable(
    unreadable: np.ndarray, cells: Sequence[object], ids: np.ndarray, name: str, examples: str
) -> None:
    rows = np.flatnonzero(unreadable)
    if len(rows):
        quoted = [f"'{str(cells[row])[:30]}'" for row in rows[:1000]]
        distinct_texts = list(dict.fromkeys(quoted))
        raise PepitaError(
            "Cells of '{name}' that cannot be read: {count}, such as {texts} (features {ids}). "
            "Write them all alike, as in: {examples}.",
            name=name,
            count=len(rows),
            texts=first_few(distinct_texts, 3),
            ids=first_few(ids[rows].tolist()),
            examples=examples,
        )


def intervals_of(
    ids: np.ndarray,
    depths: LevelColumn | Intervals | None,
    bottoms: LevelColumn | None,
    times: LevelColumn | Intervals | None,
    date_order: str,
) -> tuple[Intervals, ...]:
    """The axes of a script's columns, which have a cell for each id: depth first, and then time.

    Either may have been read already.
    """
    if bottoms is not None and depths is None:
        raise PepitaError("The bottoms of layers need their tops. Give the depths too.")
    lengths = [len(column) for column in (ids, depths, bottoms, times) if column is not None]
    if len(set(lengths)) > 1:
        raise PepitaError(
            "Each value needs one depth or time: there are {lengths}.", lengths=lengths
        )
    axes = []
    if isinstance(depths, Intervals):
        axes.append(depths)
    elif depths is not None:
        bottom_cells = None if bottoms is None else _plain_cells(bottoms)
        axes.append(read_depths(_plain_cells(depths), bottom_cells, ids, ("depths", "bottoms")))
    if isinstance(times, Intervals):
        axes.append(times)
    elif times is not None:
        axes.append(read_times(_plain_cells(times), ids, "times", date_order))
    return tuple(axes)


def _plain_cells(column: LevelColumn) -> list[object]:
    """The column's cells as Python's own numbers, texts or dates."""
    # As objects, the numbers in a list that also has texts stay numbers.
    array = np.asarray(column, dtype=None if hasattr(column, "dtype") else object)
    if array.dtype.kind == "M":
        # In nanoseconds, dates would come out as whole numbers.
        array = array.astype("datetime64[ms]")
    return array.tolist()


def plain_cell(cell: object) -> object:
    """The cell as Python's own number, text or date, where it is numpy's."""
    return _plain_cells(np.array([cell]))[0] if isinstance(cell, np.generic) else cell
