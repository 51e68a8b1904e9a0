"""Cleans a harvester's log. Every reading is kept, or removed with a reason."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..checks import check_between, check_bounds, check_not_negative, options_of
from ..geometry.crs import describe
from ..geometry.frame import Frame, frame_for
from ..geometry.lines import find_lines
from ..geometry.polygons import contains, moved, rim_points
from ..messages import Caution, Message, PepitaError, phrase
from ..progress import Progress, advance, stage, step
from ..samples.sampled_area import SampledArea
from ..samples.samples import Samples
from ..samples.screening import unplaced
from .delay import Delay, estimate_delay
from .margins import faulty_depth
from .outliers import Surroundings, absurd, global_outliers, local_outliers
from .sections import centres_of, moments_of
from .track import Track, is_track

# A reading gets the first of these that applies.
REASONS = {
    "place": phrase("no location"),
    "value": phrase("no value"),
    "time": phrase("no time"),
    "zero": phrase("zero or negative"),
    "bounds": phrase("outside the minimum and maximum"),
    "outside": phrase("outside the field"),
    "stop": phrase("stop"),
    "turn": phrase("turn"),
    "speed": phrase("sudden change of speed"),
    "overlap": phrase("overlap"),
    "start": phrase("start of a pass"),
    "end": phrase("end of a pass"),
    "edge": phrase("edge of the field"),
    "global": phrase("global outlier"),
    "local": phrase("local outlier"),
}
_FEWEST = 10
# A larger share of the readings than any one fault of a real track has.
_MISREAD = 0.25
# How far in the margins are examined: in readings along a pass, and in half swaths from the edge.
_PASS_DEPTH, _EDGE_DEPTH = 15, 5
_PASS_BIAS, _EDGE_BIAS = 0.05, 0.1


@dataclass(frozen=True)
class Filters:
    """Zero switches a filter off, and None leaves it to the evidence. Shares are in percent."""

    minimum: float | None = None
    """None removes what is zero or negative."""
    maximum: float | None = None
    edge: float | None = None
    delay: int | None = None
    outliers: float = 3.5
    local_outliers: float = 3.0
    pass_start: int | None = None
    pass_end: int | None = None
    turn: float = 30
    stop: float = 30
    speed_change: float = 25
    overlap: float = 40
    swath: float | None = None

    def __post_init__(self) -> None:
        check_bounds(self.minimum, self.maximum)
        for each in fields(self)[2:]:
            if each.name != "delay":
                check_not_negative(each.name, getattr(self, each.name) or 0)
        check_between("overlap", self.overlap, 0, 100)


@dataclass(frozen=True, eq=False)
class Cleaning:
    """Arrays have one element for each reading, in the order given."""

    reason: np.ndarray
    """A key of `REASONS`, or '' for a reading that is kept."""
    xy: np.ndarray
    """In the given CRS. Kept readings are where the crop was cut, and the others as logged."""
    delay: int
    evidence: Delay | None = None
    """Where the delay was estimated."""
    frame: Frame = field(default_factory=Frame)
    notes: tuple[Message, ...] = ()

    @property
    def kept(self) -> np.ndarray:
        return self.reason == ""

    @property
    def counts(self) -> dict[str, int]:
        removed = self.reason[~self.kept]
        return {key: count for key in REASONS if (count := int((removed == key).sum()))}


def clean(
    x: Any,
    y: Any,
    values: Any,
    *,
    times: Any = None,
    crs: str | None = None,
    mask: Any = None,
    minimum: float | None = None,
    maximum: float | None = None,
    edge: float | None = None,
    delay: int | None = None,
    outliers: float = Filters.outliers,
    local_outliers: float = Filters.local_outliers,
    pass_start: int | None = None,
    pass_end: int | None = None,
    turn: float = Filters.turn,
    stop: float = Filters.stop,
    speed_change: float = Filters.speed_change,
    overlap: float = Filters.overlap,
    swath: float | None = None,
    progress: Progress = None,
) -> Cleaning:
    """Finds the wrong readings of a harvester's log, and corrects the grain-flow delay.

    Zero switches a filter off, and None leaves it to the evidence.

    Parameters
    ----------
    x : array_like
        Eastings, or longitudes.
    y : array_like
        Northings, or latitudes.
    values : array_like
        The readings.
    times : array_like, optional
        As numbers. Without them the rows' order is used, if it is a track.
    crs : str, optional
        Anything that pyproj reads. With longitude and latitude, distances are metres.
    mask : shapely polygon, optional
        The field, in `crs`. Readings outside it are removed.
    minimum : float, optional
        Lower readings are removed. By default those that are zero or negative.
    maximum : float, optional
        Higher readings are removed.
    edge : float, optional
        The width of the field's edge that is removed.
    delay : int, optional
        The grain-flow delay, in readings.
    outliers : float
        Robust standard deviations from the median. A value that its neighbours share is kept.
    local_outliers : float
        Robust standard deviations beyond the neighbours in other passes.
    pass_start : int, optional
        Readings removed at the start of each pass.
    pass_end : int, optional
        Readings removed at its end.
    turn : float
        The change of heading, in degrees, that is a turn.
    stop : float
        A stop is slower than this percentage of the usual speed.
    speed_change : float
        A sudden change, in percent of the speed just before and after.
    overlap : float
        The percentage of the swath that an earlier pass had already cut.
    swath : float, optional
        The swath's width. By default the usual distance between passes.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Cleaning
        With each reading's `reason`, whether it is `kept` and its corrected `xy`, and the `counts`
        and the `delay`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import clean
    >>> x, y, noise = np.random.default_rng(0).uniform(0, 1, (3, 400))
    >>> values = 8 + noise
    >>> values[:3] = 0
    >>> clean(500 * x, 500 * y, values).counts["zero"]
    3
    """
    filters = options_of(Filters, locals())
    columns = [
        np.asarray(own, float).ravel() for own in (x, y, values, x if times is None else times)
    ]
    if len(set(map(len, columns))) > 1:
        raise PepitaError(
            "x, y, values and times must be equally long, not {lengths}.",
            lengths=list(map(len, columns)),
        )
    xy = np.column_stack(columns[:2])
    xy[unplaced(xy, bool(crs and describe(crs).degrees_per_unit))] = np.nan
    values, times = columns[2], None if times is None else columns[3]
    log = _Log(xy, values, crs, filters)
    if (moment := log.moments(times)) is not None:
        return _by_moments(xy, values, times, moment, crs, mask, filters, progress)
    log.find_track(times)
    return log.cleaned(mask, progress)


def _by_moments(
    xy: np.ndarray,
    values: np.ndarray,
    times: np.ndarray | None,
    moment: np.ndarray,
    crs: str | None,
    mask: Any,
    filters: Filters,
    progress: Progress,
) -> Cleaning:
    """The sections of one moment are one reading of the track. Then each is judged on its own."""
    rows, first = np.flatnonzero(moment >= 0), _Log(xy, values, crs, filters)
    first.drop_impossible()
    own, sound = moment[rows], first.result().kept[rows]
    counts, centres = np.bincount(own, sound), centres_of(xy[rows], own)
    means = np.bincount(own, np.where(sound, values[rows], 0)) / np.where(counts, counts, np.nan)
    edge = None if filters.edge is None else 0
    track = _Log(centres, means, crs, replace(filters, edge=edge, minimum=-1e300, maximum=None))
    clock = None if times is None else np.bincount(own, times[rows]) / np.bincount(own)
    track.find_track(clock if clock is not None and (np.diff(clock) > 0).all() else None)
    whole, shifted = track.cleaned(None, stage(progress, 0, 0.5), False), xy.copy()
    shifted[rows] += (whole.xy - centres)[own]
    each = _Log(shifted, values, crs, replace(filters, edge=filters.edge or 0))
    each.drop_impossible()
    each.take_over(whole.reason[own])
    made = each.cleaned(mask, stage(progress, 0.5, 1))
    note = Message(
        "The log has a point for each section of the header, mostly {count}. Those of one moment "
        "count as one reading of the track.",
        count=int(np.median(np.bincount(own))),
    )
    places = np.where(made.kept[:, None], shifted, xy)
    return replace(
        whole,
        reason=made.reason,
        xy=places,
        notes=(note, *whole.notes, *made.notes[len(each.opening) :]),
    )


class _Log:
    """Its arrays are in the order of time, and hold only the readings that have a place."""

    def __init__(
        self, given: np.ndarray, values: np.ndarray, crs: str | None, filters: Filters
    ) -> None:
        self._given, self._filters = given, filters
        self._reason = np.where(np.isfinite(given).all(axis=1), "", "place").astype("U7")
        self._rows = np.flatnonzero(self._reason == "")
        if np.isfinite(values[self._rows]).sum() < _FEWEST:
            raise PepitaError(
                "Cleaning needs at least {count} readings with a place and a value.", count=_FEWEST
            )
        self.frame, self.opening = frame_for(given[self._rows], crs)
        self._notes, self._trackless = list(self.opening), list[Message]()
        self._values, self._source = values[self._rows], np.arange(len(self._rows))
        self._xy, self._delay = self.frame.project(given[self._rows]), 0
        self._track: Track | None = None
        self._shuffled = False
        self._evidence: Delay | None = None
        self._drop("value", ~np.isfinite(self._values))

    def find_track(self, times: np.ndarray | None) -> None:
        """By the times, or else in the rows' own order."""
        xy, rows, swath = self._xy, self._rows, self._filters.swath
        if times is not None:
            timed = np.flatnonzero(np.isfinite(times[rows]))
            order = timed[np.argsort(times[rows][timed], kind="stable")]
            if len(timed) > 0.8 * len(rows) and is_track(xy[order]):
                track = Track(xy[order], times[rows[order]], swath)
                if track.retraced <= _MISREAD:
                    self._reason[np.delete(rows, timed)], self._rows = "time", rows[order]
                    self._values, self._source = self._values[order], np.arange(len(order))
                    self._track, self._xy = track, track.xy
                    return
            self._notes.append(
                Caution(
                    "In the order of their times the readings form no track, so the times were not "
                    "used. Check the field, and clean each machine's log on its own."
                )
            )
        self._trackless = [
            Message(
                "The rows are not a track, so passes, turns, stops, speed, overlaps and the delay "
                "were not examined. A time field would put them in order."
            )
        ]
        if is_track(xy):
            track = Track(xy, None, swath)
            if (share := track.retraced) <= _MISREAD:
                self._track, self._trackless = track, []
                return
            self._shuffled = True
            self._trackless = [
                Caution(
                    "The rows are out of order: {percent}% of them run again along an earlier "
                    "pass. So the track's filters were held back. To use them, give a time field "
                    "that tells the readings' order.",
                    percent=round(100 * share),
                )
            ]

    def moments(self, times: np.ndarray | None) -> np.ndarray | None:
        """For each row that was given, its moment or -1, if they are a header's sections."""
        found = moments_of(self._xy, None if times is None else times[self._rows])
        moment = np.full(len(self._given), -1)
        moment[self._rows] = -1 if found is None else found
        return None if found is None else moment

    def take_over(self, reasons: np.ndarray) -> None:
        """For each reading that has a place, why its moment was removed."""
        self._reason[self._rows] = np.where(self._alive, reasons, self._reason[self._rows])

    def cleaned(self, mask: Any, progress: Progress, last: bool = True) -> Cleaning:
        if self._trackless and self._filters.delay:
            raise PepitaError(
                "A delay can only be corrected along a track, and these rows are not in the order "
                "of time. Give a time field, or leave the delay empty."
            )
        self._notes += self._trackless
        self.drop_impossible()
        advance(progress, 0.15)
        self.follow_track(stage(progress, 0.15, 0.5))
        self.trim_field(None if mask is None else moved(mask, self.frame.project))
        self.drop_outliers(stage(progress, 0.6, 1))
        return self.result(last)

    @property
    def _alive(self) -> np.ndarray:
        return self._reason[self._rows] == ""

    def _drop(self, reason: str, wrong: np.ndarray) -> None:
        self._reason[self._rows[wrong & self._alive]] = reason
        if self._alive.sum() < _FEWEST:
            raise PepitaError(
                "Next to no reading is left after the filter '{name}'. Check its setting, and any "
                "mask's CRS.",
                name=Message(REASONS[reason]),
            )

    def drop_impossible(self) -> None:
        low, high, values = self._filters.minimum, self._filters.maximum, self._values
        self._drop(*(("zero", values <= 0) if low is None else ("bounds", values < low)))
        self._drop("bounds", values > (np.inf if high is None else high))

    def follow_track(self, progress: Progress) -> None:
        track, filters = self._track, self._filters
        if track is None:
            return
        self._notes.append(
            Message(
                "The track has {count} passes, with a reading every {step} and a swath of {swath}.",
                count=track.passes,
                step=track.step,
                swath=track.swath,
            )
        )
        nothing, cutting = np.zeros(len(self._rows), bool), self._alive
        stopped = track.stopped(filters.stop / 100)
        turning = track.turning(filters.turn) if filters.turn else nothing
        jolted = track.jolted(filters.speed_change / 100) if filters.speed_change else nothing
        again = (
            track.overlapping(filters.overlap / 100, np.where(cutting, self._values, np.nan))
            if filters.overlap
            else nothing
        )
        stopped, turning, jolted, again = (
            self._unless_misread(*own)
            for own in (
                ("stop", stopped, filters.stop == Filters.stop),
                ("turn", turning, filters.turn == Filters.turn),
                ("speed", jolted, filters.speed_change == Filters.speed_change),
                ("overlap", again, (filters.overlap, filters.swath) == (Filters.overlap, None)),
            )
        )
        advance(progress, 0.4)
        lost = self._shift(track, cutting & ~(stopped | turning | jolted | again))
        advance(progress, 0.8)
        # Speed spoils the reading that it divides, and the one that the grain reaches later.
        source = self._source
        self._drop("stop", stopped | stopped[source])
        self._drop("turn", turning[source])
        self._drop("speed", jolted | jolted[source])
        self._drop("overlap", again[source])
        self._drop("start" if self._delay > 0 else "end", lost)
        self._trim_passes(track)

    def _unless_misread(self, reason: str, wrong: np.ndarray, usual: bool) -> np.ndarray:
        """A filter that the user has set does as it is told."""
        if not usual or (share := (wrong & self._alive).mean()) <= _MISREAD:
            return wrong
        self._notes.append(
            Caution(
                "The filter '{name}' would remove {percent}% of the readings, so it has probably "
                "misread the track, and was held back. Check the rows' order and the time field. "
                "To apply it anyway, change its setting.",
                name=Message(REASONS[reason]),
                percent=round(100 * share),
            )
        )
        return np.zeros_like(wrong)

    def _shift(self, track: Track, sound: np.ndarray) -> np.ndarray:
        """Moves each reading back along the track, and gives those that have no place to go."""
        delay = self._filters.delay
        if delay is None:
            sound[self._alive] &= ~absurd(self._values[self._alive])
            self._evidence = estimate_delay(track, np.where(sound, self._values, np.nan))
            delay = self._evidence.readings
            if not delay:
                self._notes.append(
                    Message("Opposite passes show no grain-flow delay, so none was corrected.")
                )
        if delay:
            self._notes.append(
                Message(
                    "Grain-flow delay: {count} readings. Each kept point was moved to where the "
                    "machine was that many readings earlier. A negative delay is one that the "
                    "monitor corrected too much.",
                    count=delay,
                )
            )
        self._delay, rows = int(delay), np.arange(len(self._rows))
        self._source = np.clip(rows - self._delay, 0, len(rows) - 1)
        self._xy = track.xy[self._source]
        return (self._source != rows - self._delay) | (track.spell[self._source] != track.spell)

    def _trim_passes(self, track: Track) -> None:
        before, after = (rank[self._source] for rank in track.ranks)
        alive, given = self._alive, (self._filters.pass_start, self._filters.pass_end)
        most = int(min(_PASS_DEPTH + abs(self._delay), np.median(before + after) // 3))
        depths = []
        for own, other, count in zip((before, after), (after, before), given):
            # Nearer to the other end, a reading says nothing of this one.
            depth = np.where(other >= np.minimum(own + 1, most), own, -1)[alive]
            found = count is None and faulty_depth(
                depth, self._values[alive], self._xy[alive], most, _PASS_BIAS
            )
            depths.append(int(count or found))
        self._drop("start", before < depths[0])
        self._drop("end", after < depths[1])
        self._notes.append(
            Message(
                "Readings removed from each pass: {start} at its start, and {end} at its end.",
                start=depths[0],
                end=depths[1],
            )
        )

    def trim_field(self, mask: Any) -> None:
        if mask is not None:
            self._drop("outside", ~contains(mask, self._xy))
        places, edge = self._xy if self._track is None else self._track.xy, self._filters.edge
        all_ = Samples(places, self._values, np.empty((len(places), 0)), self._rows)
        if edge == 0 or (mask is None and all_.collinear):
            return
        area = SampledArea(all_)
        layer = (area.margin if self._track is None else self._track.swath / 2) or all_.diameter
        reach = edge or _EDGE_DEPTH * layer
        rim = area.rim if mask is None else rim_points(mask, min(reach, layer) / 8)
        inside = cKDTree(rim, balanced_tree=False).query(self._xy, distance_upper_bound=reach)[0]
        if edge is None:
            alive, depth = self._alive, np.minimum(inside, 2 * reach) // layer
            edge = layer * faulty_depth(
                depth[alive], self._values[alive], self._xy[alive], _EDGE_DEPTH, _EDGE_BIAS
            )
        self._drop("edge", inside < edge)
        self._notes.append(
            Message("Readings within {width} of the field's edge were removed.", width=edge)
            if edge
            else Message("Readings at the field's edge are like the others, so they were kept.")
        )

    def drop_outliers(self, progress: Progress) -> None:
        """In rounds, since the worst hide the rest."""
        track, filters, rounds = self._track, self._filters, 3
        lines = pieces = np.arange(len(self._rows))
        if track is not None:
            lines, pieces = track.number[self._source], track.pieces(track.swath)[self._source]
        elif self._shuffled and (found := find_lines(cKDTree(self._xy))) is not None:
            # The passes can still be told from the places alone.
            lines, pieces = found.line, found.position // found.apart
        for turn in range(rounds if filters.outliers or filters.local_outliers else 0):
            rows = np.flatnonzero(self._alive)
            values, wrong = self._values[rows], np.zeros((2, len(self._rows)), bool)
            around = Surroundings.of(
                self._xy[rows], values, lines[rows], pieces[rows], step(progress, turn, rounds)
            )
            if filters.outliers:
                wrong[0, rows] = global_outliers(values, around, filters.outliers)
            if filters.local_outliers:
                wrong[1, rows] = local_outliers(values, around, track, filters.local_outliers)
            self._drop("global", wrong[0])
            self._drop("local", wrong[1])
            if not wrong.any():
                break

    def result(self, last: bool = False) -> Cleaning:
        xy, alive = self._given.copy(), self._alive
        xy[self._rows[alive]] = self._given[self._rows[self._source[alive]]]
        if last and (share := 1 - alive.sum() / len(xy)) > 0.35:
            self._notes.append(
                Caution(
                    "{percent}% of the readings were removed, which is a lot. Look at the removed "
                    "points, and ease the filter that takes most.",
                    percent=round(100 * share),
                )
            )
        return Cleaning(
            self._reason, xy, self._delay, self._evidence, self.frame, tuple(self._notes)
        )
