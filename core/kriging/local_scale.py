"""The local variance: scales kriging errors by what the samples nearby show.

One variogram gives calm and rough ground the same variance. With the leave-one-out z-scores z of
the samples in a window, and their weights w, from `nearby_errors.py`, a target's error is scaled by

    s     = mean sqrt(1 + 3 doubt)
    mean  = (prior + sum(w |z|) / sqrt(2 / pi)) / (prior + sum(w))
    doubt = (pi / 2 - 1) sum(w²) / (prior + sum(w))²

The mean of |z| is steadier than that of z², since real errors have heavy tails. `doubt` is its
relative variance, and to first order the posterior mean of a variance is larger by three times
that.

With windows in space and along depth or time, it is scaled by each one's s. The prediction stays.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..geometry.layout import SPACE
from ..linalg.bilinear import bilinear
from ..model.random_function import RandomFunction
from ..model.variance_window import VarianceWindow
from ..progress import chunks
from ..samples.locations import Locations
from ..samples.samples import Samples
from .nearby_errors import ErrorsAlongAxis, ErrorsInSpace
from .z_scores import ZScores

# The lattice has so many steps across a window's usual reach. More would follow the formula more
# closely, and their square sets the time.
_STEPS_IN_REACH = 4
# It goes so many steps past the samples, where s is on its way back to 1.
_MARGIN_STEPS = 5
# Clustered samples would ask for a vast lattice. Its nodes times their neighbours are held to this
# many for each place, or to the second number if that is more.
_LOOKUPS_PER_PLACE = 40
_FEWEST_LOOKUPS = 100_000
# A window's usual reach is the median of about so many.
_REACHES_TRIED = 100
# A thick layer is cut into this many parts at most.
_MOST_POSITIONS = 400
# So many samples are left out together. Each has a row for its block and for its window.
_LEFT_OUT_AT_ONCE = 4096


def errors_near(samples: Samples, z_scores: ZScores, of: str) -> ErrorsInSpace | ErrorsAlongAxis:
    """What sums the z-scores in space, or along this axis."""
    if of == SPACE:
        return ErrorsInSpace(samples, z_scores)
    return ErrorsAlongAxis(samples, z_scores, of)


class LocalScale:
    """The scale s of the errors, for samples and a random function with local variance."""

    def __init__(self, samples: Samples, function: RandomFunction) -> None:
        self._samples = samples
        self._z_scores = ZScores(samples, function)
        self._windows = {
            window: errors_near(samples, self._z_scores, window.of)
            for window in function.local_variance
        }

    def at(self, locations: Locations) -> np.ndarray:
        """The scale at each location. A block has the mean of its points'."""
        scale = np.ones(len(locations))
        for window, errors in self._windows.items():
            if isinstance(errors, ErrorsInSpace):
                scale *= self._in_space(locations, self._lattices[window])
            else:
                scale *= self._along_axis(locations, errors, window)
        return scale

    def left_out(self, rows: np.ndarray) -> np.ndarray:
        """The scale at each of these samples, in which its own value has no part."""
        scales = np.ones(len(rows))
        by_block = np.argsort(self._z_scores.block_of[rows], kind="stable")
        for batch in chunks(len(rows), _LEFT_OUT_AT_ONCE):
            asked = by_block[batch]
            influence = self._z_scores.influence_of(rows[asked])
            for window, errors in self._windows.items():
                [sums] = errors.around_left_out(rows[asked], influence, [window.size])
                scales[asked] *= sums.scale(window.prior)
        return scales

    @cached_property
    def _lattices(self) -> dict[VarianceWindow, _Lattice]:
        return {
            window: _Lattice(errors, window, self._samples)
            for window, errors in self._windows.items()
            if isinstance(errors, ErrorsInSpace)
        }

    @staticmethod
    def _in_space(locations: Locations, lattice: _Lattice) -> np.ndarray:
        if locations.offsets is None:
            return lattice.at(locations.xy)
        offsets_by_point = np.moveaxis(locations.offsets, -2, 0)
        total = sum(lattice.at(locations.xy + offsets) for offsets in offsets_by_point)
        return np.asarray(total) / len(offsets_by_point)

    def _along_axis(
        self, locations: Locations, errors: ErrorsAlongAxis, window: VarianceWindow
    ) -> np.ndarray:
        """The scale of each location's layer or time."""
        axes = self._samples.domain.axes
        index = [axis.of for axis in axes].index(window.of)
        starts, ends = np.nan_to_num(axes[index].coordinates(locations.levels.axes[index]))
        if not len(starts):
            return starts
        if (starts == starts[0]).all() and (ends == ends[0]).all():
            # The cells of a band share their level.
            starts = starts[:1]
            ends = ends[:1]
        return _interval_scales(errors, window, starts, ends)


def _interval_scales(
    errors: ErrorsAlongAxis, window: VarianceWindow, starts: np.ndarray, ends: np.ndarray
) -> np.ndarray:
    """The root mean square of s over each interval, in parts about as long as the window."""
    counts = np.clip(np.rint((ends - starts) / window.size), 1, _MOST_POSITIONS).astype(int)
    interval = np.repeat(np.arange(len(counts)), counts)
    part = np.arange(len(interval)) - (np.cumsum(counts) - counts)[interval]
    positions = starts[interval] + (part + 0.5) * ((ends - starts) / counts)[interval]
    scales = errors.around(positions, window.size).scale(window.prior)
    return np.sqrt(np.bincount(interval, scales**2) / counts)


class _Lattice:
    """The scale in space: worked out at the nodes of a lattice, and bilinear between them.

    Looking up each cell's neighbours would take longer than kriging it. The lattice depends on the
    samples alone, and turns with them, so a map has no seams. One step past its edge, s is 1.
    """

    def __init__(self, errors: ErrorsInSpace, window: VarianceWindow, samples: Samples) -> None:
        self._centre = samples.centre
        angle = math.radians(samples.axis)
        self._axes = np.array(
            [[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]
        )
        """The lattice's two directions, as rows."""
        turned = (errors.xy - self._centre) @ self._axes.T
        low = turned.min(axis=0)
        sides = np.ptp(turned, axis=0)
        self._step = _lattice_step(errors, window, sides)
        shape = np.ceil(sides / self._step).astype(int) + 1 + 2 * _MARGIN_STEPS
        self._first_node = low + (sides - (shape - 1) * self._step) / 2

        steps = np.indices(shape).reshape(2, -1).T
        nodes = self._centre + (self._first_node + steps * self._step) @ self._axes
        scales = errors.around(nodes, window.size).scale(window.prior)
        self._scales = np.pad(scales.reshape(shape), 1, constant_values=1)

    def at(self, xy: np.ndarray) -> np.ndarray:
        turned = self._axes @ (xy - self._centre).T
        steps = (turned - self._first_node[:, None]) / self._step
        # The ring of ones is node 0. A place without coordinates has no prediction to scale.
        return bilinear(self._scales, np.nan_to_num(steps + 1))


def _lattice_step(errors: ErrorsInSpace, window: VarianceWindow, sides: Sequence[float]) -> float:
    """A quarter of the window's usual reach, or more if the lattice would be too large."""
    places = errors.xy
    reaches = errors.reach(places[:: len(places) // _REACHES_TRIED + 1], window.size)
    most_nodes = max(_LOOKUPS_PER_PLACE * len(places), _FEWEST_LOOKUPS) / window.size
    width, height = sides
    # The second is for samples along one line.
    least_step = max(math.sqrt(width * height / most_nodes), max(sides) / most_nodes)
    return max(float(np.median(reaches)) / _STEPS_IN_REACH, least_step) or 1.0
