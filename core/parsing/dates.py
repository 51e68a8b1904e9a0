"""Reads a column of dates, and never guesses which part is the day."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from ..checks import check_option
from ..messages import Message, PepitaError, phrase
from .numbers import parse_column, tidy
from .times import seconds_of

# The order is that of the DATE_ORDER parameter: append only.
DATE_ORDERS = {
    "auto": phrase("Automatic"),
    "dmy": phrase("Day, month, year"),
    "mdy": phrase("Month, day, year"),
    "ymd": phrase("Year, month, day"),
}
EXPLICIT_ORDERS = [order for order in DATE_ORDERS if order != "auto"]
EPOCH = datetime(1970, 1, 1)
_SECONDS_PER_DAY = 86_400
# A year of two digits is in the 2000s below this, and else in the 1900s, as in `strptime`.
_FIRST_YEAR_IN_1900S = 69
# No date is longer than this. Cutting a text there keeps the search for its clock quick.
_LONGEST_TEXT = 80
# English and then Portuguese. Any start of a name will do, if it fits only one month.
_MONTHS = [
    *("january", "february", "march", "april", "may", "june", "july", "august", "september"),
    *("october", "november", "december", "janeiro", "fevereiro", "março", "abril", "maio"),
    *("junho", "julho", "agosto", "setembro", "outubro", "novembro", "dezembro"),
]
# The end of a text such as 2005-03-01T06:00:30-03:00 or 1/3/2005 às 6h00. Its groups are the hour,
# the minute, the second, AM or PM, and the zone's sign, hours and minutes.
_CLOCK = re.compile(
    r"(?:[T ,]|às)+(\d{1,2})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))? *([AP]M)? *"
    r"(?:Z|UTC|([-+])(\d\d):?(\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
).search
# Such as 20050301, which a field of reals shows with .0 after it.
_COMPACT = re.compile(r"(1[89]\d\d|2[01]\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:\.0)?", re.ASCII).fullmatch


class Dates(NamedTuple):
    """A column of dates, or of plain numbers that stand for times."""

    values: np.ndarray
    """Days since 1970, or the numbers as they were. NaN where a cell is blank or unreadable."""
    order: str
    """How the dates were read, or "" for plain numbers."""
    unreadable: np.ndarray
    notes: tuple[Message, ...] = ()


class _WrittenDate(NamedTuple):
    """A date's text in pieces, before it is known which is the day."""

    numbers: tuple[str, ...]
    """The groups of digits, in the order written."""
    named_month: int
    """The month from 1 if it is a word, and otherwise 0."""
    seconds: float
    """The time from that day's midnight in UTC."""
    has_zone: bool

    def ordinal(self, order: str) -> float:
        """The day's number, as `date.toordinal` counts, or NaN if it is no date in this order."""
        numbers = self.numbers
        if len(numbers[0]) == 4:
            order = "ymd"
        has_no_day = len(numbers) == (1 if self.named_month else 2)
        if has_no_day:
            # A month alone stands at its first day. Its year must be written in full.
            if not any(len(number) == 4 for number in numbers):
                return math.nan
            numbers = ("1", *sorted(numbers, key=len))
            order = "dmy"
        if self.named_month:
            order = order.replace("m", "")
        digits = dict(zip(order, numbers))
        if len(digits["y"]) not in (2, 4) or len(digits["d"]) > 2:
            return math.nan
        year = int(digits["y"])
        if len(digits["y"]) == 2:
            year += 2000 if year < _FIRST_YEAR_IN_1900S else 1900
        try:
            return date(year, self.named_month or int(digits["m"]), int(digits["d"])).toordinal()
        except ValueError:
            return math.nan


def parse_dates(cells: Sequence[object], name: str, order: str = "auto") -> Dates:
    """Reads the column `name`. One with no date in it is read as numbers, such as years.

    The automatic order is the one that reads most dates. Orders that tie must agree on them all.
    """
    check_option(order, DATE_ORDERS)
    # Each distinct text is read only once.
    index_of_text: dict[str, int] = {}
    text_of_cell = [index_of_text.setdefault(_text(cell), len(index_of_text)) for cell in cells]
    texts = list(index_of_text)
    all_compact = all(_COMPACT(text) for text in texts if text)
    dates = [_split_date(text, all_compact) for text in texts]

    orders = EXPLICIT_ORDERS if order == "auto" else [order]
    ordinals_by_order = {candidate: _ordinals(dates, candidate) for candidate in orders}
    read_counts = {
        candidate: np.isfinite(ordinals).sum() for candidate, ordinals in ordinals_by_order.items()
    }
    most_read = max(read_counts.values())
    if not most_read:
        column = parse_column(cells, name)
        return Dates(column.values, "", column.unreadable, column.notes)
    best_order, *tied_orders = (key for key in orders if read_counts[key] == most_read)
    ordinals = ordinals_by_order[best_order]
    for tied_order in tied_orders:
        _require_agreement(name, texts, ordinals, ordinals_by_order[tied_order])

    seconds = np.array([written.seconds if written else 0 for written in dates])
    days = ((ordinals - EPOCH.toordinal()) * _SECONDS_PER_DAY + seconds) / _SECONDS_PER_DAY
    unreadable = np.isnan(days) & np.array([bool(text) for text in texts])

    notes = []
    example = int(np.isfinite(days).argmax())
    if texts[example] != date_text(days[example]):
        notes.append(
            Message(
                "'{name}' holds dates: {text} was read as {date}.",
                name=name,
                text=texts[example],
                date=date_text(days[example]),
            )
        )
    if any(written and written.has_zone for written in dates):
        notes.append(Message("Times with a time zone were brought to UTC."))
    proven_order = "auto" if tied_orders else best_order
    return Dates(days[text_of_cell], proven_order, unreadable[text_of_cell], tuple(notes))


