"""Reads a column of times as seconds, however a monitor wrote them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

import numpy as np

from ..messages import PepitaError
from .numbers import parse_column

# A date, a clock or both, and any zone, which is ignored. The groups are `_Timestamp`'s fields.
_TIMESTAMP = re.compile(
    r"(?:(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4}))?[T ,]*"
    r"(?:(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? *([AP]M)?)? *(?:Z|UTC|[-+]\d\d:?\d*)?",
    re.IGNORECASE,
).fullmatch
_SECONDS_PER_DAY = 86_400
# In seconds. A clock that goes back by more has passed a night. Less may be rows out of order.
_NIGHT_SETBACK = 3600
# More such setbacks than this are shuffled rows, and not nights.
_MOST_NIGHTS = 10


class _Timestamp(NamedTuple):
    """The texts of a date's three numbers, as written, and of a clock. Missing ones are ''."""

    date_first: str
    date_middle: str
    date_last: str
    hour: str
    minute: str
    second: str
    half_day: str


def parse_times(cells: Sequence[object], name: str) -> np.ndarray:
    """The column `name` in seconds, with NaN where a cell holds no time.

    Numbers stay as they are. Dates have the year first, or else the day unless it cannot be.
    """
    stamps = [_timestamp_in(cell) for cell in cells]
    if not any(stamps):
        times = parse_column(cells, name).values
        if np.isnan(times).all():
            raise PepitaError(
                "The field '{name}' holds no times. Use numbers, or text such as 2025-03-05 "
                "08:04:24.",
                name=name,
            )
        return times
    dated = [stamp for stamp in stamps if stamp and stamp.date_first]
    year_last = [stamp for stamp in dated if len(stamp.date_first) < 4]
    # By a count of rows, so that one odd cell does not outvote those that show the order.
    with_day_first = sum(int(stamp.date_first) > 12 for stamp in year_last)
    month_first = sum(int(stamp.date_middle) > 12 for stamp in year_last) > with_day_first

    @cache
    def day_number(first: str, middle: str, last: str) -> float:
        if not first:
            return 0
        if len(first) == 4:
            year, month, day = int(first), int(middle), int(last)
        elif month_first:
            month, day, year = int(first), int(middle), int(last)
        else:
            day, month, year = int(first), int(middle), int(last)
        try:
            return date(year if year > 99 else 2000 + year, month, day).toordinal()
        except ValueError:
            return math.nan

    def in_seconds(stamp: _Timestamp) -> float:
        days = day_number(stamp.date_first, stamp.date_middle, stamp.date_last)
        time_of_day = seconds_of(stamp.hour, stamp.minute, stamp.second, stamp.half_day)
        return _SECONDS_PER_DAY * days + time_of_day

    times = np.array([in_seconds(stamp) if stamp else math.nan for stamp in stamps])
    if not dated:
        known = np.isfinite(times)
        after_a_night = np.diff(times[known], prepend=0) < -_NIGHT_SETBACK
        if after_a_night.sum() <= _MOST_NIGHTS:
            times[known] += _SECONDS_PER_DAY * np.cumsum(after_a_night)
    return times


def seconds_of(hour: str, minute: str, second: str | None, half_day: str | None) -> float:
    """The seconds since midnight, or 0 without an hour. `half_day` is any AM or PM."""
    if not hour:
        return 0
    hours = int(hour)
    if half_day:
        hours %= 12
        if half_day.upper() == "PM":
            hours += 12
    return 3600 * hours + 60 * int(minute) + float((second or "0").replace(",", "."))


def _timestamp_in(cell: object) -> _Timestamp | None:
    match = _TIMESTAMP(cell.strip()) if isinstance(cell, str) else None
    if not match:
        return None
    stamp = _Timestamp(*match.groups(default=""))
    return stamp if stamp.date_first or stamp.hour else None
