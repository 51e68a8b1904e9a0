"""A machine's path: its passes, turns, stops, changes of speed and overlaps.

Places are complex numbers here, x + iy, and a heading h is one of length 1. An offset d times
conj(h) then has the distance ahead as its real part, and that to the left as its imaginary part.
For two headings, the real part of h1 conj(h2) is the cosine of the angle between them.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..checks import check_between
from ..packages import require
from ..progress import check_cancelled, chunks, map_in_threads

# Two headings are parallel above this cosine, about 26°. A lower one lets in crossing passes.
PARALLEL_COSINE = 0.9

# Fewer places than this are too few to tell a track from chance.
_FEWEST_PLACES = 30
# A median over the log is taken from this many rows. More are steadier, and slower.
_SUBSAMPLE_SIZE = 2000
# In radians. Rows whose usual bend is larger than this wander, and are no track.
_LARGEST_USUAL_BEND = 0.5
# Four neighbours at one step's distance, to within this share, show a grid. A log is less exact.
_LATTICE_TOLERANCE = 1e-3

# A step this many times the usual one, in space or in time, is a gap in the log. A smaller
# multiple would end a pass at every missed reading.
_GAP_MULTIPLE = 4
# Times give the speed only if more than this share of them rise. A coarser clock repeats itself.
_RISING_TIMES_SHARE = 0.9
# A step under this share of the usual one is a machine standing, and its direction is noise.
_CREEPING_SHARE = 0.3

# A larger change of heading ends a pass. A smaller angle would cut up passes that curve.
_PASS_ENDING_TURN = np.radians(30)
# A straight stretch of fewer readings is part of a manoeuvre, and is not counted as a pass.
_SHORTEST_PASS = 5
# The readings over which a heading is taken, in the order tried. More are steadier, but blur turns.
_CHORD_SPANS = (2, 4, 8)
# In radians. Once the usual turn is under this, the wobble is too small to be taken for a turn.
_STEADY_TURN = 0.12
# A step stands for a turn that was not logged if the heading changes by more than the first angle
# across it, it leaves both headings by more than the second, and it has this share of the usual
# length. With looser limits, a wobble would end a pass.
_REVERSING_TURN = np.radians(120)
_SIDEWAYS_TURN = np.radians(30)
_SIDEWAYS_STEP_SHARE = 0.7

# The readings whose median is the speed around a place. A jolt over half as long goes unseen.
_SPEED_WINDOW = 11
# In robust standard deviations. A smaller change of speed may be the positions' noise.
_SPEED_NOISE_LIMIT = 4

# The next pass is sought among this many nearest places. With too few, all are on the same pass.
_SWATH_NEIGHBOURS = 200
# The swath is measured only if this many sides per examined place have a pass next to them.
_FEWEST_SIDES_SHARE = 0.2

# An earlier pass is sought among this many nearest places. More only cost time and memory.
_REVISIT_NEIGHBOURS = 12
# The machine must have gone this many swaths since, or a place would overlap its own pass.
_REVISIT_SWATHS = 3
# A place is abreast of another within this share of their spacing. Under a half would leave holes.
_ABREAST_SHARE = 0.6
# A reading under this share of the earlier pass's yields less. Nearer to 1, noise would count.
_LOWER_YIELD_SHARE = 0.8
# Within the swath over this number of an earlier pass's line, a place cannot be a close pass.
_CERTAIN_OVERLAP_DIVISOR = 5
# A pass with fewer certain overlaps than this has too few for its yield to be compared.
_BRIEF_OVERLAP_READINGS = 10
# Within the swath over this number, a place retraces a pass. Wider would take in real overlaps.
_RETRACED_DIVISOR = 15


def robust_deviation(values: np.ndarray) -> float:
    """The standard deviation that the bulk of the values has around zero.

    It is the median absolute value, times the factor that makes it exact for a normal distribution.
    """
    return 1.4826 * float(np.median(np.abs(values))) if len(values) else 0.0


def subsample_rows(count: int, most: int = _SUBSAMPLE_SIZE) -> np.ndarray:
    """All of `count` rows, or `most` of them at random. The choice is the same on every run."""
    if count <= most:
        return np.arange(count)
    return np.random.default_rng(0).choice(count, most, replace=False)


def is_track(xy: np.ndarray) -> bool:
    """Whether each place follows from the one before, and goes on the same way."""
    if len(xy) < _FEWEST_PLACES:
        return False
    places = xy @ (1, 1j)
    steps = np.abs(np.diff(places))
    places = places[np.r_[True, steps > 0]]
    if len(places) < _FEWEST_PLACES:
        return False
    usual_step = np.median(steps[steps > 0])

    # Chords of three steps wobble less than single steps do.
    chords = places[3:] - places[:-3]
    straight = np.median(_angle_between(chords[3:], chords[:-3])) < _LARGEST_USUAL_BEND

    distinct_xy = np.column_stack([places.real, places.imag])
    tree = cKDTree(distinct_xy, balanced_tree=False)
    # Column 0 is the place itself, and the others are its four nearest neighbours.
    distances = tree.query(distinct_xy[subsample_rows(len(places))], 5)[0]
    steps_to_neighbours = usual_step < 2 * np.median(distances[:, 4])

    # A square grid, listed row by row, is no machine's work.
    irregularity = np.abs(distances[:, 1:] / usual_step - 1).max(axis=1)
    on_lattice = np.median(irregularity) < _LATTICE_TOLERANCE
    return bool(straight and steps_to_neighbours and not on_lattice)


class _Revisits(NamedTuple):
    """Pairs of a place and a place on an earlier pass that it lies abreast of."""

    later_rows: np.ndarray
    earlier_rows: np.ndarray
    distance_aside: np.ndarray
    """How far the later place is from the earlier pass's line."""