def moment_of(days: float) -> datetime:
    """The date and time, to the millisecond, so many days after the start of 1970."""
    return EPOCH + timedelta(milliseconds=round(days * _SECONDS_PER_DAY * 1000))


def date_text(days: float, clock: bool = False) -> str:
    """Days since 1970 as an ISO date, with the time if it is not midnight or `clock` asks for it.

    >>> date_text(12843), date_text(12843.25)
    ('2005-03-01', '2005-03-01 06:00')
    """
    moment = moment_of(days)
    if not (clock or days % 1):
        return moment.date().isoformat()
    if moment.microsecond:
        return moment.isoformat(" ", "milliseconds")
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def _text(cell: object) -> str:
    """A cell as tidy text, which is empty for any kind of missing value."""
    text = "" if cell is None else tidy(str(cell))
    return "" if text in ("nan", "NaT") else text


def _ordinals(dates: Sequence[_WrittenDate | None], order: str) -> np.ndarray:
    return np.array([written.ordinal(order) if written else math.nan for written in dates], float)


def _split_date(text: str, all_compact: bool) -> _WrittenDate | None:
    """A text's pieces, or None if it is no date.

    Eight digits are a date only if the whole column is so, which `all_compact` says.
    """
    compact = _COMPACT(text) if all_compact else None
    if compact:
        return _WrittenDate(compact.groups(), named_month=0, seconds=0, has_zone=False)

    text = text[:_LONGEST_TEXT]
    seconds = 0.0
    zone_offset = 0
    clock = _CLOCK(text)
    if clock:
        hour, minute, second, half_day, zone_sign, zone_hours, zone_minutes = clock.groups()
        seconds = seconds_of(hour, minute, second, half_day)
        if seconds > _SECONDS_PER_DAY or int(minute) > 59:
            return None
        zone_offset = 3600 * int(zone_hours or 0) + 60 * int(zone_minutes or 0)
        if zone_sign == "-":
            zone_offset = -zone_offset
        text = text[: clock.start()]

    # Portuguese writes 1 de março de 2005.
    tokens = [token for token in re.split(r"[-/._, ]+", text.lower()) if token not in ("", "de")]
    numbers = tuple(token for token in tokens if re.fullmatch("[0-9]{1,4}", token))
    words = [token for token in tokens if token not in numbers]
    named_month = _month_named(words[0]) if len(words) == 1 else 0
    if words and not named_month:
        return None
    # 2005.5 is a number, and 2011/12 may be a season, so a month alone needs more to show it.
    may_be_a_month = words or re.fullmatch(r"\d{4}[-/_]\d\d?|\d\d?[-/]\d{4}", text)
    if len(tokens) == 3 or (len(tokens) == 2 and may_be_a_month):
        return _WrittenDate(numbers, named_month, seconds - zone_offset, bool(zone_offset))
    return None


def _month_named(word: str) -> int:
    """The month, from 1, whose name starts with the word, or 0 unless there is just one."""
    months = {index % 12 + 1 for index, name in enumerate(_MONTHS) if name.startswith(word)}
    return months.pop() if len(months) == 1 else 0


def _require_agreement(
    name: str, texts: Sequence[str], ordinals: np.ndarray, rival_ordinals: np.ndarray
) -> None:
    """Refuses the column if two orders both read some text, as different days."""
    disputed = np.flatnonzero(np.nan_to_num(ordinals - rival_ordinals))
    if not len(disputed):
        return
    first = disputed[0]
    raise PepitaError(
        "In '{name}', {text} could be {one} or {other}, and no other date settles it. Choose the "
        "'Order of day and month' under the advanced parameters, or write dates as 2005-03-31.",
        name=name,
        text=texts[first],
        one=date.fromordinal(int(ordinals[first])).isoformat(),
        other=date.fromordinal(int(rival_ordinals[first])).isoformat(),
    )
