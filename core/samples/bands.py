"""The depths and times that get a band: those that were asked for, or else the usual ones."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass, replace

import numpy as np

from ..geometry.grid import round_size
from ..geometry.layout import DEPTH, TIME
from ..geometry.sites import numbered
from ..messages import Caution, Message, PepitaError, first_few
from ..parsing.depths import parse_depths
from ..parsing.numbers import parse_list
from .intervals import DAYS, Intervals, checked_unit, plain_cell, times_like
from .levels import NO_LEVELS, Levels

# Each band is a whole map. More than this most likely come from a long series and no list.
MOST_BANDS = 1000
TITLES = {DEPTH: "depth", TIME: "time"}
"""What a script calls the parameter that lists each axis's bands."""

# A layer is common if it is sampled at least this share as often as the commonest.
_COMMON_LAYER_SHARE = 0.25
# The common layers are the usual ones if they hold this share of the samples. With less, they
# would pass over much of what was sampled.
_LEAST_SHARE_IN_COMMON_LAYERS = 0.6
# Depths count from the ground, so a profile starts near zero. They are taken for elevations if the
# typical one starts more than this many of its own lengths above zero. With fewer, profiles that
# were sampled only deep down would count too.
_ELEVATION_LENGTHS_ABOVE = 4
# The same if it starts more than this share of its length below zero. With less, so would litter.
_ELEVATION_SHARE_BELOW = 0.25
# Elevations are cut into at least this many layers along a typical profile,
_LAYERS_PER_PROFILE = 4
# unless that makes more layers than this in all, as on a hillside. Each is a whole map.
_MOST_EVEN_LAYERS = 20


@dataclass(frozen=True, eq=False)
class Bands:
    """The levels that a map is made at. In the plane it has one band, whose level has no axis."""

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
    asked: Mapping[str, object], sampled: Levels, usual: Levels, titles: Mapping[str, str]
) -> Bands:
    """The bands for every chosen depth at every chosen time.

    `asked` and the parameters' `titles` are by axis. An axis with nothing asked gets its `usual`
    levels, which need not be equally many on both axes.
    """
    asked_by_axis = {kind: request for kind, request in asked.items() if not _is_blank(request)}
    unsampled_kinds = asked_by_axis.keys() - set(sampled.kinds)
    if unsampled_kinds:
        raise PepitaError(
            "'{name}' was given, but the samples have none. Give the samples' own too, or leave "
            "it empty.",
            name=titles[next(iter(unsampled_kinds))],
        )
    chosen = []
    for axis, default in zip(sampled.axes, usual.axes):
        if axis.of in asked_by_axis:
            chosen.append(asked_levels(asked_by_axis[axis.of], axis, titles[axis.of]))
        else:
            chosen.append(default)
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
    is_single = count == 1 and all(
        _names_one_level(asked_by_axis.get(kind)) for kind in sampled.kinds
    )
    shape = () if is_single else (count,)
    notes = [note for axis in chosen for note in axis.notes]
    return Bands(levels, shape, (*notes, *beyond_notes(levels, sampled)))


def _is_blank(request: object) -> bool:
    return request is None or (isinstance(request, Sized) and not len(request))


def _names_one_level(request: object) -> bool:
    """Whether it is a lone value. A list or a span of times gives a stack of bands, even of one."""
    is_list = isinstance(request, Sized) and not isinstance(request, str)
    return request is not None and not is_list and ".." not in str(request)


def usual_levels(sampled: Intervals, profile: np.ndarray) -> Intervals:
    """The levels on one axis that get a band by default. `profile` numbers each row's profile.

    Those are every time; or the depths that many profiles share, or else the typical horizons.
    Elevations have no horizons, and are cut evenly. No level passes the sampled ones.
    """
    distinct = sampled.distinct()
    if sampled.of == TIME:
        return distinct
    counts = np.bincount(numbered(sampled.top, sampled.bottom))
    common = _common_layers(distinct, counts)
    if counts[common].sum() >= _LEAST_SHARE_IN_COMMON_LAYERS * len(sampled):
        return distinct[common]
    if are_elevations(sampled, profile):
        return _even_levels(sampled, profile)
    horizons = _typical_horizons(sampled, profile)
    return horizons if len(horizons) else _even_levels(sampled, profile)


