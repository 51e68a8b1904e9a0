"""Joins a time that is split over columns: of year, month, day and hour, or of date and hour."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cache
from typing import Callable, NamedTuple

from ..messages import Caution, Message, first_few
from .date_readings import DATE_WORDS, EXPLICIT_ORDERS, cell_text
from .dates import date_text
from .headings import free_name
from .months import month_named, unaccented
from .written_dates import DIGIT_LAYOUTS, SECONDS_PER_DAY, full_year, split_clock, split_date

# What the joined column is called, by its finest part.
_JOINED_NAMES = {
    "month": "year_month",
    "day": "date",
    "day of year": "date",
    "hour": "date_time",
    "minute": "date_time",
}
_DAY_NAMES = ("day", "dia", "dy", "dd", "da")
# What each part's column is called, without accents.
_NAMES_OF_PART = {
    "year": ("year", "yr", "yyyy", "yy", "ano", "anio", "aaaa"),
    "month": ("month", "mes", "mon", "mo", "mm"),
    "day": _DAY_NAMES,
    "day of year": ("doy", "yday", "julian", "day of year", "julian day", "dia juliano"),
    "date": (*DATE_WORDS, *_DAY_NAMES),
    "hour": ("hour", "hora", "hr", "hh", "hhmm", "time", "horario"),
    "minute": ("minute", "minuto", "minutes", "minutos", "min", "mn"),
}
# Words that say nothing of which part it is, as in Hora (UTC) or Data Medicao.
_QUALIFIERS = {"utc", "gmt", "local", "lst", "de", "da", "obs", "medicao", "coleta", "muestreo"}
# Without a day beside them, these are organic matter and rain more often than a month.
_DOUBTFUL_MONTH_NAMES = ("mo", "mm")
_WHOLE_NUMBER = re.compile(r"([0-9]{1,4})(?:\.0)?").fullmatch
# Such as 6, 0600, 0600 UTC or 6h.
_HOUR_IN_DIGITS = re.compile(r"([0-9]{1,4})(?:\.0)? ?(?:h|Z|UTC)?").fullmatch


class TimePart(NamedTuple):
    """A column that holds one part of the time."""

    name: str
    texts: Sequence[str]


class JoinedTime(NamedTuple):
    """The column that the parts make."""

    name: str
    texts: list[str | None]
    """None where the parts make no date."""
    part_names: list[str]

    @property
    def is_renamed(self) -> bool:
        """Whether its usual name was taken, as it is where the parts have been joined before."""
        return self.name not in _JOINED_NAMES.values()

    def notes(self, rows_without_date: Sequence[int]) -> list[Message]:
        """Says that the column was added, and names the rows that it is blank in."""
        notes = [
            Message(
                "The field '{name}' was added. It joins {parts}: choose it as the time.",
                name=self.name,
                parts=self.part_names,
            )
        ]
        if rows_without_date:
            notes.append(
                Caution(
                    "Rows in which {parts} make no date: {count} (rows: {rows}).",
                    parts=self.part_names,
                    count=len(rows_without_date),
                    rows=first_few(rows_without_date),
                )
            )
        return notes


def joined_time(columns: Mapping[str, Sequence[object]]) -> JoinedTime | None:
    """A new column with the whole time, if these columns hold it in parts.

    >>> joined_time({"Ano": [2024], "Mês": ["mar"], "Dia": [30]}).texts
    ['2024-03-30']
    """
    return join_time_parts(find_time_parts(columns), columns)


def tells_of_time(name: str) -> bool:
    """Whether `find_time_parts` has any use for the column of this name."""
    return bool(parts_named(name)) or name.lower() == "max"


def parts_named(name: str) -> list[str]:
    """The parts of a time that a column of this name may hold.

    >>> parts_named("Hora (UTC)"), parts_named("Año"), parts_named("yield")
    (['hour'], ['year'], [])
    """
    first, *others = re.findall("[a-z0-9]+", unaccented(name)) or [""]
    words = " ".join([first, *(word for word in others if word not in _QUALIFIERS)])
    return [part for part, names in _NAMES_OF_PART.items() if words in names]


def find_time_parts(columns: Mapping[str, Sequence[object]]) -> dict[str, TimePart]:
    """The column of each part: the first that is named so, and whose cells mostly are such."""
    parts: dict[str, TimePart] = {}
    for name, cells in columns.items():
        for part in parts_named(name):
            texts = [cell_text(cell) for cell in cells]
            if part == "hour":
                texts = _with_lost_zeros(texts)
            filled = [text for text in texts if text]
            fitting = {text for text in set(filled) if _READERS[part](text) is not None}
            if 2 * sum(text in fitting for text in filled) > len(filled):
                parts.setdefault(part, TimePart(name, texts))
    month = parts.get("month")
    if month and month.name.lower() in _DOUBTFUL_MONTH_NAMES and "day" not in parts:
        del parts["month"]
    # Beside a maximum, min is a minimum.
    has_maximum = any(name.lower() == "max" for name in columns)
    if "minute" in parts and ("hour" not in parts or has_maximum):
        del parts["minute"]
    return parts


def join_time_parts(parts: Mapping[str, TimePart], taken_names: Iterable[str]) -> JoinedTime | None:
    """The whole times, in a column whose name is not taken. None if there is nothing to join."""
    used = _parts_to_join(parts)
    if len(used) < 2:
        return None

    @cache
    def joined(*texts: str) -> str | None:
        return _joined(dict(zip(used, texts)))

    texts = [joined(*row) for row in zip(*(parts[part].texts for part in used))]
    part_names = list(dict.fromkeys(parts[part].name for part in used))
    name = free_name(_JOINED_NAMES[used[-1]], taken_names)
    return JoinedTime(name, texts, part_names)


def with_levels_as_part(
    parts: Mapping[str, TimePart], levels: TimePart, variables: Iterable[str]
) -> dict[str, TimePart]:
    """The parts of stacked rows, with their levels as the next finer one if that is what they are.

    Numbers are so if they run through all of a year, a month or a day, or if the `variables` are
    named after that part, as in Dia1.
    """
    distinct = set(levels.texts)
    month_starts = _month_starts(parts["date"]) if "date" in parts else {}
    if month_starts and _are_the_part("day", distinct, variables):
        return {**month_starts, "day": levels}
    if parts.keys() & {"date", "day", "day of year"}:
        finer = "hour"
    else:
        finer = "day" if "month" in parts else "month"
    if finer not in parts and _are_the_part(finer, distinct, variables):
        return {**parts, finer: levels}
    return dict(parts)


def parts_passed_over(name: str, parts: Mapping[str, TimePart]) -> list[str]:
    """The columns whose changes are lost if the column `name` alone is taken as the time."""
    chosen = {part for part, column in parts.items() if column.name == name}
    if not chosen:
        return []
    if "date" in chosen:
        others = {"hour", "minute"}
    elif "day of year" in chosen:
        others = {"year", "hour", "minute"}
    elif chosen & {"hour", "minute"}:
        others = parts.keys() - chosen
    else:
        others = parts.keys() - chosen - {"date"}
    changing = [part for part in parts if part in others and len({*parts[part].texts} - {""}) > 1]
    return [parts[part].name for part in changing]


def _with_lost_zeros(hours: list[str]) -> list[str]:
    """The hours. If most have minutes, as 1230 does, 15 is a quarter past midnight: 0015."""
    numbers = {text: match[1] for text in set(hours) if (match := _WHOLE_NUMBER(text))}
    with_minutes = sum(len(digits) > 2 for digits in numbers.values())
    if 2 * with_minutes <= len(numbers):
        return hours
    return [numbers[text].zfill(4) if text in numbers else text for text in hours]


def _are_the_part(part: str, levels: set[str], variables: Iterable[str]) -> bool:
    if any(_READERS[part](level) is None for level in levels):
        return False
    is_whole_cycle = len(levels) >= {"month": 12, "day": 28, "hour": 24}[part]
    is_named = any(part in parts_named(variable) for variable in variables)
    return is_whole_cycle or is_named or all(map(month_named, levels))


def _month_starts(dates: TimePart) -> dict[str, TimePart]:
    """The year and the month of dates that are all a month's first day, or else nothing."""
    written = {text: split_date(split_clock(text)) for text in set(dates.texts) - {""}}
    for order in EXPLICIT_ORDERS:
        moments = {text: pieces and pieces.moment(order) for text, pieces in written.items()}
        starts = {text: moment for text, moment in moments.items() if moment and moment.day == 1}
        if len(starts) == len(moments):
            years = [str(starts[text].year) if text else "" for text in dates.texts]
            months = [str(starts[text].month) if text else "" for text in dates.texts]
            return {"year": TimePart(dates.name, years), "month": TimePart(dates.name, months)}
    return {}


