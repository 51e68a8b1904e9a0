"""The ways in which one date is written. `dates.py` decides which of them a column is in."""

from __future__ import annotations

import math
import re
from datetime import date, timedelta
from typing import NamedTuple

from .months import month_named
from .times import seconds_of

SECONDS_PER_DAY = 86_400
# A year of two digits is in the 2000s below this, and else in the 1900s, as in `strptime`.
_FIRST_YEAR_IN_1900S = 69
# No date is longer than this. Cutting a text there keeps the search for its clock quick.
_LONGEST_TEXT = 80
# The end of a text such as 2005-03-01T06:00:30-03:00 or 1/3/2005 às 6h00. Its groups are the hour,
# the minute, the second, the A or P of AM or PM, and the zone's sign, hours and minutes.
_CLOCK = re.compile(
    r"(?:[T ,]|às|a las?|at)+(\d{1,2})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?h?|h) *"
    r"(?:([AP])\.? ?M\.?)? *(?:Z|UTC|GMT)?(?:([-+])(\d\d):?(\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
).search
_NUMBER_OR_WORD = re.compile(r"[0-9]+|[^-/._,' 0-9]+").findall
# As in 1º de março de 2005, 1 de marzo del 2005 and the 1st of March.
_FILLERS = {"de", "del", "of", "º", "°", "st", "nd", "rd", "th"}
# 2005.5 is a number, so a month in digits needs one of these forms.
_MONTH_IN_DIGITS = re.compile(r"\d{4}[-/_]\d\d?|\d\d?[-/_]\d{4}").fullmatch
_SEASON = re.compile(r"((?:1[89]|2[01])?\d\d) ?[-/_] ?(\d\d|\d{4})", re.ASCII).fullmatch

_YEAR = r"(?P<year>1[89]\d\d|2[01]\d\d)"
_SHORT_YEAR = r"(?P<year>\d\d)"
_MONTH = r"(?P<month>0[1-9]|1[0-2])"
_DAY = r"(?P<day>0[1-9]|[12]\d|3[01])"
# A number loses the zero that it starts with.
_FIRST_MONTH = r"(?P<month>0?[1-9]|1[0-2])"
_FIRST_DAY = r"(?P<day>0?[1-9]|[12]\d|3[01])"
_HOUR = r"T?(?P<hour>[01]\d|2[0-4])"
_MINUTE = r"(?P<minute>[0-5]\d)"
_SECOND = r"(?P<second>[0-5]\d)"


class Moment(NamedTuple):
    """The parts of a date. It may be one that the calendar lacks, as 31 April is."""

    year: int
    month: int
    day: int
    seconds: float = 0
    """The time from that day's midnight in UTC."""

    @property
    def days(self) -> float:
        """The days since the start of 1970, or NaN if the calendar has no such date."""
        try:
            whole_days = (date(self.year, self.month, self.day) - date(1970, 1, 1)).days
        except ValueError:
            return math.nan
        return (whole_days * SECONDS_PER_DAY + self.seconds) / SECONDS_PER_DAY


class WrittenDate(NamedTuple):
    """A date's text in pieces, before it is known which is the day."""

    numbers: tuple[str, ...]
    """The groups of digits, in the order written."""
    named_month: int
    """The month from 1 if it is a word, and otherwise 0."""
    seconds: float
    has_zone: bool

    @property
    def may_lack_its_year(self) -> bool:
        """Whether it is like jan/24, whose number may be a day as well as a year."""
        return len(self.numbers) == 1 and len(self.numbers[0]) == 2 and int(self.numbers[0]) <= 31

    def moment(self, order: str) -> Moment | None:
        """The date in this order, or None if some number cannot be the part that it would be."""
        numbers = self.numbers
        if len(numbers[0]) == 4:
            order = "ymd"
        if len(numbers) == (1 if self.named_month else 2):
            # A month alone stands at its first day.
            numbers = ("1", *sorted(numbers, key=len))
            order = "dmy"
        if self.named_month:
            order = order.replace("m", "")
        digits = dict(zip(order, numbers))
        month = self.named_month or int(digits["m"])
        day = int(digits["d"])
        if len(digits["y"]) not in (2, 4) or len(digits["d"]) > 2:
            return None
        if not (1 <= month <= 12 and 1 <= day <= 31):
            return None
        return Moment(full_year(digits["y"]), month, day, self.seconds)