def profile_ends(sampled: Intervals, profile: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The smallest and the largest depth of each profile, in the order of their numbers."""
    order = np.argsort(profile, kind="stable")
    _, first_rows = np.unique(profile[order], return_index=True)
    starts = np.minimum.reduceat(sampled.top[order], first_rows)
    ends = np.maximum.reduceat(sampled.bottom[order], first_rows)
    return starts, ends


def are_elevations(sampled: Intervals, profile: np.ndarray) -> bool:
    """Whether these depths seem to count up from a datum, and not down from the ground."""
    starts, _ = profile_ends(sampled, profile)
    typical_start = np.median(starts)
    length = _typical_length(sampled, profile)
    lowest = -_ELEVATION_SHARE_BELOW * length
    return not lowest <= typical_start <= _ELEVATION_LENGTHS_ABOVE * length


def _typical_length(sampled: Intervals, profile: np.ndarray) -> float:
    """The median length of a profile. If most places have one row, it is the span of them all."""
    starts, ends = profile_ends(sampled, profile)
    _, rows_per_profile = np.unique(profile, return_counts=True)
    length = float(np.median(ends - starts))
    if np.median(rows_per_profile) < 2 or not length:
        return float(ends.max() - starts.min())
    return length


def _even_levels(sampled: Intervals, profile: np.ndarray) -> Intervals:
    """Layers of one round thickness, or points that far apart: those that have samples."""
    low = sampled.top.min()
    high = sampled.bottom.max()
    if low == high:
        return sampled.at(low, high)
    are_points = (sampled.top == sampled.bottom).all()
    step = round_size(_typical_length(sampled, profile) / _LAYERS_PER_PROFILE)
    while True:
        in_steps = sampled.middles / step
        multiples = np.unique(np.round(in_steps) if are_points else np.floor(in_steps))
        if len(multiples) <= _MOST_EVEN_LAYERS:
            break
        step = round_size(2 * step)

    def levels_at(numbers: np.ndarray) -> np.ndarray:
        # By way of text, which drops the product's rounding error.
        return np.clip([float(f"{number * step:.12g}") for number in numbers], low, high) + 0.0

    tops = levels_at(multiples)
    return sampled.at(tops, tops if are_points else levels_at(multiples + 1))


def _common_layers(distinct: Intervals, counts: np.ndarray) -> list[int]:
    """The positions of the often sampled layers, from the surface down, such that none overlap."""
    is_common = counts >= max(_COMMON_LAYER_SHARE * counts.max(), 2)
    positions = []
    depth_reached = -np.inf
    for position in np.flatnonzero(is_common).tolist():
        if distinct.top[position] >= depth_reached:
            positions.append(position)
            depth_reached = distinct.bottom[position]
    return positions


def _typical_horizons(sampled: Intervals, profile: np.ndarray) -> Intervals:
    """The profiles' median first horizon, their second, and so on as far as most profiles go."""
    rows_per_profile = np.bincount(profile)
    profile_starts = np.cumsum(rows_per_profile) - rows_per_profile
    order = np.lexsort((sampled.top, profile))
    horizon = np.arange(len(order)) - profile_starts[profile[order]]
    count = int(np.median(rows_per_profile))
    if count > 1:
        bottoms = [np.median(sampled.bottom[order][horizon == number]) for number in range(count)]
    else:
        bottoms = np.quantile(sampled.bottom, [0.25, 0.5, 0.75]).tolist()
    # Rounding must not carry a level past the samples.
    sampled_range = sampled.top.min(), sampled.bottom.max()
    round_bottoms = np.unique(np.clip([_round_depth(bottom) for bottom in bottoms], *sampled_range))
    if (sampled.top == sampled.bottom).all():
        return sampled.at(round_bottoms, round_bottoms)
    # A low quantile, since a few profiles may start above the rest.
    surface = np.quantile(sampled.top[order][horizon == 0], 0.1).round(6)
    edges = np.unique([np.clip(surface, *sampled_range), *round_bottoms])
    return sampled.at(edges[:-1], edges[1:])


def _round_depth(depth: float) -> float:
    """The depth rounded to steps of 0.5 from 2 on, of 5 from 20 on, and so on."""
    # 1.3 is about the log of 20.
    step = 5 * 10.0 ** np.floor(np.log10(abs(depth) or 1) - 1.3)
    return float(f"{round(depth / step) * step:.10g}")


def asked_levels(request: object, sampled: Intervals, name: str) -> Intervals:
    """The distinct levels in a typed list, or in a sequence, on the axis of `sampled`.

    `a .. b` is every sampled time between the two. Errors call the parameter `name`.
    """
    entries = _entries_of(request, sampled, name)
    if sampled.of == DEPTH:
        return _asked_depths(entries, sampled, name)
    return _asked_times(entries, sampled, name)


def _asked_depths(entries: list[object], sampled: Intervals, name: str) -> Intervals:
    top, bottom, unit, unreadable = parse_depths(entries, "", sampled.unit)
    unreadable |= ~(top <= bottom)
    examples = "0-20; 20-40" if (top != bottom).any() else "10; 30"
    _refuse_unreadable(entries, unreadable, name, examples)
    asked = replace(sampled.at(top, bottom), unit=unit).distinct()
    return checked_unit(asked, sampled, name)


def _asked_times(entries: list[object], sampled: Intervals, name: str) -> Intervals:
    # Each entry has two ends if it is a span, and otherwise one.
    ends_by_entry = [_ends_of_span(entry) for entry in entries]
    first_ends = [ends[0] for ends in ends_by_entry]
    last_ends = [ends[-1] for ends in ends_by_entry]
    starts, stops = times_like(sampled, first_ends + last_ends, name).reshape(2, -1)

    sampled_times = np.unique(sampled.top)
    times_by_entry = []
    for ends, start, stop in zip(ends_by_entry, starts, stops):
        if len(ends) > 1:
            times_by_entry.append(sampled_times[(start <= sampled_times) & (sampled_times <= stop)])
        else:
            times_by_entry.append(np.array([start]))

    unreadable = np.array([np.isnan(times).all() for times in times_by_entry])
    _refuse_unreadable(entries, unreadable, name, examples="; ".join(sampled.distinct()[:2].names))
    all_times = np.concatenate(times_by_entry)
    return sampled.at(all_times, all_times).distinct()


def _ends_of_span(entry: object) -> Sequence[object]:
    return re.split(r"\.\.+", entry, maxsplit=1) if isinstance(entry, str) else [entry]


def _entries_of(request: object, sampled: Intervals, name: str) -> list[object]:
    """The single depths, times or spans in a request, which is a text, a sequence or one value."""
    if isinstance(request, str):
        return _split_text(request, name, has_dates=sampled.unit == DAYS)
    entries = request if isinstance(request, Collection) else [request]
    return [_plain_entry(entry) for entry in entries]


def _plain_entry(entry: object) -> object:
    """An entry as a table's cell would have it. A pair of numbers is a layer's top and bottom."""
    if isinstance(entry, Iterable) and np.asarray(entry).ndim:
        return "{}-{}".format(*entry)
    return plain_cell(entry)


def _split_text(text: str, name: str, has_dates: bool) -> list[object]:
    """The entries of a typed list. Semicolons part them, or else commas that a space follows."""
    # Digits, spaces, commas and points, without the two points of a span.
    only_numbers = re.fullmatch(r"(?!.*\.\.)[\d\s,.]+", text)
    if only_numbers and not has_dates:
        return [*parse_list(text, name)] or [text]
    # A comma that stands between two dates or layers is no decimal mark. Beside the name of a
    # month, though, it may be part of a date.
    has_word = re.search("[a-z]{3}", text.lower())
    separator = ";" if ";" in text or has_word else r",\s+"
    entries = [entry.strip() for entry in re.split(separator, text)]
    return [entry for entry in entries if entry] or [text]


def _refuse_unreadable(
    entries: list[object], unreadable: np.ndarray, name: str, examples: str
) -> None:
    if unreadable.any():
        quoted = [f"'{str(entries[row])[:30]}'" for row in np.flatnonzero(unreadable)]
        raise PepitaError(
            "'{name}' cannot be read: {texts}. Separate the items with semicolons, as in: "
            "{examples}.",
            name=name,
            texts=first_few(quoted, 3),
            examples=examples,
        )


def beyond_notes(wanted: Levels, sampled: Levels) -> list[Message]:
    """A caution for each axis on which some wanted levels lie beyond all the sampled ones."""
    notes: list[Message] = []
    for wanted_axis, sampled_axis in zip(wanted.axes, sampled.axes):
        if not len(sampled_axis):
            continue
        start = sampled_axis.top.min()
        end = sampled_axis.bottom.max()
        beyond = wanted_axis[(wanted_axis.top < start) | (wanted_axis.bottom > end)]
        if len(beyond):
            first, last = sampled_axis.at([start, end], [start, end]).names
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