def _parts_to_join(parts: Mapping[str, TimePart]) -> list[str]:
    """The parts from the largest down, as far as none is missing."""
    if "date" in parts:
        chain = ["date", "hour", "minute"]
    elif "day of year" in parts and "day" not in parts:
        chain = ["year", "day of year", "hour", "minute"]
    else:
        chain = ["year", "month", "day", "hour", "minute"]
    missing = [position for position, part in enumerate(chain) if part not in parts]
    return chain[: min(missing, default=len(chain))]


def _joined(text_of_part: Mapping[str, str]) -> str | None:
    """One row's time as text, or None if some part is blank or impossible."""
    numbers = {}
    for part, text in text_of_part.items():
        number = _READERS[part](text)
        if number is None:
            return None
        numbers[part] = number
    # A date stays as it was written, since only its whole column shows which part is the day.
    day = text_of_part["date"].removesuffix(".0") if "date" in numbers else _iso_day(numbers)
    if day is None or "hour" not in numbers:
        return day
    seconds = numbers["hour"] + 60 * numbers.get("minute", 0)
    if seconds >= SECONDS_PER_DAY:
        return f"{day} 24:00" if seconds == SECONDS_PER_DAY else None
    return f"{day} {date_text(seconds / SECONDS_PER_DAY, clock=True).split()[1]}"


