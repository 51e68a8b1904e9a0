"""The grain-flow delay: how many readings late the sensor sees what was cut.

A late reading is put too far along its pass, so passes that run opposite ways are out of step. The
delay is the shift that makes them agree best.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.spatial import cKDTree

from .track import Track, some_of

LONGEST = 25
# A pass's first and last readings are often wrong for other reasons.
_ENDS = 4
_FEWEST = 100
# In standard errors, with stretches of passes as the units; and as a share of the disagreement.
_SURE, _WORTH = 3.5, 0.02
_STRETCH = 25


@dataclass(frozen=True, eq=False)
class Delay:
    readings: int
    """Zero without evidence."""
    trials: np.ndarray
    disagreement: np.ndarray
    """For each trial, as a share of that with no shift. NaN where too few places are left."""


def estimate_delay(track: Track, values: np.ndarray) -> Delay:
    """`values` has NaN for the readings that are known to be wrong."""
    trios, trials = _Trios(track, values), np.arange(-LONGEST, LONGEST + 1)
    curve = np.array([trios.ratio(trial, 0) for trial in trials])
    if np.isnan(curve).all():
        return Delay(0, trials, curve)
    rough = int(trials[np.nanargmin(curve)])
    # Each trial had places of its own, so those near the best are compared again on the same ones.
    close = np.array([trios.squares(trial) for trial in range(rough - 2, rough + 3)])
    best = rough - 2 + int(close[:, np.isfinite(close).all(axis=0)].sum(axis=1).argmin())
    # Stripes that cross the passes aslant favour a shift too, but equally in both directions.
    sure = best and abs(best) < LONGEST and trios.beats(best, 0) and trios.beats(best, -best)
    return Delay(best if sure else 0, trials, curve)


class _Trios:
    """Places with their neighbours on both sides, of which at least one runs the opposite way.

    The mean of the two sides cancels the crop's own slope across the passes.
    """

    def __init__(self, track: Track, values: np.ndarray) -> None:
        usable = np.isfinite(values) & (np.minimum(*track.ranks) >= _ENDS)
        self._track, self._values = track, _smoothed(values, usable)
        rows, tree = np.sort(some_of(len(values), 60_000)), cKDTree(track.xy, balanced_tree=False)
        sides, fine, opposite = [], np.ones(len(rows), bool), np.zeros(len(rows), bool)
        for side in (1j, -1j):
            beside = track.places[rows] + side * track.swath * track.heading[rows]
            apart, near = tree.query(np.column_stack([beside.real, beside.imag]))
            alike = (track.heading[near] * track.heading[rows].conj()).real
            fine &= (apart < 0.5 * math.hypot(track.swath, track.step)) & (np.abs(alike) > 0.9)
            opposite |= alike < 0
            sides.append(near)
        self._rows, self._cap = np.array([rows, *sides])[:, fine & opposite], math.inf
        plain = np.sqrt(self.squares(0))
        plain = plain[np.isfinite(plain)]
        # A spike must not decide it, while a patch's edge still counts.
        self._cap = 4 * float(np.quantile(plain, 0.8)) if len(plain) else 0

    def squares(self, delay: int) -> np.ndarray:
        """Of each place's difference from its neighbours, if values were logged `delay` later."""
        later, number = np.clip(self._rows + delay, 0, len(self._values) - 1), self._track.number
        own, left, right = np.where(
            number[later] == number[self._rows], self._values[later], np.nan
        )
        return np.minimum(np.abs(own - (left + right) / 2), self._cap) ** 2

    def ratio(self, delay: int, other: int) -> float:
        own, theirs = self.squares(delay), self.squares(other)
        both = np.isfinite(own + theirs)
        enough = both.sum() >= max(_FEWEST, 0.25 * np.isfinite(theirs).sum())
        return own[both].sum() / theirs[both].sum() if enough and theirs[both].any() else math.nan

    def beats(self, delay: int, other: int) -> bool:
        gain = self.squares(other) - self.squares(delay)
        both = np.isfinite(gain)
        stretch = np.unique(self._rows[0, both] // _STRETCH, return_inverse=True)[1]
        sums, counts = np.bincount(stretch, gain[both]), np.bincount(stretch)
        if len(sums) < 8 or not self.ratio(delay, other) < 1 - _WORTH:
            return False
        error = math.sqrt(((sums - counts * sums.sum() / counts.sum()) ** 2).sum())
        return bool(sums.sum() > _SURE * error)


def _smoothed(values: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """Along the track, without spikes. Noise hides the delay, and smoothing does not move it."""
    level = (
        np.interp(np.arange(len(values)), np.flatnonzero(usable), values[usable])
        if usable.any()
        else values
    )
    return np.where(usable, uniform_filter1d(median_filter(level, 3), 3), np.nan)
