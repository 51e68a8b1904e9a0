"""Depths or times: those of a table's rows, and those that get a band."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from ..geometry.sites import numbered
from ..messages import Caution, Message, PepitaError, first_few
from ..model.along import DEPTH, TIME
from ..parsing.dates import date_text, moment_of, parse_dates
from ..parsing.depths import parse_depths, unit_in_name
from ..parsing.numbers import parse_list

MOST_BANDS = 1000
DAYS = "days"


@dataclass(frozen=True, eq=False)
class Levels:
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

    def __getitem__(self, rows: Any) -> Levels:
        return self.at(self.top[rows], self.bottom[rows])

    def at(self, top: Any, bottom: Any) -> Levels:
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

    def distinct(self) -> Levels:
        """From the surface down, or from the earliest."""
        return self[np.unique(numbered(self.top, self.bottom), return_index=True)[1]]

    def index_of(self, others: Levels) -> np.ndarray:
        """For each of the others, the nearest of these, which must be in order."""
        return np.searchsorted((self.middles[1:] + self.middles[:-1]) / 2, others.middles)


def read_depths(
    tops: Sequence[Any], bottoms: Sequence[Any] | None, ids: np.ndarray, names: tuple[str, str]
) -> Levels:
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
    return Levels(DEPTH, top + 0 * bottom, bottom + 0 * top, unit)


def read_times(cells: Sequence[Any], ids: np.ndarray, name: str, order: str = "auto") -> Levels:
    times, order, unreadable, notes = parse_dates(cells, name, order)
    _refuse_unreadable(unreadable, cells, ids, name, "2005-03-31; 2005-03-31 14:00; 2005")
    return Levels(TIME, times, times, DAYS * bool(order), order, notes)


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


def usual_levels(sampled: Levels, station: np.ndarray) -> Levels:
    """Every time. Of depths, those that many profiles share, or else the typical horizons."""
    distinct = sampled.distinct()
    if sampled.of == TIME:
        return distinct
    counts, lengths = np.bincount(numbered(sampled.top, sampled.bottom)), np.bincount(station)
    common, reached = list[int](), -np.inf
    for at in np.flatnonzero(counts >= max(counts.max() / 4, 2)).tolist():
        if distinct.top[at] >= reached:
            common, reached = [*common, at], distinct.bottom[at]
    if counts[common].sum() >= 0.6 * len(sampled):
        return distinct[common]
    # Each profile's first horizon, its second... as far as most profiles go.
    ranked = np.lexsort((sampled.top, station))
    rank = np.arange(len(ranked)) - (np.cumsum(lengths) - lengths)[station[ranked]]
    count = int(np.median(lengths))
    ends = [np.median(sampled.bottom[ranked][rank == at]) for at in range(count)]
    ends = ends if count > 1 else np.quantile(sampled.bottom, [0.25, 0.5, 0.75]).tolist()
    edges = np.unique([_rounded(own) for own in ends])
    if (sampled.top == sampled.bottom).all():
        return sampled.at(edges, edges)
    edges = np.unique([np.quantile(sampled.top[ranked][rank == 0], 0.1).round(6), *edges])
    return sampled.at(edges[:-1], edges[1:])


def _rounded(depth: float) -> float:
    """To steps of 0.5 from 2 on, of 5 from 20 on, and so on."""
    unit = 5 * 10.0 ** np.floor(np.log10(abs(depth) or 1) - 1.3)
    return float(f"{round(depth / unit) * unit:.10g}")


def asked_levels(asked: Any, sampled: Levels, name: str) -> Levels:
    """From a typed list, or a sequence of its items. `a .. b` is every sampled time between."""
    items = _items(asked, sampled, name)
    if sampled.of == DEPTH:
        top, bottom, unit, unreadable = parse_depths(items, "", sampled.unit)
        unreadable |= ~(top <= bottom)
        _refuse_asked(items, unreadable, name, "0-20; 20-40" if (top != bottom).any() else "10; 30")
        return replace(sampled.at(top, bottom), unit=unit).distinct()
    spans = [
        re.split(r"\.\.+", own, maxsplit=1) if isinstance(own, str) else [own] for own in items
    ]
    ends = [own[side] for side in (0, -1) for own in spans]
    times, order, _, _ = parse_dates(ends, name, sampled.order or "auto")
    (starts, stops), known = times.reshape(2, -1), np.unique(sampled.top)
    found = [
        known[(start <= known) & (known <= stop)] if len(own) > 1 else np.array([start])
        for own, start, stop in zip(spans, starts, stops)
    ]
    wrong = [np.isnan(own).all() or bool(order) != (sampled.unit == DAYS) for own in found]
    _refuse_asked(items, np.array(wrong), name, "; ".join(sampled.distinct()[:2].names))
    return sampled.at(np.concatenate(found), np.concatenate(found)).distinct()


def _items(asked: Any, sampled: Levels, name: str) -> list[Any]:
    if not isinstance(asked, str):
        return ["{}-{}".format(*own) if np.ndim(own) else own for own in asked]
    if ";" not in asked and sampled.unit != DAYS and re.fullmatch(r"(?!.*\.\.)[\d\s,.]+", asked):
        return [*parse_list(asked, name)]
    # A comma that stands between two dates or layers is no decimal mark.
    between = ";" if ";" in asked or re.search("[a-z]{3}", asked.lower()) else r",\s+"
    return [own.strip() for own in re.split(between, asked) if own.strip()] or [asked]


def _refuse_asked(items: list[Any], wrong: np.ndarray, name: str, examples: str) -> None:
    if wrong.any():
        raise PepitaError(
            "'{name}' cannot be read: {texts}. Separate the items with semicolons, as in: "
            "{examples}.",
            name=name,
            texts=first_few([f"'{str(own)[:30]}'" for own, bad in zip(items, wrong) if bad], 3),
            examples=examples,
        )


def check_bands(count: int, name: str) -> None:
    if count > MOST_BANDS:
        raise PepitaError(
            "That would be {count} bands, and the limit is {most}. List fewer in '{name}'. The "
            "gaps in the table are filled whatever the bands are.",
            count=count,
            most=MOST_BANDS,
            name=name,
        )


def beyond_notes(wanted: Levels, sampled: Levels) -> list[Message]:
    first, last = sampled.top.min(), sampled.bottom.max()
    beyond = wanted[(wanted.top < first) | (wanted.bottom > last)]
    if not len(beyond):
        return []
    first, last = sampled.at([first, last], [first, last]).names
    note = Caution(
        "Results beyond the sampled depths or times, which run from {first} to {last}: {names}. "
        "They are extrapolated, and may be far off.",
        first=first,
        last=last,
        names=first_few(beyond.distinct()[:6].names),
    )
    return [note]