class Track:
    """A machine's places in the order of time, cut into passes.

    Public arrays have one element for each place. `_steps`, `_intervals` and `_gap` have one for
    each step from a place to the next.
    """

    def __init__(self, xy: np.ndarray, times: np.ndarray | None, swath: float | None) -> None:
        diagonal = float(np.hypot(*np.ptp(xy, axis=0)))
        check_between("swath", swath or 0, 0, diagonal)
        self.xy = xy
        self.places = xy @ (1, 1j)
        self._steps = np.abs(np.diff(self.places))
        self.usual_step = float(np.median(self._steps[self._steps > 0]))

        # The time that each step took, over the usual time.
        self._intervals = np.ones(len(self._steps))
        if times is not None and np.mean(np.diff(times) > 0) > _RISING_TIMES_SHARE:
            self._intervals = np.diff(times) / np.median(np.diff(times))
        pauses = self._intervals > _GAP_MULTIPLE
        self.period = np.r_[0, np.cumsum(pauses)]
        """The number of the stretch of time in which the log ran without a pause."""
        self._gap = (self._steps > _GAP_MULTIPLE * self.usual_step) | pauses

        self.heading, self._turn = self._find_headings_and_turns()
        self._straight = self._turn <= _PASS_ENDING_TURN
        starts_pass = np.r_[True, self._gap | (self._straight[1:] != self._straight[:-1])]
        self.pass_number = np.cumsum(starts_pass) - 1
        """The number of each place's pass. A turn counts as a pass too."""

        self._swath_given = bool(swath)
        self.swath = swath or self._usual_swath()

    @property
    def pass_count(self) -> int:
        """The number of straight passes, without the turns."""
        straight_readings = np.bincount(self.pass_number, self._straight)
        return int((straight_readings >= _SHORTEST_PASS).sum())

    @cached_property
    def readings_before_and_after(self) -> tuple[np.ndarray, np.ndarray]:
        """How many readings lie before each in its pass, and after. A stop counts as one."""
        moves_so_far = np.cumsum(self._has_moved())
        first_row = self._first_row_of_pass
        last_row = first_row + np.bincount(self.pass_number)[self.pass_number] - 1
        return moves_so_far - moves_so_far[first_row], moves_so_far[last_row] - moves_so_far

    def pieces(self, length: float) -> np.ndarray:
        """Cuts the passes into pieces of this length, and gives the number of each place's."""
        travelled = self._distance_travelled()
        piece_in_pass = (travelled - travelled[self._first_row_of_pass]) // length
        starts_piece = (np.diff(piece_in_pass) != 0) | (np.diff(self.pass_number) != 0)
        return np.r_[0, np.cumsum(starts_piece)]

    def turning(self, degrees: float) -> np.ndarray:
        """Whether the heading changes by more than this at each place."""
        return self._turn > np.radians(degrees)

    def stopped(self, share: float) -> np.ndarray:
        """Whether the machine was slower at each place than this share of its usual speed."""
        return self._speed < share * np.median(self._speed[self._speed > 0])

    def changing_speed(self, share: float) -> np.ndarray:
        """Whether each speed departs from those around it by more than this share, and noise."""
        ndimage = require("scipy.ndimage")
        speed_around = ndimage.median_filter(self._speed, _SPEED_WINDOW, mode="mirror")
        change = self._speed / np.maximum(speed_around, 1e-9 * self.usual_step) - 1
        return np.abs(change) > max(share, _SPEED_NOISE_LIMIT * robust_deviation(change))

    def overlapping(self, share: float, values: np.ndarray) -> np.ndarray:
        """Whether over this share of each place's swath is on ground that an earlier pass had cut.

        `values` has NaN where nothing was cut. Unless the swath was given, passes may simply lie
        closer in places, so the later must also yield less than the earlier.
        """
        cutting = np.isfinite(values)
        too_close = np.zeros(len(values), bool)
        certain = np.zeros(len(values), bool)
        earlier_values = np.full(len(values), np.nan)
        for later, earlier, distance_aside in self._revisits((1 - share) * self.swath, cutting):
            too_close[later] = True
            earlier_values[later] = values[earlier]
            certain[later[distance_aside < self.swath / _CERTAIN_OVERLAP_DIVISOR]] = True
        if self._swath_given:
            return too_close

        # A reading that is too close votes 1 if it yields less, and -1 if it does not.
        shortfall = np.nan_to_num(_LOWER_YIELD_SHARE * earlier_values - values)
        votes = too_close * cutting * np.sign(shortfall)
        pass_yields_less = np.bincount(self.pass_number, votes)[self.pass_number] > 0
        # A short stretch, such as the crossing of a headland, has too few readings for that.
        certain_in_pass = np.bincount(self.pass_number, certain)[self.pass_number]
        brief = certain_in_pass < _BRIEF_OVERLAP_READINGS
        return (certain & (brief | (votes > 0))) | (too_close & pass_yields_less)

    @property
    def retraced_share(self) -> float:
        """The share of the places that lie right on an earlier pass, and go the same way.

        No machine drives so: rows that were sorted into several runs through the field do.
        """
        retraced = np.zeros(len(self.xy), bool)
        everywhere = np.ones(len(self.xy), bool)
        for later, earlier, _ in self._revisits(self.swath / _RETRACED_DIVISOR, everywhere):
            cosine = (self.heading[later] * self.heading[earlier].conj()).real
            retraced[later[cosine > PARALLEL_COSINE]] = True
        return float(retraced.mean())

    def _revisits(self, width: float, cutting: np.ndarray) -> Iterator[_Revisits]:
        """The places within `width` of the line of an earlier pass that was `cutting`, in batches.

        One place in each quarter of a swath stands for the earlier pass.
        """
        piece_length = self.swath / 4
        spacing = max(self.usual_step, piece_length)
        starts_piece = np.r_[True, np.diff(self.pieces(piece_length)) > 0]
        cut_rows = np.flatnonzero(starts_piece & cutting & self._straight)
        if not len(cut_rows):
            return
        travelled = self._distance_travelled()
        least_travel = _REVISIT_SWATHS * max(self.swath, self.usual_step)
        tree = cKDTree(self.xy[cut_rows], balanced_tree=False)

        def revisits_in(batch: slice) -> _Revisits:
            neighbours = tree.query(
                self.xy[batch], _REVISIT_NEIGHBOURS, distance_upper_bound=np.hypot(width, spacing)
            )[1]
            # The tree gives its own size where it has no neighbour in reach.
            row_in_batch, column = np.nonzero(neighbours < len(cut_rows))
            later = row_in_batch + batch.start
            earlier = cut_rows[neighbours[row_in_batch, column]]
            offsets = (self.places[later] - self.places[earlier]) * self.heading[earlier].conj()
            long_after = travelled[later] - travelled[earlier] > least_travel
            abreast = np.abs(offsets.real) < _ABREAST_SHARE * spacing
            revisited = long_after & (np.abs(offsets.imag) < width) & abreast
            return _Revisits(later[revisited], earlier[revisited], np.abs(offsets.imag[revisited]))

        yield from map_in_threads(revisits_in, chunks(len(self.xy), 50_000))

    @cached_property
    def _first_row_of_pass(self) -> np.ndarray:
        return np.searchsorted(self.pass_number, self.pass_number)

    def _distance_travelled(self) -> np.ndarray:
        return np.r_[0, np.cumsum(self._steps)]

    def _has_moved(self) -> np.ndarray:
        """Whether the machine drove to each place, and did not just stand or creep."""
        return np.r_[True, (self._steps > _CREEPING_SHARE * self.usual_step) | self._gap]

    @cached_property
    def _speed(self) -> np.ndarray:
        """The speed on the way to each place. After a gap it is that on the way out."""
        step_speed = np.where(self._gap, np.nan, self._steps / np.maximum(self._intervals, 0.5))
        speed_in = np.r_[np.nan, step_speed]
        speed_out = np.r_[step_speed, np.nan]
        speed = np.where(np.isnan(speed_in), speed_out, speed_in)
        return np.nan_to_num(speed, nan=self.usual_step)

    def _find_headings_and_turns(self) -> tuple[np.ndarray, np.ndarray]:
        """Each place's heading, and the angle between its ways in and out.

        Steps where the log leaves out a turn are added to `_gap`. A machine that stands has no
        heading, and keeps its last one.
        """
        has_moved = self._has_moved()
        places = self.places[has_moved]
        arriving_steps = np.flatnonzero(has_moved)[1:] - 1
        # Close readings wobble, so the way is judged over as many as make it steady.
        for span in _CHORD_SPANS:
            way_in, way_out = _chords(places, self._gap[arriving_steps], span)
            if np.median(_angle_between(way_out, way_in)) < _STEADY_TURN:
                break

        unlogged = _unlogged_turns(places, way_in, way_out, self.usual_step)
        self._gap[arriving_steps[unlogged]] = True
        way_in, way_out = _chords(places, self._gap[arriving_steps], span)

        heading = np.exp(1j * np.angle(way_in + way_out))
        turn = np.where(way_in * way_out == 0, 0, _angle_between(way_out, way_in))
        latest_move = np.cumsum(has_moved) - 1
        return heading[latest_move], turn[latest_move]

    def _usual_swath(self) -> float:
        """The median distance across to the next pass, or the usual step if few have one."""
        check_cancelled()
        rows = subsample_rows(len(self.xy))
        tree = cKDTree(self.xy, balanced_tree=False)
        neighbours = tree.query(self.xy[rows], min(_SWATH_NEIGHBOURS, len(self.xy)))[1]
        rotation = self.heading[rows, None].conj()
        offsets = (self.places[neighbours] - self.places[rows, None]) * rotation
        on_another_pass = self.pass_number[neighbours] != self.pass_number[rows, None]
        parallel = np.abs((self.heading[neighbours] * rotation).real) > PARALLEL_COSINE
        beside = on_another_pass & parallel & (np.abs(offsets.imag) > np.abs(offsets.real))

        # Each side on its own, or passes that wobble would seem closer than they are.
        nearest_by_side = [
            np.where(beside & (aside > 0), aside, np.inf).min(axis=1)
            for aside in (offsets.imag, -offsets.imag)
        ]
        distances = np.concatenate(nearest_by_side)
        distances = distances[np.isfinite(distances)]
        if len(distances) > _FEWEST_SIDES_SHARE * len(rows):
            return float(np.median(distances))
        return self.usual_step


