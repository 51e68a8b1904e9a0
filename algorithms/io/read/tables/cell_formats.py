"""A workbook's dates and times, which it stores as numbers of days with a format to show them.

GDAL guesses from the format how much of such a number to keep, and often drops the time of day.
"""

from __future__ import annotations

import re
from datetime import datetime, timedelta
from functools import cache

# For each format that xlsx files give only by its number, a code with the same parts. Those from 27
# up are East Asian.
BUILT_IN_DATE_FORMATS = {
    **dict.fromkeys((*range(14, 18), *range(27, 32), 36, *range(50, 59)), "d/m/y"),
    **dict.fromkeys((*range(18, 22), *range(32, 36), 45, 47), "h:m:s"),
    22: "d/m/y h:m",
}
# What is no code for a part of a date: quoted and escaped text, padding, and colours or locales.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|am/pm')
# Hours, minutes or seconds that run on past a day, as in [h]:mm.
_ELAPSED = re.compile(r"\[[hms]+\]")
_SECONDS_PER_DAY = 86_400


def formatted_text(number: str, code: str, from_1904: bool) -> str:
    """A stored number as a date or a time if its format's `code` is one's, and otherwise as it is.

    A time of day is kept even if the format hides it.

    >>> formatted_text("45152.375", "dd/mm/yyyy", False), formatted_text("12", '0" GDD"', False)
    ('2023/08/14 09:00:00', '12')
    """
    shows_date, shows_clock, is_elapsed = _parts_shown(code)
    days = float(number)
    if not (shows_date or shows_clock) or days < 0 or (is_elapsed and days >= 1):
        return number
    # Spreadsheets count as if 1900 had had a 29 February.
    day_zero = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    try:
        moment = day_zero + timedelta(milliseconds=round(days * _SECONDS_PER_DAY * 1000))
    except OverflowError:
        return number
    date = f"{moment:%Y/%m/%d}"
    clock = moment.time().isoformat("milliseconds").removesuffix(".000")
    if days < 1 and not shows_date:
        return clock
    return f"{date} {clock}" if shows_clock or clock != "00:00:00" else date


@cache
def _parts_shown(code: str) -> tuple[bool, bool, bool]:
    """Whether a format shows a date, whether it shows a clock, and whether that counts on."""
    letters = set(_LITERAL.sub("", code.lower()))
    is_elapsed = _ELAPSED.search(code.lower()) is not None
    shows_clock = is_elapsed or bool(letters & {"h", "s"})
    # An m is the minute beside a clock, and otherwise the month.
    shows_date = bool(letters & {"d", "y"}) or ("m" in letters and not shows_clock)
    has_digit_places = bool(letters & {"0", "#"}) and "s" not in letters
    if has_digit_places:
        return False, False, False
    return shows_date, shows_clock, is_elapsed
