"""The depths and times that get a band: those that were asked for, or else the usual ones."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..geometry.layout import DEPTH, TIME
from ..geometry.sites import numbered
from ..messages import Caution, Message, PepitaError, first_few
from ..parsing.dates import parse_dates
from ..parsing.depths import parse_depths
from ..parsing.numbers import parse_list
from .intervals import DAYS, Intervals, plain_cell
from .levels import NO_LEVELS, Levels

MOST_BANDS = 1000
TITLES = {DEPTH: "depth", TIME: "time"}
"""What a script calls the parameter that lists each axis's bands."""


@dataclass(frozen=True, eq=False)
class Bands:
    """A map in the plane has one band, whose level has no axis."""

    levels: Levels
    shape: tuple[int, ...] = ()
    """What a result's shape starts with. It is empty where one level was named."""
    notes: tuple[Message, ...] = ()

    def __len__(self) -> int:
        return len(self.levels)

    def __iter__(self) -> Iterator[Levels]:
        return (self.levels[band] for band in range(len(self)))

    @property
    def names(self) -> list[str]:
        return self.levels.names


ONE_BAND = Bands(NO_LEVELS)


def bands_of(
    asked: Mapping[str, Any], sampled: Levels, usual: Levels, titles: Mapping[str, str]
) -> Bands:
    """Every depth at every time. `asked` and the parameters' `titles` are by axis.

    `usual` need not have equally many on both axes.
    """
    asked = {axis: wanted for axis, wanted in asked.items() if not _is_blank(wanted)}
    for axis in asked.keys() - set(sampled.kinds):
        raise PepitaError(
            "'{name}' was given, but the samples have none. Give the samples' own too, or leave "
            "it empty.",
            name=titles[axis],
        )
    chosen = [
        asked_levels(asked[axis.of], axis, titles[axis.of]) if axis.of in asked else default
        for axis, default in zip(sampled.axes, usual.axes)
    ]
    count = int(np.prod([len(axis) for axis in chosen]))
    if count > MOST_BANDS:
        raise PepitaError(
            "That would be {count} bands, and the limit is {most}. List fewer in '{name}'. The "
            "gaps in the table are filled whatever the bands are.",
            count=count,
            most=MOST_BANDS,
            name=titles[max(chosen, key=len).of],
        )
    levels = Levels.crossed(chosen)
    one_named = count == 1 and all(_names_one(asked.get(axis)) for axis in sampled.kinds)
    return Bands(levels, () if one_named else (count,), tuple(beyond_notes(levels, sampled)))


def _is_blank(asked: Any) -> bool:
    return asked is None or (hasattr(asked, "__len__") and not len(asked))


def _names_one(asked: Any) -> bool:
    """A list or a span of times gives a stack of bands, even where it holds only one."""
    return asked is not None and not _is_list(asked) and ".." not in str(asked)


def _is_list(asked: Any) -> bool:
    return hasattr(asked, "__len__") and not isinstance(asked, str)


def usual_levels(sampled: Intervals, station: np.ndarray) -> Intervals:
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


def asked_levels(asked: Any, sampled: Intervals, name: str) -> Intervals:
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


def _items(asked: Any, sampled: Intervals, name: str) -> list[Any]:
    if not isinstance(asked, str):
        items = asked if _is_list(asked) else [asked]
        return ["{}-{}".format(*item) if np.ndim(item) else plain_cell(item) for item in items]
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


def beyond_notes(wanted: Levels, sampled: Levels) -> list[Message]:
    notes: list[Message] = []
    for asked, known in zip(wanted.axes, sampled.axes):
        if not len(known):
            continue
        ends = [known.top.min(), known.bottom.max()]
        beyond = asked[(asked.top < ends[0]) | (asked.bottom > ends[1])]
        if len(beyond):
            first, last = known.at(ends, ends).names
            notes.append(
                Caution(
                    "Results beyond the sampled depths or times, which run from {first} to {last}: "
                    "{names}. They are extrapolated, and may be far off.",
                    first=first,
                    last=last,
                    names=first_few(beyond.distinct()[:6].names),
                )
            )
    return notes