def _iso_day(numbers: Mapping[str, float]) -> str | None:
    """The date, or the month if there is no day. None if the calendar has no such day."""
    year = int(numbers["year"])
    if "day of year" in numbers:
        day = date.fromordinal(date(year, 1, 1).toordinal() + int(numbers["day of year"]) - 1)
        return day.isoformat() if day.year == year else None
    month = int(numbers["month"])
    if "day" not in numbers:
        return f"{year}-{month:02}"
    try:
        return date(year, month, int(numbers["day"])).isoformat()
    except ValueError:
        return None


def _whole_number(text: str, least: int, most: int) -> int | None:
    match = _WHOLE_NUMBER(text)
    return int(match[1]) if match and least <= int(match[1]) <= most else None


def _year(text: str) -> int | None:
    # A year of one digit is more likely that of a trial.
    short_year = _whole_number(text, 10, 99)
    return full_year(str(short_year)) if short_year else _whole_number(text, 1500, 2200)


def _seconds_from_midnight(text: str) -> float | None:
    """The time of day in an hour, a clock, or an hour and its minutes run together."""
    match = _HOUR_IN_DIGITS(text)
    if not match:
        clocked = split_clock(f" {text}")
        is_a_clock = text and not clocked.before_clock and not clocked.has_zone
        return clocked.seconds if is_a_clock else None
    digits = match[1]
    hours, minutes = divmod(int(digits), 100) if len(digits) > 2 else (int(digits), 0)
    return 3600 * hours + 60 * minutes if hours <= 24 and minutes < 60 else None


def _day_without_clock(text: str) -> float | None:
    """Some day that the text may be. Which one does not matter here."""
    clocked = split_clock(text)
    written = split_date(clocked)
    if clocked.before_clock != text:
        return None
    if written:
        moments = [written.moment(order) for order in EXPLICIT_ORDERS]
    else:
        moments = [layout.moment(text) for layout in DIGIT_LAYOUTS if not layout.has_short_year]
    return next((moment.days for moment in moments if moment and math.isfinite(moment.days)), None)


# For each part, what gives the number in a cell, or None if the cell cannot be that part.
_READERS: dict[str, Callable[[str], float | None]] = {
    "year": _year,
    "month": lambda text: month_named(text) or _whole_number(text, 1, 12),
    "day": lambda text: _whole_number(text, 1, 31),
    "day of year": lambda text: _whole_number(text, 1, 366),
    "date": _day_without_clock,
    "hour": _seconds_from_midnight,
    "minute": lambda text: _whole_number(text, 0, 59),
}