def _angle_between(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The angle between complex vectors, from 0 to pi."""
    return np.abs(np.angle(first * second.conj()))


def _chords(places: np.ndarray, gaps: np.ndarray, span: int) -> tuple[np.ndarray, np.ndarray]:
    """The vectors to each place from `span` places back, and from it as far on.

    A chord stops short at a gap.
    """
    rows = np.arange(len(places))
    stretch = np.r_[0, np.cumsum(gaps)]
    stretch_ends = np.cumsum(np.bincount(stretch))
    first_row = np.r_[0, stretch_ends[:-1]][stretch]
    last_row = stretch_ends[stretch] - 1
    behind = places[np.maximum(rows - span, first_row)]
    ahead = places[np.minimum(rows + span, last_row)]
    return places - behind, ahead - places


def _unlogged_turns(
    places: np.ndarray, way_in: np.ndarray, way_out: np.ndarray, usual_step: float
) -> np.ndarray:
    """Whether each step hops sideways, from the end of one pass to the start of the next."""
    steps = np.diff(places)
    way_before = way_in[:-1]
    way_after = way_out[1:]
    reverses = _angle_between(way_after, way_before) > _REVERSING_TURN
    smaller_turn = np.minimum(_angle_between(steps, way_before), _angle_between(steps, way_after))
    long_enough = np.abs(steps) > _SIDEWAYS_STEP_SHARE * usual_step
    sideways = reverses & (smaller_turn > _SIDEWAYS_TURN) & long_enough
    # Only a lone step: several in a row are a turn that was logged.
    return sideways & ~np.r_[False, sideways[:-1]] & ~np.r_[sideways[1:], False]
