"""Reads a column of times, by one reading for all its cells.

A reading is a way to take every cell: as day, month and year, as a season, as a month's name, and
so on. The one that fits most of the distinct texts is chosen, and the texts that it does not fit
are unreadable. If another fits as many, and gives other times, the user is asked.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from ..checks import check_option
from ..messages import Caution, Message, PepitaError, Remedy, phrase
from .date_readings import EXPLICIT_ORDERS, Reading, TimeColumn, readings_of
from .numbers import parse_column
from .written_dates import SECONDS_PER_DAY

# The order is that of the DATE_ORDER parameter: append only.
DATE_ORDERS = {
    "auto": phrase("Automatic"),
    "dmy": phrase("Day, month, year"),
    "mdy": phrase("Month, day, year"),
    "ymd": phrase("Year, month, day"),
    "seasons": phrase("Seasons, as 2010/11"),
    "serial": phrase("A spreadsheet's day numbers, as 45381"),
    "numbers": phrase("Plain numbers"),
}
EPOCH = datetime(1970, 1, 1)


class Dates(NamedTuple):
    """A column of dates, or of numbers that stand for times."""

    values: np.ndarray
    """Days since 1970, a season's first year, a month from 1, or the numbers as they were.

    They are NaN where a cell is blank or unreadable.
    """
    order: str
    """The key of `DATE_ORDERS` under which more cells of this kind are read alike."""
    unreadable: np.ndarray
    notes: tuple[Message, ...] = ()
    labels: tuple[tuple[float, str], ...] = ()
    """Each season or month's name, after its value."""

    @property
    def are_dates(self) -> bool:
        return self.order not in ("seasons", "numbers")


def parse_dates(
    cells: Sequence[object], name: str, order: str = "auto", surely_dates: bool = False
) -> Dates:
    """Reads the column `name` as dates, seasons or months, or failing those as plain numbers.

    With `surely_dates`, as for times that are typed for samples with dates, it is never seasons.

    >>> parse_dates(["2019/20", "2020/21"], "crop").values.tolist()
    [2019.0, 2020.0]
    """
    check_option(order, DATE_ORDERS)
    column = TimeColumn(cells, name)
    readings = [
        reading for reading in readings_of(column, order, surely_dates) if column.is_mostly(reading)
    ]
    accepted = [reading for reading in readings if not reading.is_guess]
    if not accepted:
        numbers = parse_column(cells, name)
        notes = (*numbers.notes, *_guess_cautions(column, readings))
        return Dates(numbers.values, "numbers", numbers.unreadable, notes)

    best = max(accepted, key=lambda reading: reading.fit_count + np.isfinite(reading.values).sum())
    rivals = [reading for reading in accepted if reading is not best]
    cautions: list[Message] = []
    if order not in EXPLICIT_ORDERS:
        cautions = _weigh_rivals(column, best, rivals)
        _require_years(column, best)
    # Where several orders fit alike, the column has not shown which one its writer uses.
    if best.order in EXPLICIT_ORDERS and any(rival.fit_count == best.fit_count for rival in rivals):
        best = best._replace(order="auto")
    unreadable = np.isnan(best.values) & np.array([bool(text) for text in column.texts])
    return Dates(
        best.values[column.text_of_cell],
        order if order in (*EXPLICIT_ORDERS, "serial") and _gives_dates(best) else best.order,
        unreadable[column.text_of_cell],
        (*_reading_notes(column, best), *cautions),
        _labels(column, best),
    )


def moment_of(days: float) -> datetime:
    """The date and time, to the millisecond, so many days after the start of 1970.

    Beyond the years 1 to 9999, it is the calendar's first or last moment.
    """
    try:
        return EPOCH + timedelta(milliseconds=round(days * SECONDS_PER_DAY * 1000))
    except OverflowError:
        return datetime.max.replace(microsecond=0) if days > 0 else datetime.min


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


def _gives_dates(reading: Reading) -> bool:
    return reading.order not in ("seasons", "numbers")


def _shown(reading: Reading, index: int) -> Message | str:
    """What a reading makes of one text, for a message."""
    value = reading.values[index]
    if reading.order == "seasons":
        return Message("the season that starts in {year}", year=int(value))
    if reading.order == "numbers":
        return Message("month {number}", number=int(value))
    return date_text(value)


