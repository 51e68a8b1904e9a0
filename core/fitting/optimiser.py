"""A global search over a few bounded parameters, with no starting values.

It scans a coarse grid, polishes the best points, then scans each rugged parameter finely through
the optimum and polishes any rival peak. The spherical likelihood usually has several.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.optimize import minimize

from ..progress import Progress, advance

_PENALTY = 1e3
_DIFFERENCE = 1e-6


class _Settled(Exception):
    """Ends a polish. Before scipy 1.11, a callback has no other way to."""


@dataclass(frozen=True)
class SearchCoordinate:
    """One coordinate of the search, scaled so that a step of 1 is a large change."""

    low: float
    high: float
    coarse: Sequence[float]
    fine: Sequence[float] = ()


@dataclass(frozen=True)
class Effort:
    grid_points: int
    polished: int
    """How many of the grid's best points, and of a fine scan's peaks, are polished."""
    tolerance: float
    rival_margin: float
    """A peak this much worse than the best, before polishing, is not tried."""
    scale: float = 1.0
    """The objective's typical slope along an axis."""
    peaks_only: bool = False


class Optimiser:
    def __init__(
        self,
        objective: Callable[[np.ndarray], float],
        axes: Sequence[SearchCoordinate],
        effort: Effort,
        progress: Progress = None,
    ) -> None:
        self._objective, self.axes, self.effort, self._progress = objective, axes, effort, progress
        self._bounds = np.array([(axis.low, axis.high) for axis in axes]).reshape(-1, 2)
        self._calls = 0
        self.best = self._clipped([axis.coarse[0] for axis in axes])
        self.lowest = math.inf

    def value(self, point: np.ndarray) -> float:
        """The objective, remembering the best point seen."""
        # The number of calls is not known beforehand, so the bar only ever nears its end.
        self._calls += 1
        advance(self._progress, self._calls / (self._calls + 40 * (len(self.axes) + 1)))
        value = self._objective(point)
        if value < self.lowest:
            self.best, self.lowest = point.copy(), value
        return value if math.isfinite(value) else math.inf

    def scan_grid(self) -> None:
        sizes = [len(axis.coarse) for axis in self.axes]
        if math.prod(sizes) <= self.effort.grid_points:
            picks = list(itertools.product(*map(range, sizes)))
        else:
            picks = (
                np.random.default_rng(0)
                .integers(0, sizes, (self.effort.grid_points, len(sizes)))
                .tolist()
            )
        points = [[axis.coarse[i] for axis, i in zip(self.axes, pick)] for pick in picks]
        self.try_points(points, np.array(picks))

    def try_points(
        self, points: Sequence[Sequence[float] | np.ndarray], places: np.ndarray | None = None
    ) -> None:
        """Polishes the best few. Given their `places` on a grid, it skips those beside a better
        one, which would only climb the same peak."""
        clipped = [self._clipped(point) for point in points]
        values = [self.value(point) for point in clipped]
        order = np.argsort(values, kind="stable")
        if places is not None and self.effort.peaks_only:
            beside = np.abs(places[order, None] - places[order]).max(axis=2, initial=0) <= 1
            order = order[~np.tril(beside, -1).any(axis=1)]
        for index in order[: self.effort.polished]:
            self._polish(clipped[index], values[index])

    def scan_lines(self) -> None:
        for index, axis in enumerate(self.axes):
            if not len(axis.fine):
                continue
            line = np.unique(np.clip([*axis.fine, self.best[index]], axis.low, axis.high))
            points, own = np.tile(self.best, (len(line), 1)), self.best[index]
            points[:, index] = line
            values = np.array([self.value(point) for point in points])
            padded = np.r_[math.inf, values, math.inf]
            peaks = (values < padded[:-2]) & (values <= padded[2:]) & (line != own)
            rivals = np.flatnonzero(peaks & (values < self.lowest + self.effort.rival_margin))
            for rival in rivals[np.argsort(values[rivals])][: self.effort.polished]:
                self._polish(points[rival], values[rival], np.diff(line).max() / 4)

    def _polish(self, start: np.ndarray, level: float, first_step: float = 1.0) -> None:
        if not len(start) or not math.isfinite(level):
            return

        # L-BFGS-B's first step is as long as the gradient, and its tolerance is relative. Measuring
        # from the start makes the tolerance absolute, and the result free of the data's units.
        scale = self.effort.scale / first_step

        def scaled(point: np.ndarray) -> float:
            return min((self.value(point) - level) / scale, _PENALTY)

        last = start.copy()

        # Far below the difference that measures the slope, steps only shrink until one rounds to
        # nothing. The Fortran code then prints "ascent direction", which no option silences.
        def moved(point: np.ndarray) -> None:
            if np.abs(point - last).max() < _DIFFERENCE / 10:
                raise _Settled
            last[:] = point

        tolerance = self.effort.tolerance / scale
        options = {"ftol": tolerance, "gtol": tolerance, "maxiter": 100, "maxls": 12}
        with contextlib.suppress(_Settled):
            minimize(
                scaled,
                start,
                method="L-BFGS-B",
                bounds=self._bounds,
                callback=moved,
                options={**options, "eps": _DIFFERENCE},
            )

    def _clipped(self, point: Sequence[float] | np.ndarray) -> np.ndarray:
        return np.clip(np.array(point, float), *self._bounds.T)
