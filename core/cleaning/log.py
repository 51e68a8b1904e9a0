"""A harvester's log on its way through the filters, and the result."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..aliases import Geometry
from ..geometry.frame import Frame, frame_for
from ..geometry.lines import find_lines
from ..geometry.polygons import contains, moved, rim_points
from ..messages import Caution, Detail, Message, PepitaError
from ..progress import Progress, advance, check_cancelled, stage, step
from ..quantities import quantity
from ..samples.sampled_area import SampledArea
from ..samples.samples import Samples
from .delay import Delay, estimate_delay
from .filters import REASONS, Filters
from .margins import faulty_band_count
from .outliers import NeighbourQuartiles, absurd, global_outliers, local_outliers
from .sections import moments_of
from .track import Track, is_track

# Fewer readings than this give the filters' medians and quartiles nothing to rest on.
_FEWEST_READINGS = 10
# Times order the log only if over this share of the readings has one, since the others are removed.
_TIMED_SHARE = 0.8
# A larger share of the readings than any one fault of a real track has. Beyond it, the track was
# probably misread.
_MISREAD_SHARE = 0.25
# The most readings that are examined, and so may be removed, at each end of a pass.
_MOST_READINGS_AT_END = 15
# The most bands, each half a swath wide, that are examined from the field's edge inwards.
_MOST_EDGE_BANDS = 5
# Readings at a pass's end, or at the edge, go if they are off by these shares as a rule. Lower
# limits would also remove what the crop really does there.
_PASS_END_BIAS = 0.05
_EDGE_BIAS = 0.1
# The worst outliers hide others, so they go in rounds. Each round costs a search for neighbours.
_OUTLIER_ROUNDS = 3
# Removing over this share of the log earns a warning. A lower one would warn of ordinary logs.
_MUCH_REMOVED_SHARE = 0.35


@dataclass(frozen=True, eq=False)
class Cleaning:
    """What `clean` found. Arrays have one element for each reading, in the order given."""

    reason: np.ndarray
    """A key of `REASONS`, or '' for a reading that is kept."""
    xy: np.ndarray
    """In the given CRS. Kept readings are where the crop was cut, and the others as logged."""
    delay: int
    """The grain-flow delay that was corrected, in readings."""
    evidence: Delay | None = None
    """The estimate of the delay, unless the delay was given or there is no track."""
    frame: Frame = field(default_factory=Frame)
    notes: tuple[Message, ...] = ()

    @property
    def kept(self) -> np.ndarray:
        """Whether each reading passed every filter."""
        return self.reason == ""

    @property
    def counts(self) -> dict[str, int]:
        """The number of readings removed for each reason that removed any."""
        removed = self.reason[~self.kept]
        counts = {reason: int((removed == reason).sum()) for reason in REASONS}
        return {reason: count for reason, count in counts.items() if count}


class _DrivingFaults(NamedTuple):
    """Whether the machine was doing each of these at each place of its track."""

    stopped: np.ndarray
    turning: np.ndarray
    changing_speed: np.ndarray
    overlapping: np.ndarray


class YieldLog:
    """Readings that filters remove one after another, each with the first reason that applies.

    `_given_xy` and `_reason` have an element for each row that was given. The other arrays hold
    only the readings that have a place, and are in the order of time once a track is found.
    """

    def __init__(
        self, xy: np.ndarray, values: np.ndarray, crs: str | None, filters: Filters
    ) -> None:
        self._filters = filters
        self._given_xy = xy
        self._reason = np.where(np.isfinite(xy).all(axis=1), "", "place").astype("U7")
        self._rows = np.flatnonzero(self._reason == "")
        """The given row of each reading."""
        self._values = values[self._rows]
        if np.isfinite(self._values).sum() < _FEWEST_READINGS:
            raise PepitaError(
                "Cleaning needs at least {count} readings with a place and a value.",
                count=_FEWEST_READINGS,
            )
        self._frame, self.frame_notes = frame_for(xy[self._rows], crs)
        self._xy = self._frame.project(xy[self._rows])
        self._notes = list(self.frame_notes)

        self._track: Track | None = None
        self._why_no_track: Message | None = None
        self._rows_out_of_order = False
        self._delay = 0
        self._estimated_delay: Delay | None = None
        self._cut_at = np.arange(len(self._rows))
        """For each reading, the place of the track at which its crop was cut."""
        self._drop("value", ~np.isfinite(self._values))

    def moments(self, times: np.ndarray | None) -> np.ndarray | None:
        """Each given row's moment, or -1 without a place. None unless the rows are sections."""
        moment_of_reading = moments_of(self._xy, None if times is None else times[self._rows])
        if moment_of_reading is None:
            return None
        moment_of_row = np.full(len(self._given_xy), -1)
        moment_of_row[self._rows] = moment_of_reading
        return moment_of_row

    def find_track(self, times: np.ndarray | None) -> None:
        """Looks for a track in the order of the times, or else in the rows' own order."""
        if times is not None:
            self._find_track_by_time(times)
        if self._track is None:
            self._find_track_by_rows()

    def drop_impossible(self) -> None:
        """Removes values beyond the minimum and maximum. With no minimum, they must be positive."""
        minimum = self._filters.minimum
        maximum = self._filters.maximum
        if minimum is None:
            self._drop("zero", self._values <= 0)
        else:
            self._drop("bounds", self._values < minimum)
        if maximum is not None:
            self._drop("bounds", self._values > maximum)

    def adopt_reasons(self, reasons: np.ndarray) -> None:
        """Gives the readings that are still kept these reasons, of which '' keeps them."""
        self._reason[self._rows] = np.where(self._kept, reasons, self._reason[self._rows])

    def apply_filters(self, mask: Geometry | None, progress: Progress) -> None:
        """Runs every filter in the order of `REASONS`. The `mask` is in the given CRS."""
        if self._why_no_track is not None:
            if self._filters.delay:
                raise PepitaError(
                    "A delay can only be corrected along a track, and these rows are not in the "
                    "order of time. Give a time field, or leave the delay empty."
                )
            self._notes.append(self._why_no_track)
        self.drop_impossible()
        advance(progress, 0.15)
        if self._track is not None:
            self._follow_track(self._track, stage(progress, 0.15, 0.5))
        boundary = None if mask is None else moved(mask, self._frame.project)
        if boundary is not None:
            self._drop("outside", ~contains(boundary, self._xy))
        self._trim_edge(boundary)
        self._drop_outliers(stage(progress, 0.6, 1))

    def warn_if_much_removed(self) -> None:
        removed_share = 1 - self._kept.sum() / len(self._given_xy)
        if removed_share > _MUCH_REMOVED_SHARE:
            self._notes.append(
                Caution(
                    "{percent}% of the readings were removed, which is a lot. Look at the removed "
                    "points, and ease the filter that takes most.",
                    percent=round(100 * removed_share),
                )
            )

    def result(self) -> Cleaning:
        """The reasons so far, with the kept readings moved to where their crop was cut."""
        kept = self._kept
        xy = self._given_xy.copy()
        xy[self._rows[kept]] = self._given_xy[self._rows[self._cut_at[kept]]]
        return Cleaning(
            self._reason, xy, self._delay, self._estimated_delay, self._frame, tuple(self._notes)
        )

    @property
    def _kept(self) -> np.ndarray:
        return self._reason[self._rows] == ""

    def _drop(self, reason: str, wrong: np.ndarray) -> None:
        """Gives this reason to the wrong readings that have none yet."""
        self._reason[self._rows[wrong & self._kept]] = reason
        if self._kept.sum() < _FEWEST_READINGS:
            raise PepitaError(
                "Next to no reading is left after the filter '{name}'. Check its setting, and any "
                "mask's CRS.",
                name=Message(REASONS[reason]),
            )

    def _find_track_by_time(self, times: np.ndarray) -> None:
        """If the times give a track, sorts the readings by them and removes those without one."""
        check_cancelled()
        rows = self._rows
        timed = np.flatnonzero(np.isfinite(times[rows]))
        order = timed[np.argsort(times[rows][timed], kind="stable")]
        if len(timed) > _TIMED_SHARE * len(rows) and is_track(self._xy[order]):
            track = Track(self._xy[order], times[rows[order]], self._filters.swath)
            if track.retraced_share <= _MISREAD_SHARE:
                self._reason[np.delete(rows, timed)] = "time"
                self._rows = rows[order]
                self._values = self._values[order]
                self._xy = track.xy
                self._cut_at = np.arange(len(order))
                self._track = track
                return
        self._notes.append(
            Caution(
                "In the order of their times the readings form no track, so the times were not "
                "used. Check the field, and clean each machine's log on its own."
            )
        )

    def _find_track_by_rows(self) -> None:
        if not is_track(self._xy):
            self._why_no_track = Message(
                "The rows are not a track, so passes, turns, stops, speed, overlaps and the delay "
                "were not examined. A time field would put them in order."
            )
            return
        track = Track(self._xy, times=None, swath=self._filters.swath)
        retraced_share = track.retraced_share
        if retraced_share <= _MISREAD_SHARE:
            self._track = track
            return
        self._rows_out_of_order = True
        self._why_no_track = Caution(
            "The rows are out of order: {percent}% of them run again along an earlier "
            "pass. So the track's filters were held back. To use them, give a time field "
            "that tells the readings' order.",
            percent=round(100 * retraced_share),
        )

    def _follow_track(self, track: Track, progress: Progress) -> None:
        """Corrects the delay, and runs the filters that need a track."""
        self._notes.append(
            Message(
                "The track has {count} passes, with a reading every {step} and a swath of {swath}.",
                count=track.pass_count,
                step=quantity(track.usual_step, self._frame.unit),
                swath=quantity(track.swath, self._frame.unit),
            )
        )
        stopped, turning, changing_speed, overlapping = self._driving_faults(track)
        advance(progress, 0.4)
        delay = self._filters.delay
        if delay is None:
            faulty = stopped | turning | changing_speed | overlapping
            delay = self._estimate_delay(track, sound=self._kept & ~faulty)
        without_place = self._correct_delay(track, delay)
        advance(progress, 0.8)

        # Speed spoils the reading that it divides, and the one that the grain reaches later.
        cut_at = self._cut_at
        self._drop("stop", stopped | stopped[cut_at])
        self._drop("turn", turning[cut_at])
        self._drop("speed", changing_speed | changing_speed[cut_at])
        self._drop("overlap", overlapping[cut_at])
        self._drop("start" if self._delay > 0 else "end", without_place)
        self._trim_passes(track)

    def _driving_faults(self, track: Track) -> _DrivingFaults:
        """What the track's filters find. Only one at its default setting may be held back."""
        filters = self._filters
        turning = changing_speed = overlapping = np.zeros(len(self._rows), bool)

        stopped = track.stopped(filters.stop / 100)
        if filters.stop == Filters.stop:
            stopped = self._unless_misread("stop", stopped)

        if filters.turn:
            turning = track.turning(filters.turn)
        if filters.turn == Filters.turn:
            turning = self._unless_misread("turn", turning)

        if filters.speed_change:
            changing_speed = track.changing_speed(filters.speed_change / 100)
        if filters.speed_change == Filters.speed_change:
            changing_speed = self._unless_misread("speed", changing_speed)

        if filters.overlap:
            kept_values = np.where(self._kept, self._values, np.nan)
            overlapping = track.overlapping(filters.overlap / 100, kept_values)
        if filters.overlap == Filters.overlap and filters.swath is None:
            overlapping = self._unless_misread("overlap", overlapping)
        return _DrivingFaults(stopped, turning, changing_speed, overlapping)

    def _unless_misread(self, reason: str, wrong: np.ndarray) -> np.ndarray:
        """The wrong readings, or none and a warning if they are too many to believe."""
        share = (wrong & self._kept).mean()
        if share <= _MISREAD_SHARE:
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

    def _estimate_delay(self, track: Track, sound: np.ndarray) -> int:
        """The delay that the sound readings show. Absurd ones are first struck from `sound`."""
        sound[self._kept] &= ~absurd(self._values[self._kept])
        self._estimated_delay = estimate_delay(track, np.where(sound, self._values, np.nan))
        if not self._estimated_delay.readings:
            self._notes.append(
                Detail("Opposite passes show no grain-flow delay, so none was corrected.")
            )
        return self._estimated_delay.readings

    def _correct_delay(self, track: Track, delay: int) -> np.ndarray:
        """Moves each reading back along the track, and says which have no place to go."""
        if delay:
            self._notes.append(
                Message(
                    "Grain-flow delay: {count} readings. Each kept point was moved to where the "
                    "machine was that many readings earlier. A negative delay is one that the "
                    "monitor corrected too much.",
                    count=delay,
                )
            )
        self._delay = int(delay)
        shifted = np.arange(len(self._rows)) - self._delay
        self._cut_at = np.clip(shifted, 0, len(shifted) - 1)
        self._xy = track.xy[self._cut_at]
        beyond_the_log = self._cut_at != shifted
        across_a_pause = track.period[self._cut_at] != track.period
        return beyond_the_log | across_a_pause

    def _trim_passes(self, track: Track) -> None:
        """Removes the first and last readings of each pass: as many as asked, or as are faulty."""
        readings_before, readings_after = track.readings_before_and_after
        from_start = readings_before[self._cut_at]
        from_end = readings_after[self._cut_at]
        third_of_a_pass = np.median(from_start + from_end) // 3
        most = int(min(_MOST_READINGS_AT_END + abs(self._delay), third_of_a_pass))

        at_start = self._filters.pass_start
        if at_start is None:
            at_start = self._faulty_at_one_end(from_start, from_end, most)
        at_end = self._filters.pass_end
        if at_end is None:
            at_end = self._faulty_at_one_end(from_end, from_start, most)

        self._drop("start", from_start < int(at_start))
        self._drop("end", from_end < int(at_end))
        self._notes.append(
            Message(
                "Readings removed from each pass: {start} at its start, and {end} at its end.",
                start=int(at_start),
                end=int(at_end),
            )
        )

    def _faulty_at_one_end(
        self, from_this_end: np.ndarray, from_far_end: np.ndarray, most: int
    ) -> int:
        """How many readings at one end of the passes are faulty as a rule, up to `most`."""
        # Nearer to the other end, a reading says nothing of this one.
        informative = from_far_end >= np.minimum(from_this_end + 1, most)
        band = np.where(informative, from_this_end, -1)
        kept = self._kept
        return faulty_band_count(
            band[kept], self._values[kept], self._xy[kept], most, _PASS_END_BIAS
        )

    def _trim_edge(self, boundary: Geometry | None) -> None:
        """Removes readings near the boundary, which is in the frame, or else near their outline."""
        edge_width = self._filters.edge
        places = self._xy if self._track is None else self._track.xy
        no_covariates = np.empty((len(places), 0))
        readings = Samples(places, self._values, no_covariates, self._rows)
        if edge_width == 0 or (boundary is None and readings.collinear):
            return
        area = SampledArea(readings)
        band_width = area.margin if self._track is None else self._track.swath / 2
        band_width = band_width or readings.diameter
        reach = edge_width or _MOST_EDGE_BANDS * band_width
        rim = area.rim if boundary is None else rim_points(boundary, min(reach, band_width) / 8)
        # Beyond the reach, the distance is infinite.
        to_rim = cKDTree(rim, balanced_tree=False).query(self._xy, distance_upper_bound=reach)[0]

        if edge_width is None:
            band = np.minimum(to_rim, 2 * reach) // band_width
            kept = self._kept
            edge_width = band_width * faulty_band_count(
                band[kept], self._values[kept], self._xy[kept], _MOST_EDGE_BANDS, _EDGE_BIAS
            )
        self._drop("edge", to_rim < edge_width)
        if edge_width:
            note = Message(
                "Readings within {width} of the field's edge were removed.",
                width=quantity(edge_width, self._frame.unit),
            )
        else:
            note = Detail("Readings at the field's edge are like the others, so they were kept.")
        self._notes.append(note)

    def _drop_outliers(self, progress: Progress) -> None:
        """Removes global and local outliers in rounds, until one finds none."""
        global_limit = self._filters.outliers
        local_limit = self._filters.local_outliers
        if not (global_limit or local_limit):
            return
        passes, pieces = self._passes_and_pieces()
        for round_number in range(_OUTLIER_ROUNDS):
            kept = np.flatnonzero(self._kept)
            values = self._values[kept]
            round_progress = step(progress, round_number, _OUTLIER_ROUNDS)
            neighbours = NeighbourQuartiles.of(
                self._xy[kept], values, passes[kept], pieces[kept], round_progress
            )
            is_global = np.zeros(len(self._rows), bool)
            if global_limit:
                is_global[kept] = global_outliers(values, neighbours, global_limit)
            is_local = np.zeros(len(self._rows), bool)
            if local_limit:
                is_local[kept] = local_outliers(values, neighbours, self._track, local_limit)
            self._drop("global", is_global)
            self._drop("local", is_local)
            if not (is_global.any() or is_local.any()):
                break

    def _passes_and_pieces(self) -> tuple[np.ndarray, np.ndarray]:
        """Each reading's pass, and its piece of that pass, which is one swath long."""
        track = self._track
        if track is not None:
            return track.pass_number[self._cut_at], track.pieces(track.swath)[self._cut_at]
        # The passes of rows that are out of order can still be told from the places alone.
        lines = find_lines(cKDTree(self._xy)) if self._rows_out_of_order else None
        if lines is not None:
            return lines.line, lines.position // lines.separation
        one_for_each = np.arange(len(self._rows))
        return one_for_each, one_for_each
