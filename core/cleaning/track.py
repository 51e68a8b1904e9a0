"""A machine's path: its passes, turns, stops, changes of speed and overlaps."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.ndimage import median_filter
from scipy.spatial import cKDTree

from ..checks import check_between
from ..progress import chunks

FEWEST = 30
# A step this many times the usual one, in space or in time, is a gap in the log.
_GAP = 4
_GLANCE = 2000
_SHARP, _USUAL_TURN = np.radians(60), np.radians(30)
_CREEPING = 0.3
_LESS, _BRIEF = 0.8, 10


def robust_deviation(values: np.ndarray) -> float:
    """The standard deviation that the bulk of the values has around zero."""
    return 1.4826 * float(np.median(np.abs(values))) if len(values) else 0.0


def some_of(count: int, most: int = _GLANCE) -> np.ndarray:
    return (
        np.arange(count) if count <= most else np.random.default_rng(0).choice(count, most, False)
    )


def is_track(xy: np.ndarray) -> bool:
    """Whether each place follows from the one before, and goes on the same way."""
    if len(xy) < FEWEST:
        return False
    places = xy @ (1, 1j)
    steps = np.abs(np.diff(places))
    places = places[np.r_[True, steps > 0]]
    if len(places) < FEWEST:
        return False
    distinct = np.column_stack([places.real, places.imag])
    near = cKDTree(distinct, balanced_tree=False).query(distinct[some_of(len(places))], 5)[0]
    step, chords = np.median(steps[steps > 0]), places[3:] - places[:-3]
    straight = np.median(np.abs(np.angle(chords[3:] * chords[:-3].conj()))) < 0.5
    # A square grid, listed row by row, is no machine's work.
    lattice = np.median(np.abs(near[:, 1:] / step - 1).max(axis=1)) < 1e-3
    return bool(straight and step < 2 * np.median(near[:, 4]) and not lattice)


class Track:
    """Places in the order of time. Arrays have one element for each."""

    def __init__(self, xy: np.ndarray, times: np.ndarray | None, swath: float | None) -> None:
        check_between("swath", swath or 0, 0, float(np.hypot(*np.ptp(xy, axis=0))))
        self.xy, self.places = xy, xy @ (1, 1j)
        self._steps = steps = np.abs(np.diff(self.places))
        self.step = float(np.median(steps[steps > 0]))
        self._intervals = np.ones(len(steps))
        if times is not None and np.mean(np.diff(times) > 0) > 0.9:
            self._intervals = np.diff(times) / np.median(np.diff(times))
        self.spell = np.r_[0, np.cumsum(self._intervals > _GAP)]
        """The number of the stretch of time in which the log ran without a pause."""
        self._gap = (steps > _GAP * self.step) | (self._intervals > _GAP)
        self.heading, self._turn = self._headings()
        self._straight = self._turn <= _USUAL_TURN
        starts = np.r_[True, self._gap | (self._straight[1:] != self._straight[:-1])]
        self.number = np.cumsum(starts) - 1
        """Of its pass. A turn counts as one too."""
        self.swath, self._swath_given = swath or self._usual_swath(), bool(swath)

    @property
    def passes(self) -> int:
        return int((np.bincount(self.number, self._straight) >= 5).sum())

    @cached_property
    def ranks(self) -> tuple[np.ndarray, np.ndarray]:
        """How many readings lie before each in its pass, and after. A stop counts as one."""
        moved = np.cumsum(np.r_[True, (self._steps > _CREEPING * self.step) | self._gap])
        return moved - moved[self._first], moved[
            self._first + np.bincount(self.number)[self.number] - 1
        ] - moved

    @cached_property
    def _first(self) -> np.ndarray:
        """The row at which each one's pass starts."""
        return np.searchsorted(self.number, self.number)

    def pieces(self, length: float) -> np.ndarray:
        """For each place, the number of its piece of a pass."""
        travelled = np.r_[0, np.cumsum(self._steps)]
        along = (travelled - travelled[self._first]) // length
        return np.r_[0, np.cumsum((np.diff(along) != 0) | (np.diff(self.number) != 0))]

    def turning(self, degrees: float) -> np.ndarray:
        return self._turn > np.radians(degrees)

    def stopped(self, share: float) -> np.ndarray:
        """Slower than this share of the usual speed."""
        return self._speed < share * np.median(self._speed[self._speed > 0])

    def jolted(self, share: float) -> np.ndarray:
        """Faster or slower than just before and after, by more than this share and than noise."""
        around = median_filter(self._speed, 11, mode="mirror")
        change = self._speed / np.maximum(around, 1e-9 * self.step) - 1
        return np.abs(change) > max(share, 4 * robust_deviation(change))

    def overlapping(self, share: float, values: np.ndarray) -> np.ndarray:
        """With more than this share of the swath on ground that an earlier pass had cut.

        `values` has NaN where nothing was cut. Unless the swath was given, passes may simply lie
        closer in places, so one must also yield less than the other.
        """
        cutting, found = np.isfinite(values), np.zeros(len(values), bool)
        theirs, certain = np.full(len(values), np.nan), found.copy()
        for own, other, aside in self._revisits((1 - share) * self.swath, cutting):
            found[own], theirs[own] = True, values[other]
            certain[own[aside < self.swath / 5]] = True
        signs = found * cutting * np.sign(np.nan_to_num(_LESS * theirs - values))
        less = np.bincount(self.number, signs)[self.number] > 0
        # A short stretch, such as the crossing of a headland, has too few readings for that.
        brief = np.bincount(self.number, certain)[self.number] < _BRIEF
        return found if self._swath_given else (certain & (brief | (signs > 0))) | (found & less)

    @property
    def retraced(self) -> float:
        """The share of the places that lie right on an earlier pass, and go the same way. No
        machine drives so: rows that were sorted into several runs through the field do."""
        found = np.zeros(len(self.xy), bool)
        for own, other, _ in self._revisits(self.swath / 15, np.ones(len(found), bool)):
            found[own[(self.heading[own] * self.heading[other].conj()).real > 0.9]] = True
        return float(found.mean())

    def _revisits(self, width: float, cutting: np.ndarray) -> Iterator[tuple[np.ndarray, ...]]:
        """Places within `width` of an earlier pass's line, its places, and how far aside."""
        reach, firsts = (
            max(self.step, self.swath / 4),
            np.r_[True, np.diff(self.pieces(self.swath / 4)) > 0],
        )
        cut, travelled = (
            np.flatnonzero(firsts & cutting & self._straight),
            np.r_[0, np.cumsum(self._steps)],
        )
        if not len(cut):
            return
        tree = cKDTree(self.xy[cut], balanced_tree=False)
        for part in chunks(len(self.xy), 100_000):
            near = tree.query(self.xy[part], 12, distance_upper_bound=np.hypot(width, reach))[1]
            own, column = np.nonzero(near < len(cut))
            other, own = cut[near[own, column]], own + part.start
            apart = (self.places[own] - self.places[other]) * self.heading[other].conj()
            earlier = travelled[own] - travelled[other] > 3 * max(self.swath, self.step)
            hit = earlier & (np.abs(apart.imag) < width) & (np.abs(apart.real) < 0.6 * reach)
            yield own[hit], other[hit], np.abs(apart.imag[hit])

    @cached_property
    def _speed(self) -> np.ndarray:
        """On the way to each place. After a gap it is that on the way out."""
        speed = np.where(self._gap, np.nan, self._steps / np.maximum(self._intervals, 0.5))
        into, out = np.r_[np.nan, speed], np.r_[speed, np.nan]
        return np.nan_to_num(np.where(np.isnan(into), out, into), nan=self.step)

    def _headings(self) -> tuple[np.ndarray, np.ndarray]:
        """Unit vectors, and the angle between the ways in and out. It also finds the gaps where a
        log leaves out a turn. A machine that stands has no heading, and keeps its last one."""
        moves = np.r_[True, (self._steps > _CREEPING * self.step) | self._gap]
        places, rows = self.places[moves], np.flatnonzero(moves)
        # Close readings wobble, so the way is judged over as many as make it steady.
        for span in (2, 4, 8):
            into, out = _chords(places, self._gap[rows[1:] - 1], span)
            if np.median(np.abs(np.angle(out * into.conj()))) < 0.12:
                break
        steps = np.diff(places)
        before, after = (np.abs(np.angle(steps * way.conj())) for way in (into[:-1], out[1:]))
        reverses = np.abs(np.angle(out[1:] * into[:-1].conj())) > 2 * _SHARP
        sideways = (
            reverses & (np.minimum(before, after) > _SHARP / 2) & (np.abs(steps) > 0.7 * self.step)
        )
        # Only a lone step: several in a row are a turn that was logged.
        lone = sideways & ~np.r_[False, sideways[:-1]] & ~np.r_[sideways[1:], False]
        self._gap[rows[1:][lone] - 1] = True
        into, out = _chords(places, self._gap[rows[1:] - 1], span)
        last = np.cumsum(moves) - 1
        turn = np.where(into * out == 0, 0, np.abs(np.angle(out * into.conj())))
        return np.exp(1j * np.angle(into + out))[last], turn[last]

    def _usual_swath(self) -> float:
        """The distance across to the next pass."""
        rows = some_of(len(self.xy))
        near = cKDTree(self.xy, balanced_tree=False).query(self.xy[rows], min(200, len(self.xy)))[1]
        way = self.heading[rows, None].conj()
        apart = (self.places[near] - self.places[rows, None]) * way
        beside = (self.number[near] != self.number[rows, None]) & (
            np.abs(apart.imag) > np.abs(apart.real)
        )
        beside &= np.abs((self.heading[near] * way).real) > 0.9
        # Each side on its own, or passes that wobble would seem closer than they are.
        sides = [
            np.where(beside & (side * apart.imag > 0), side * apart.imag, np.inf).min(axis=1)
            for side in (1, -1)
        ]
        known = np.concatenate(sides)[np.isfinite(np.concatenate(sides))]
        return float(np.median(known)) if len(known) > 0.2 * len(rows) else self.step


def _chords(places: np.ndarray, gaps: np.ndarray, span: int) -> tuple[np.ndarray, np.ndarray]:
    """From `span` places back to each, and from each as far on, but never across a gap."""
    rows, stretch = np.arange(len(places)), np.r_[0, np.cumsum(gaps)]
    ends = np.cumsum(np.bincount(stretch))
    first, last = np.r_[0, ends[:-1]][stretch], ends[stretch] - 1
    return places - places[np.maximum(rows - span, first)], places[
        np.minimum(rows + span, last)
    ] - places
