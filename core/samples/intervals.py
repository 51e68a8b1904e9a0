"""Depths or times, each a point or an interval on its axis, and reading them from a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from ..geometry.layout import DEPTH, TIME
from ..geometry.sites import numbered
from ..messages import Message, PepitaError, first_few
from ..parsing.dates import date_text, moment_of, parse_dates
from ..parsing.depths import parse_depths, unit_in_name

DAYS = "days"


@dataclass(frozen=True, eq=False)
class Intervals:
    """On one axis: `of` is depth or time."""

    of: str
    top: np.ndarray
    bottom: np.ndarray
    """Equal to the top for a time, or for a depth that is a point. NaN where there is none."""
    unit: str = ""
    """Dates are in days since 1970."""
    order: str = ""
    """Of day, month and year, where the dates showed it."""
    notes: tuple[Message, ...] = ()

    def __len__(self) -> int:
        return len(self.top)

    def __getitem__(self, rows: Any) -> Intervals:
        return self.at(self.top[rows], self.bottom[rows])

    def at(self, top: Any, bottom: Any) -> Intervals:
        """Others on the same axis."""
        return replace(self, top=np.atleast_1d(top), bottom=np.atleast_1d(bottom), notes=())

    @property
    def middles(self) -> np.ndarray:
        return (self.top + self.bottom) / 2

    @property
    def names(self) -> list[str]:
        """The same in every language, since they go into files."""
        if self.unit == DAYS:
            clock = bool((self.top % 1).any())
            return [date_text(own, clock) for own in self.top.tolist()]
        return [
            f"{top:.13g}{f'-{bottom:.13g}' * (top < bottom)} {self.unit}".strip()
            for top, bottom in zip(self.top.tolist(), self.bottom.tolist())
        ]

    @property
    def periods(self) -> list[tuple[datetime, datetime]]:
        """Each time until the next, the last for as long as the one before. None without dates."""
        top = self.top
        years = self.of == TIME and ((top % 1 == 0) & (top >= 1500) & (top <= 2200)).all()
        if self.unit != DAYS and not years:
            return []
        ends = np.r_[top[1:], top[-1] + (top[-1] - top[-2] if len(top) > 1 else 1)]
        moment = moment_of if self.unit == DAYS else lambda year: datetime(int(year), 1, 1)
        return [(moment(start), moment(end)) for start, end in zip(top.tolist(), ends.tolist())]

    def distinct(self) -> Intervals:
        """From the surface down, or from the earliest."""
        return self[np.unique(numbered(self.top, self.bottom), return_index=True)[1]]

    def index_of(self, others: Intervals) -> np.ndarray:
        """For each of the others, the nearest of these, which must be in order."""
        return np.searchsorted((self.middles[1:] + self.middles[:-1]) / 2, others.middles)


def read_depths(
    tops: Sequence[Any], bottoms: Sequence[Any] | None, ids: np.ndarray, names: tuple[str, str]
) -> Intervals:
    """The tops may be points, or texts that hold the whole layer."""
    top, bottom, unit, unreadable = parse_depths(tops, names[0])
    _refuse_unreadable(unreadable, tops, ids, names[0], "10; 0-20; 0-20 cm")
    if bottoms is not None:
        given = parse_depths(bottoms, names[1], unit)
        _refuse_unreadable(
            given.unreadable | (given.top < given.bottom), bottoms, ids, names[1], "20"
        )
        if (top < bottom).any():
            raise PepitaError(
                "'{name}' holds whole layers, so leave the field of the bottoms empty.",
                name=names[0],
            )
        bottom, unit = given.top, unit or given.unit or unit_in_name(names[1])
    if len(wrong := np.flatnonzero(bottom < top)):
        raise PepitaError(
            "Layers whose bottom is above their top: {count}, such as {top} to {bottom} (features "
            "{ids}). Depths count down from the surface. Correct them, or swap the two fields.",
            count=len(wrong),
            top=float(top[wrong[0]]),
            bottom=float(bottom[wrong[0]]),
            ids=first_few(ids[wrong].tolist()),
        )
    return Intervals(DEPTH, top + 0 * bottom, bottom + 0 * top, unit)


def read_times(cells: Sequence[Any], ids: np.ndarray, name: str, order: str = "auto") -> Intervals:
    times, order, unreadable, notes = parse_dates(cells, name, order)
    _refuse_unreadable(unreadable, cells, ids, name, "2005-03-31; 2005-03-31 14:00; 2005")
    return Intervals(TIME, times, times, DAYS * bool(order), order, notes)


def _refuse_unreadable(
    unreadable: np.ndarray, cells: Sequence[Any], ids: np.ndarray, name: str, examples: str
) -> None:
    if len(rows := np.flatnonzero(unreadable)):
        raise PepitaError(
            "Cells of '{name}' that cannot be read: {count}, such as {texts} (features {ids}). "
            "Write them all alike, as in: {examples}.",
            name=name,
            count=len(rows),
            texts=first_few(list(dict.fromkeys(f"'{str(cells[r])[:30]}'" for r in rows[:1000])), 3),
            ids=first_few(ids[rows].tolist()),
            examples=examples,
        )


def intervals_of(
    ids: np.ndarray, depths: Any, bottoms: Any, times: Any, date_order: str
) -> tuple[Intervals, ...]:
    """From a script's columns, which have a cell for each id. Either may have been read already."""
    if bottoms is not None and depths is None:
        raise PepitaError("The bottoms of layers need their tops. Give the depths too.")
    lengths = [len(column) for column in (ids, depths, bottoms, times) if column is not None]
    if len(set(lengths)) > 1:
        raise PepitaError(
            "Each value needs one depth or time: there are {lengths}.", lengths=lengths
        )
    if depths is not None and not isinstance(depths, Intervals):
        bottoms = None if bottoms is None else _cells(bottoms)
        depths = read_depths(_cells(depths), bottoms, ids, ("depths", "bottoms"))
    if times is not None and not isinstance(times, Intervals):
        times = read_times(_cells(times), ids, "times", date_order)
    return tuple(axis for axis in (depths, times) if axis is not None)


def _cells(column: Any) -> list[Any]:
    column = np.asarray(column, None if hasattr(column, "dtype") else object)
    return (column.astype("datetime64[ms]") if column.dtype.kind == "M" else column).tolist()


def plain_cell(cell: Any) -> Any:
    """As Python's own number, text or date, where it is numpy's."""
    return _cells(np.array([cell]))[0] if isinstance(cell, np.generic) else cell
