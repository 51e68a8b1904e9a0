"""Reads a column of times as seconds, however a monitor wrote them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import Any

import numpy as np

from ..messages import PepitaError
from .numbers import parse_column

_MOMENT = re.compile(
    r"(?:(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4}))?[T ,]*"
    r"(?:(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? *([AP]M)?)? *(?:Z|UTC|[-+]\d\d:?\d*)?",
    re.IGNORECASE,
).fullmatch
_DAY = 86_400


def parse_times(cells: Sequence[Any], name: str) -> np.ndarray:
    """Numbers stay as they are. Dates have the year first, or else the day unless it cannot be."""
    found = [_MOMENT(cell.strip()) if isinstance(cell, str) else None for cell in cells]
    parts = [each.groups() if each and (each[1] or each[4]) else None for each in found]
    if not any(parts):
        times = parse_column(cells, name).values
        if np.isnan(times).all():
            raise PepitaError(
                "The field '{name}' holds no times. Use numbers, or text such as 2025-03-05 "
                "08:04:24.",
                name=name,
            )
        return times
    month_first = any(own and own[1] and int(own[1]) > 12 for own in parts)

    @cache
    def days(first: str | None, second: str, third: str) -> float:
        if first is None:
            return 0
        order = (first, second, third) if len(first) == 4 else (third, second, first)
        year, month, day = map(int, (third, first, second) if month_first else order)
        try:
            return date(year if year > 99 else 2000 + year, month, day).toordinal()
        except ValueError:
            return math.nan

    times = np.array(
        [_DAY * days(*own[:3]) + seconds_of(*own[3:]) if own else math.nan for own in parts]
    )
    if not any(own and own[0] for own in parts):
        # With no dates, a clock that goes back by hours has passed a night.
        known = np.isfinite(times)
        nights = np.diff(times[known], prepend=0) < -3600
        times[known] += _DAY * np.cumsum(nights) * (nights.sum() <= 10)
    return times


def seconds_of(hour: str | None, minute: str, second: str | None, half: str | None) -> float:
    if hour is None:
        return 0
    hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
    return 3600 * hours + 60 * int(minute) + float((second or "0").replace(",", "."))
