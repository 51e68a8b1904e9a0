"""Every reading that a column of times may have. `dates.py` chooses among them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from .months import month_named, unaccented
from .numbers import is_number, tidy
from .written_dates import (
    DIGIT_LAYOUTS,
    SECONDS_PER_DAY,
    ClockedText,
    Moment,
    WrittenDate,
    season_start,
    split_clock,
    split_date,
)

EXPLICIT_ORDERS = ("dmy", "mdy", "ymd")
DATE_WORDS = ("date", "data", "fecha", "datum", "dt")
"""What a column of dates is called."""

_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII).fullmatch
_FIVE_DIGITS = re.compile(r"\d{5}").match
_SIX_DIGITS = re.compile(r"\d{6}").match
_SERIAL_OF_EPOCH = 25_569
# A spreadsheet's day numbers are looked for from 1970 to 2050. A wider span would take in days
# counted from 1970, and modified Julian days.
_LIKELY_SERIAL_DAYS = (0, 29_585)
# Up to this many digits, a number is a count or a year, and never a date.
_SHORT_NUMBER = re.compile(r"-?\d{0,4}(?:[.,]\d+)?").fullmatch


class Reading(NamedTuple):
    """One way to take a column. Its arrays have an element for each distinct text."""

    order: str
    values: np.ndarray
    fits: np.ndarray
    """Whether a text has the reading's form. 31/04/24 has that of a date, and yet no value."""
    is_guess: bool = False
    """Whether plain numbers often have this form too."""

    @property
    def fit_count(self) -> int:
        return int(self.fits.sum())

    @property
    def span(self) -> float:
        known = self.values[np.isfinite(self.values)]
        return float(np.ptp(known)) if len(known) else math.inf


class TimeColumn:
    """A column's distinct texts, each of which is read only once."""

    def __init__(self, cells: Sequence[object], name: str) -> None:
        self.name = name
        index_of_text: dict[str, int] = {}
        self.text_of_cell = np.array(
            [index_of_text.setdefault(cell_text(cell), len(index_of_text)) for cell in cells], int
        )
        self.texts = list(index_of_text)
        self.is_number = np.array([is_number(text) for text in self.texts], bool)
        self.clocked: list[ClockedText | None] = [
            None if _SHORT_NUMBER(text) else split_clock(text) for text in self.texts
        ]
        self.written: list[WrittenDate | None] = [
            split_date(clocked) if clocked and not numeric else None
            for clocked, numeric in zip(self.clocked, self.is_number)
        ]

    def is_mostly(self, reading: Reading) -> bool:
        """Whether a reading fits some texts, and no fewer than the numbers that it leaves over."""
        return reading.fit_count >= max((self.is_number & ~reading.fits).sum(), 1)


def cell_text(cell: object) -> str:
    """A cell as tidy text, which is empty for any kind of missing value."""
    text = "" if cell is None else tidy(str(cell))
    return "" if text in ("nan", "NaT") else text


def readings_of(column: TimeColumn, order: str, surely_dates: bool) -> Iterator[Reading]:
    """The readings that the order allows. Of two that fit alike, the earlier is preferred."""
    if order == "seasons":
        yield _seasons(column, with_years=True)
        return
    if not surely_dates:
        yield _reading_of("numbers", (month_named(text) or None for text in column.texts))
    if order == "numbers":
        return
    orders = [order] if order in EXPLICIT_ORDERS else EXPLICIT_ORDERS
    for candidate in orders:
        moments = (written and written.moment(candidate) for written in column.written)
        yield _dates(candidate, moments)
    if order == "auto" and not surely_dates:
        yield _seasons(column, with_years=False)
    if any(map(_FIVE_DIGITS, column.texts)):
        yield from _readings_of_digits(column, order, surely_dates)


def _readings_of_digits(column: TimeColumn, order: str, surely_dates: bool) -> Iterator[Reading]:
    """The readings of long numbers: as dates run together, or as a spreadsheet's days."""
    orders = [order] if order in EXPLICIT_ORDERS else EXPLICIT_ORDERS
    short_readings = []
    for layout in DIGIT_LAYOUTS:
        if layout.order not in ("auto", *orders):
            continue
        moments = (
            clocked and layout.moment(clocked.before_clock, clocked.seconds)
            for clocked in column.clocked
        )
        reading = _dates(layout.order, moments)
        # Five digits, or six with no century, are too few to show a date by themselves.
        has_six_digits = any(_SIX_DIGITS(text) for text in compress(column.texts, reading.fits))
        if layout.has_short_year or not has_six_digits:
            short_readings.append(reading._replace(is_guess=order not in EXPLICIT_ORDERS))
        else:
            yield reading
    if order == "serial" or surely_dates:
        yield _serial_days(column)
    else:
        yield from _likely_serial_days(column, short_readings)
    yield from short_readings


def _reading_of(order: str, values: Iterable[float | None]) -> Reading:
    """The reading that gives these values, among which None is a text that it does not fit."""
    listed = list(values)
    fits = np.array([value is not None for value in listed], bool)
    return Reading(order, np.array(listed, float), fits)


def _dates(order: str, moments: Iterable[Moment | None]) -> Reading:
    return _reading_of(order, (moment.days if moment else None for moment in moments))


def _seasons(column: TimeColumn, with_years: bool) -> Reading:
    starts = [season_start(text) for text in column.texts]
    if with_years:
        for index, text in enumerate(column.texts):
            if re.fullmatch(r"[0-9]{4}(?:\.0)?", text):
                starts[index] = int(text[:4])
    return _reading_of("seasons", starts)


def _serial_days(column: TimeColumn) -> Reading:
    """The reading as days counted from the end of 1899, which is how spreadsheets keep dates."""

    def days_of(text: str) -> float:
        days = float(text.replace(",", ".")) - _SERIAL_OF_EPOCH
        # A spreadsheet shows only so many decimals, so an hour comes a moment early or late.
        return round(days * SECONDS_PER_DAY) / SECONDS_PER_DAY

    return _reading_of(
        "serial", (days_of(text) if _SERIAL(text) else None for text in column.texts)
    )


def _likely_serial_days(column: TimeColumn, rivals: Sequence[Reading]) -> Iterator[Reading]:
    """The reading as a spreadsheet's days, if most numbers lie where those do.

    It is a guess unless the column is named as dates are. It is left out if the numbers lie closer
    together under one of the `rivals`, as 30124 and 41524 do as month, day and year.
    """
    serial = _serial_days(column)
    first, last = _LIKELY_SERIAL_DAYS
    likely = serial._replace(fits=(serial.values >= first) & (serial.values <= last))
    is_outdone = any(
        rival.fit_count >= serial.fit_count and rival.span < serial.span for rival in rivals
    )
    if column.is_mostly(likely) and not is_outdone:
        words = re.findall("[a-z]+", unaccented(column.name))
        yield serial._replace(is_guess=not any(word in DATE_WORDS for word in words))