class DigitLayout:
    """A way to run a date's digits together, as in 20050331 or 200503."""

    def __init__(self, pattern: str, order: str = "auto") -> None:
        self.order = order
        """The order that the layout stands for. It is "auto" if it suits them all."""
        self.has_short_year = _SHORT_YEAR in pattern
        # A field of reals shows .0 after a whole number.
        self._match = re.compile(rf"{pattern}(?:[.,]0+)?", re.ASCII).fullmatch

    def moment(self, text: str, seconds: float = 0) -> Moment | None:
        """The date, or None if the text is not so laid out. `seconds` are a clock's after it."""
        match = self._match(text)
        if not match:
            return None
        digits = match.groupdict()
        year = full_year(digits["year"])
        if "day_of_year" in digits:
            day = date(year, 1, 1) + timedelta(int(digits["day_of_year"]) - 1)
            return Moment(year, day.month, day.day, seconds) if day.year == year else None
        seconds += seconds_of(
            digits.get("hour", ""), digits.get("minute", "0"), digits.get("second"), None
        )
        return Moment(year, int(digits["month"]), int(digits.get("day", 1)), seconds)


# Where two fit a column, and the order is known, the earlier one is taken.
DIGIT_LAYOUTS = (
    DigitLayout(_YEAR + _MONTH + _DAY),
    DigitLayout(_YEAR + _MONTH + _DAY + _HOUR),
    DigitLayout(_YEAR + _MONTH + _DAY + _HOUR + _MINUTE),
    DigitLayout(_YEAR + _MONTH + _DAY + _HOUR + _MINUTE + _SECOND),
    DigitLayout(_YEAR + _MONTH),
    DigitLayout(_FIRST_MONTH + _YEAR),
    DigitLayout(_FIRST_DAY + _MONTH + _YEAR, "dmy"),
    DigitLayout(_FIRST_MONTH + _DAY + _YEAR, "mdy"),
    DigitLayout(_YEAR + r"(?P<day_of_year>[0-3]\d\d)", "ymd"),
    DigitLayout(_FIRST_DAY + _MONTH + _SHORT_YEAR, "dmy"),
    DigitLayout(_FIRST_MONTH + _DAY + _SHORT_YEAR, "mdy"),
    DigitLayout(_SHORT_YEAR + _MONTH + _DAY, "ymd"),
)


class ClockedText(NamedTuple):
    """A text, parted from any time of day at its end."""

    before_clock: str
    seconds: float = 0
    """The time from midnight in UTC."""
    has_zone: bool = False


def split_clock(text: str) -> ClockedText:
    """Takes the time of day off a text. One that no clock shows, such as 25:00, stays on it."""
    text = text[:_LONGEST_TEXT]
    clock = _CLOCK(text)
    if not clock:
        return ClockedText(text)
    hour, minute, second, half_day, zone_sign, zone_hours, zone_minutes = clock.groups(default="")
    seconds = seconds_of(hour, minute or "0", second, half_day and f"{half_day}M")
    if seconds > SECONDS_PER_DAY or int(minute or 0) > 59:
        return ClockedText(text)
    zone_offset = 3600 * int(zone_hours or 0) + 60 * int(zone_minutes or 0)
    if zone_sign == "-":
        zone_offset = -zone_offset
    return ClockedText(text[: clock.start()], seconds - zone_offset, bool(zone_offset))


def split_date(clocked: ClockedText) -> WrittenDate | None:
    """The pieces of a date whose parts are set apart, or None if the text is no such date."""
    text = clocked.before_clock
    tokens = [token for token in _NUMBER_OR_WORD(text.lower()) if token not in _FILLERS]
    numbers = tuple(token for token in tokens if re.fullmatch("[0-9]{1,4}", token))
    words = [token for token in tokens if token not in numbers]
    named_month = month_named(words[0]) if len(words) == 1 else 0
    if words and not named_month:
        return None
    is_a_month = len(tokens) == 2 and (words or _MONTH_IN_DIGITS(text))
    if len(tokens) == 3 or is_a_month:
        return WrittenDate(numbers, named_month, clocked.seconds, clocked.has_zone)
    return None


def season_start(text: str) -> int | None:
    """The first year of a season that runs into the next one, or None if the text is no season.

    >>> season_start("2019/20"), season_start("1999-2000"), season_start("99/00")
    (2019, 1999, 1999)
    """
    match = _SEASON(text)
    if not match:
        return None
    year = full_year(match[1])
    return year if str(year + 1).endswith(match[2]) else None


def full_year(digits: str) -> int:
    """The year that is written with two digits or with four."""
    year = int(digits)
    if len(digits) > 2:
        return year
    return year + (2000 if year < _FIRST_YEAR_IN_1900S else 1900)