def _weigh_rivals(column: TimeColumn, best: Reading, rivals: Sequence[Reading]) -> list[Message]:
    """Asks if a rival fits as well as the best reading, and warns if one cell decides between them.

    The year seldom comes first with two digits, so that order takes more than one text to show it.
    """
    cautions: list[Message] = []
    for rival in rivals:
        disputed = np.flatnonzero(np.nan_to_num(best.values - rival.values))
        if not len(disputed):
            continue
        example = int(disputed[0])
        lead = best.fit_count - rival.fit_count
        if lead <= (1 if best.order == "ymd" else 0):
            raise PepitaError(
                "In '{name}', {text} could be {one} or {other}, and no other date settles it. "
                "Write dates as 2005-03-31.",
                name=column.name,
                text=column.texts[example],
                one=_shown(best, example),
                other=_shown(rival, example),
            ).advising(
                Remedy(
                    "Or choose the 'Order of day and month', under the advanced parameters.",
                    needs="DATE_ORDER",
                )
            )
        deciding = best.fits & ~rival.fits
        if deciding[column.text_of_cell].sum() == 1 and not cautions:
            cautions.append(
                Caution(
                    "In '{name}', only one cell, {cell}, shows that {text} is {one} and not "
                    "{other}. If that cell is wrong, correct it.",
                    name=column.name,
                    cell=column.texts[deciding.argmax()],
                    text=column.texts[example],
                    one=_shown(best, example),
                    other=_shown(rival, example),
                )
            )
    return cautions


def _require_years(column: TimeColumn, reading: Reading) -> None:
    """Refuses texts such as jan/01 and jan/02, which follow each other more closely as days."""
    fitted = [written for written, fits in zip(column.written, reading.fits) if fits and written]
    if not fitted or not all(written.may_lack_its_year for written in fitted):
        return
    months = np.array([written.named_month for written in fitted])
    numbers = np.array([int(written.numbers[0]) for written in fitted])
    if np.ptp(31 * months + numbers) < np.ptp(12 * numbers + months):
        raise PepitaError(
            "In '{name}', the number in {text} could be a day or a year. Write the year in full.",
            name=column.name,
            text=column.texts[reading.fits.argmax()],
        ).advising(
            Remedy(
                "If the numbers are years, you may choose any 'Order of day and month' instead.",
                needs="DATE_ORDER",
            )
        )


def _guess_cautions(column: TimeColumn, guesses: Sequence[Reading]) -> list[Message]:
    """A caution if a column that is taken as numbers may be dates."""
    if not guesses:
        return []
    guess = max(guesses, key=lambda reading: (reading.fit_count, -reading.span))
    if math.isinf(guess.span):
        return []
    example = int(np.isfinite(guess.values).argmax())
    note = Caution(
        "'{name}' was read as plain numbers, but {text} may be the date {date}.",
        name=column.name,
        text=column.texts[example],
        date=date_text(guess.values[example]),
    ).advising(
        Remedy(
            "Say which under 'Order of day and month', among the advanced parameters.",
            needs="DATE_ORDER",
        )
    )
    return [note]


def _reading_notes(column: TimeColumn, reading: Reading) -> Iterator[Message]:
    """Says how the column was read, unless its texts say so themselves."""
    known = np.flatnonzero(np.isfinite(reading.values))
    if not len(known):
        return
    text = column.texts[known[0]]
    shown = _shown(reading, known[0])
    if text != shown:
        yield Message(
            "'{name}' holds dates: {text} was read as {date}.",
            name=column.name,
            text=text,
            date=shown,
        )
    if any(clocked and clocked.has_zone for clocked in column.clocked):
        yield Message("Times with a time zone were brought to UTC.")
    if reading.order == "numbers":
        months = reading.values[known]
        runs_into_next_year = (np.diff(months) < 0).sum() == 1 and months[-1] < months[0]
        if runs_into_next_year:
            yield Caution(
                "The months in '{name}' have no year, so {last} was put before {first}. If it "
                "came after, write each with its year, as in jan/2024.",
                name=column.name,
                first=text,
                last=column.texts[known[-1]],
            )


def _labels(column: TimeColumn, reading: Reading) -> tuple[tuple[float, str], ...]:
    """The first spelling of each season or month."""
    if _gives_dates(reading):
        return ()
    label_of: dict[float, str] = {}
    for index in np.flatnonzero(reading.fits):
        label_of.setdefault(float(reading.values[index]), column.texts[index])
    return tuple(label_of.items())
