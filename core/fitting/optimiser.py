"""A global search for the minimum over a few bounded parameters, with no starting values.

It scans a coarse grid and polishes the best points, by L-BFGS-B. Then it scans each rugged
parameter finely through the best point, and polishes any other local minimum on that line. The
spherical family's likelihood usually has several.

Where the objective is slow and has a quick likeness, the search is made on that. A second
optimiser then only has to `follow` it.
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

from ..progress import Progress, map_in_threads, stage
from .newton import SLOPE_STEP, curvature_at, descend, nudges

# A polish sees the objective cut off at this height above its start, in typical slopes. L-BFGS-B
# needs a finite value even where a model has no likelihood.
_HIGHEST_RISE = 1e3
# These two bound the cost of a polish that does not converge. Lower ones would cut good ones short.
_MOST_ITERATIONS = 100
_MOST_LINE_SEARCH_STEPS = 12
# Two minima are the same one unless some coordinate differs by this much.
_DISTINCT_MINIMA = 0.5
# The progress bar is half full after so many evaluations for each coordinate. No result uses it.
_USUAL_CALLS_PER_COORDINATE = 40


class _Converged(Exception):
    """Ends a polish. Before scipy 1.11, a callback has no other way to."""


@dataclass(frozen=True)
class SearchCoordinate:
    """One coordinate of the search, in a unit such that a step of 1 is a large change."""

    low: float
    high: float
    coarse: Sequence[float]
    """Its values on the coarse grid."""
    fine: Sequence[float] = ()
    """The values of its fine scan, if it needs one."""


@dataclass(frozen=True)
class Effort:
    """How hard a search tries."""

    grid_points: int
    """The most points of the coarse grid to try. A larger grid is sampled at random."""
    polish_count: int
    """How many of the grid's best points, and of a fine scan's local minima, are polished."""
    tolerance: float
    """A polish ends when a step lowers the objective by less than about this."""
    rival_margin: float
    """A local minimum this much above the best, before polishing, is not tried."""
    typical_slope: float = 1.0
    """The objective's typical slope in one coordinate, which sizes a polish's first step."""
    local_minima_only: bool = False
    """Whether to skip a grid point beside a better one, which would lead to the same minimum."""


class Optimiser:
    """One search. Each of its methods may improve `best`, the lowest point tried so far.

    If it is `threaded`, points that do not depend on each other are tried side by side.
    """

    def __init__(
        self,
        objective: Callable[[np.ndarray], float],
        coordinates: Sequence[SearchCoordinate],
        effort: Effort,
        progress: Progress = None,
        threaded: bool = False,
    ) -> None:
        self._objective = objective
        self._threaded = threaded
        self._coordinates = coordinates
        self._effort = effort
        self._progress = progress
        bounds = [(coordinate.low, coordinate.high) for coordinate in coordinates]
        self._bounds = np.array(bounds).reshape(-1, 2)
        self._calls = 0
        self.best = self._clipped([coordinate.coarse[0] for coordinate in coordinates])
        self._best_value = math.inf
        self._minima: list[tuple[float, np.ndarray]] = []
        """The value and the point at which each polish ended."""

    def follow(self, guide: Optimiser) -> bool:
        """Descends from the minima that were found for a likeness of this objective.

        It tells whether each was near a minimum of this one. If not, the likeness was a poor one.
        """
        starts = guide._distinct_minima()
        # The likeness may rank them otherwise.
        values = self._evaluate(starts)
        were_near = True
        for index in np.argsort(values, kind="stable")[: self._effort.polish_count]:
            if values[index] > values.min() + self._effort.rival_margin:
                break
            start = starts[index]
            curvature = curvature_at(guide._evaluate, start, self._bounds)
            tolerance = self._effort.tolerance
            were_near &= descend(self._evaluate, start, curvature, self._bounds, tolerance)
        return were_near

    def _distinct_minima(self) -> list[np.ndarray]:
        """The best point, and the other minima that polishes have come to."""
        distinct = [self.best]
        for _, point in sorted(self._minima, key=lambda minimum: minimum[0]):
            if np.abs(point - distinct).max(axis=1).min() > _DISTINCT_MINIMA:
                distinct.append(point)
        return distinct

    def scan_grid(self) -> None:
        """Tries the coarse grid, or a seeded sample of it, and polishes the best points."""
        sizes = [len(coordinate.coarse) for coordinate in self._coordinates]
        if math.prod(sizes) <= self._effort.grid_points:
            cells = list(itertools.product(*(range(size) for size in sizes)))
        else:
            rng = np.random.default_rng(0)
            cells = rng.integers(0, sizes, (self._effort.grid_points, len(sizes))).tolist()
        points = [
            [coordinate.coarse[index] for coordinate, index in zip(self._coordinates, cell)]
            for cell in cells
        ]
        self.try_points(points, np.array(cells))

    def try_points(
        self, points: Sequence[Sequence[float] | np.ndarray], cells: np.ndarray | None = None
    ) -> None:
        """Tries these points, and polishes the best few. `cells` are their indices on a grid."""
        clipped = [self._clipped(point) for point in points]
        values = self._evaluate(clipped)
        order = np.argsort(values, kind="stable")
        if cells is not None and self._effort.local_minima_only:
            adjacent = np.abs(cells[order, None] - cells[order]).max(axis=2, initial=0) <= 1
            beside_a_better = np.tril(adjacent, -1).any(axis=1)
            order = order[~beside_a_better]
        for index in order[: self._effort.polish_count]:
            self._polish(clipped[index], values[index])

    def scan_lines(self) -> None:
        """Runs the fine scan of each coordinate that has one, through the best point."""
        for index, coordinate in enumerate(self._coordinates):
            if len(coordinate.fine):
                self._scan_line(index, coordinate)

    def _scan_line(self, index: int, coordinate: SearchCoordinate) -> None:
        """Varies one coordinate of the best point, and polishes the other local minima."""
        current = self.best[index]
        line = np.unique(np.clip([*coordinate.fine, current], coordinate.low, coordinate.high))
        points = np.tile(self.best, (len(line), 1))
        points[:, index] = line
        values = self._evaluate(list(points))

        padded = np.r_[math.inf, values, math.inf]
        is_minimum = (values < padded[:-2]) & (values <= padded[2:])
        is_promising = values < self._best_value + self._effort.rival_margin
        rivals = np.flatnonzero(is_minimum & (line != current) & is_promising)
        for rival in rivals[np.argsort(values[rivals])][: self._effort.polish_count]:
            # The first step is well under the scan's spacing, so as to stay in this valley.
            self._polish(points[rival], values[rival], first_step=np.diff(line).max() / 4)

    def _polish(self, start: np.ndarray, start_value: float, first_step: float = 1.0) -> None:
        """Descends from `start` to the nearest local minimum."""
        if not len(start) or not math.isfinite(start_value):
            return

        # L-BFGS-B's first step is as long as the gradient, and its tolerance is relative. Measuring
        # from the start makes the tolerance absolute, and the result free of the data's units.
        unit = self._effort.typical_slope / first_step
        tried = [(start_value, start)]

        def rise_and_slopes(point: np.ndarray) -> tuple[float, np.ndarray]:
            nudged = point + nudges(point, self._bounds[:, 1], SLOPE_STEP)
            values = self._evaluate([point, *nudged])
            tried.append((values[0], point.copy()))
            rises = np.minimum((values - start_value) / unit, _HIGHEST_RISE)
            return rises[0], (rises[1:] - rises[0]) / (nudged.diagonal() - point)

        previous = start.copy()

        # Far below the difference that measures the slope, steps only shrink until one rounds to
        # nothing. The Fortran code then prints "ascent direction", which no option silences.
        def stop_if_stalled(point: np.ndarray) -> None:
            if np.abs(point - previous).max() < SLOPE_STEP / 10:
                raise _Converged
            previous[:] = point

        tolerance = self._effort.tolerance / unit
        options = {
            "ftol": tolerance,
            "gtol": tolerance,
            "maxiter": _MOST_ITERATIONS,
            "maxls": _MOST_LINE_SEARCH_STEPS,
        }
        # The result is not needed, since `_evaluate` keeps the best point.
        with contextlib.suppress(_Converged):
            minimize(
                rise_and_slopes,
                start,
                jac=True,
                method="L-BFGS-B",
                bounds=self._bounds,
                callback=stop_if_stalled,
                options=options,
            )
        self._minima.append(min(tried, key=lambda value_and_point: value_and_point[0]))

    def _evaluate(self, points: Sequence[np.ndarray]) -> np.ndarray:
        """The objective at each point, or infinity where it is not finite. The best is kept."""
        # The number of calls is not known beforehand, so the bar only ever nears its end.
        usual_calls = _USUAL_CALLS_PER_COORDINATE * (len(self._coordinates) + 1)
        before = self._calls / (self._calls + usual_calls)
        self._calls += len(points)
        progress = stage(self._progress, before, self._calls / (self._calls + usual_calls))
        values = np.array(list(map_in_threads(self._objective, points, progress, self._threaded)))
        values[~np.isfinite(values)] = math.inf
        lowest = int(values.argmin())
        if values[lowest] < self._best_value:
            self.best = points[lowest].copy()
            self._best_value = values[lowest]
        return values

    def _clipped(self, point: Sequence[float] | np.ndarray) -> np.ndarray:
        lows, highs = self._bounds.T
        return np.clip(np.array(point, float), lows, highs)
