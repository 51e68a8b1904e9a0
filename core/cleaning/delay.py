"""The grain-flow delay: how many readings late the sensor sees what was cut.

A late reading is put too far along its pass, so passes that run opposite ways are out of step. The
delay is the shift that makes them agree best. With z the smoothed readings in the order of time,
and l(i) and r(i) the places to the left and right of place i, the disagreement at a delay d is

    sum over i of min(|z[i + d] - (z[l(i) + d] + z[r(i) + d]) / 2|, cap)^2
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..packages import require
from .track import PARALLEL_COSINE, Track, subsample_rows

# The longest delay tried, either way, in readings. A longer shift leaves fewer places in a pass.
_LONGEST_DELAY = 25
# So many of a pass's first and last readings are left out, as often wrong for other reasons.
_READINGS_AT_ENDS = 4
# At most this many places are compared with their sides. More only take longer.
_MOST_PLACES = 60_000
# Two delays are compared only on this many places, and this share of those that the second has.
# On fewer, a long shift could win by chance.
_FEWEST_PLACES = 100
_FEWEST_PLACES_SHARE = 0.25
# Differences are capped at this multiple of this quantile of them. So a spike cannot decide the
# delay, while a patch's edge still counts.
_CAP_MULTIPLE = 4
_CAP_QUANTILE = 0.8
# The delays this near to the rough best are compared again. More would share fewer places.
_REFINING_REACH = 2
# A delay must lower the disagreement by this many standard errors, or it may be chance.
_LEAST_STANDARD_ERRORS = 3.5
# It must also lower it by this share, since in a long log even a trivial gain is significant.
_LEAST_GAIN_SHARE = 0.02
# The standard error takes stretches of this many readings as independent. Shorter ones are less so.
_STRETCH_READINGS = 25
# Fewer stretches than this give no standard error to rely on.
_FEWEST_STRETCHES = 8


@dataclass(frozen=True, eq=False)
class Delay:
    """The estimated delay, and the curve that it is the minimum of."""

    readings: int
    """The delay, which is zero without evidence."""
    trials: np.ndarray
    """The delays that were tried."""
    disagreement: np.ndarray
    """For each trial, as a share of that with no shift. NaN where too few places are left."""


def estimate_delay(track: Track, values: np.ndarray) -> Delay:
    """The delay at which opposite passes agree best. `values` has NaN for wrong readings."""
    triplets = _Triplets(track, values)
    trials = np.arange(-_LONGEST_DELAY, _LONGEST_DELAY + 1)
    unshifted = triplets.squared_differences(0)
    disagreement = np.array(
        [_relative_disagreement(triplets.squared_differences(trial), unshifted) for trial in trials]
    )
    if np.isnan(disagreement).all():
        return Delay(0, trials, disagreement)
    rough_best = int(trials[np.nanargmin(disagreement)])

    # Each trial had places of its own, so those near the best are compared again on the same ones.
    finalists = range(rough_best - _REFINING_REACH, rough_best + _REFINING_REACH + 1)
    squares = np.array([triplets.squared_differences(trial) for trial in finalists])
    common_places = np.isfinite(squares).all(axis=0)
    best = finalists[int(squares[:, common_places].sum(axis=1).argmin())]

    # Stripes that cross the passes aslant favour a shift too, but equally in both directions.
    proven = (
        0 < abs(best) < _LONGEST_DELAY
        and triplets.is_clearly_better(best, 0)
        and triplets.is_clearly_better(best, -best)
    )
    return Delay(best if proven else 0, trials, disagreement)


class _Triplets:
    """Places with their neighbours on both sides, of which at least one runs the opposite way.

    The mean of the two sides cancels the crop's own slope across the passes.
    """

    def __init__(self, track: Track, values: np.ndarray) -> None:
        readings_from_end = np.minimum(*track.readings_before_and_after)
        usable = np.isfinite(values) & (readings_from_end >= _READINGS_AT_ENDS)
        self._pass_number = track.pass_number
        self._values = _smoothed(values, usable)
        self._rows = _rows_of_triplets(track)
        self._own_passes = track.pass_number[self._rows]

        self._cap = math.inf
        uncapped = np.sqrt(self.squared_differences(0))
        uncapped = uncapped[np.isfinite(uncapped)]
        if len(uncapped):
            self._cap = _CAP_MULTIPLE * float(np.quantile(uncapped, _CAP_QUANTILE))
        else:
            self._cap = 0

    def squared_differences(self, delay: int) -> np.ndarray:
        """Each place's squared difference from its sides, if values were logged `delay` later.

        It is NaN where the shift takes any of the three out of its pass.
        """
        logged_rows = np.clip(self._rows + delay, 0, len(self._values) - 1)
        in_same_pass = self._pass_number[logged_rows] == self._own_passes
        middle, left, right = np.where(in_same_pass, self._values[logged_rows], np.nan)
        return np.minimum(np.abs(middle - (left + right) / 2), self._cap) ** 2

    def is_clearly_better(self, delay: int, baseline: int) -> bool:
        """Whether `delay` gains enough over `baseline`, and more than chance would give.

        The total gain's standard error is the cluster-robust one. With G the gain in a stretch, n
        its places and g the mean gain of a place, it is sqrt(sum((G - n g)^2)).
        """
        squares = self.squared_differences(delay)
        baseline_squares = self.squared_differences(baseline)
        gain = baseline_squares - squares
        common = np.isfinite(gain)
        stretch = np.unique(self._rows[0, common] // _STRETCH_READINGS, return_inverse=True)[1]
        stretch_gains = np.bincount(stretch, gain[common])
        stretch_sizes = np.bincount(stretch)
        if len(stretch_gains) < _FEWEST_STRETCHES:
            return False
        if not _relative_disagreement(squares, baseline_squares) < 1 - _LEAST_GAIN_SHARE:
            return False
        total_gain = stretch_gains.sum()
        residuals = stretch_gains - stretch_sizes * total_gain / stretch_sizes.sum()
        standard_error = math.sqrt((residuals**2).sum())
        return bool(total_gain > _LEAST_STANDARD_ERRORS * standard_error)


def _relative_disagreement(squares: np.ndarray, baseline_squares: np.ndarray) -> float:
    """The disagreement at one delay over that at another, on the places that both have."""
    common = np.isfinite(squares + baseline_squares)
    fewest = max(_FEWEST_PLACES, _FEWEST_PLACES_SHARE * np.isfinite(baseline_squares).sum())
    if common.sum() < fewest or not baseline_squares[common].any():
        return math.nan
    return squares[common].sum() / baseline_squares[common].sum()


def _rows_of_triplets(track: Track) -> np.ndarray:
    """The rows of places, of their left sides and of their right sides: (3, triplets)."""
    rows = np.sort(subsample_rows(len(track.xy), _MOST_PLACES))
    tree = cKDTree(track.xy, balanced_tree=False)
    # Half the diagonal of the ground that one reading covers.
    reach = 0.5 * math.hypot(track.swath, track.usual_step)
    has_both_sides = np.ones(len(rows), bool)
    has_opposite_side = np.zeros(len(rows), bool)
    side_rows = []
    for quarter_turn in (1j, -1j):
        beside = track.places[rows] + quarter_turn * track.swath * track.heading[rows]
        distances, nearest = tree.query(np.column_stack([beside.real, beside.imag]))
        cosine = (track.heading[nearest] * track.heading[rows].conj()).real
        has_both_sides &= (distances < reach) & (np.abs(cosine) > PARALLEL_COSINE)
        has_opposite_side |= cosine < 0
        side_rows.append(nearest)
    return np.array([rows, *side_rows])[:, has_both_sides & has_opposite_side]


def _smoothed(values: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """The values smoothed along the track, without spikes, and NaN where they are not usable.

    Noise hides the delay, and smoothing does not move it.
    """
    filled = values
    if usable.any():
        filled = np.interp(np.arange(len(values)), np.flatnonzero(usable), values[usable])
    ndimage = require("scipy.ndimage")
    smoothed = ndimage.uniform_filter1d(ndimage.median_filter(filled, 3), 3)
    return np.where(usable, smoothed, np.nan)
