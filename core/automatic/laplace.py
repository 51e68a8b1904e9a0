"""The normal curve that matches a smooth hill near its top, in a few dozen evaluations.

Slopes and curvatures are measured across the hill's own width, and not over a tiny step. That
rides over the ripples of a spherical model's likelihood, and serves 30 samples as well as 30,000.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Callable

import numpy as np

_MOST_STEPS = 8
# A point without a likelihood counts as this far below the centre.
_CLIFF = 50.0


@dataclass(frozen=True, eq=False)
class Hill:
    centre: np.ndarray
    axes: np.ndarray
    """Its columns are one standard deviation along each principal axis."""
    height: float

    @property
    def log_volume(self) -> float:
        """Of the box that the axes span."""
        return float(np.linalg.slogdet(self.axes)[1]) if len(self.centre) else 0.0


def climb(
    height: Callable[[np.ndarray], float],
    start: np.ndarray,
    axes: np.ndarray,
    needed: float = -math.inf,
) -> Hill:
    """By Newton's method. `height` is a log density whose prior is the standard normal, so no hill
    is taken to be wider than 1. It gives up on one that will not reach the `needed` height."""
    hill = Hill(start, axes, height(start))
    for _ in range(_MOST_STEPS if len(start) and math.isfinite(hill.height) else 0):
        slope, curvature, best = _measured(height, hill)
        values, vectors = np.linalg.eigh(curvature)
        axes = _oriented(vectors) / np.sqrt(np.maximum(values, 1))
        move = axes @ (axes.T @ slope)
        move /= max(float(np.linalg.norm(move)), 1)
        for share in (1, 0.4, 0.1):
            trial = hill.centre + share * move
            best = max(best, (height(trial), trial), key=lambda pair: pair[0])
            if best[1] is trial:
                break
        resized = np.abs(np.log(np.linalg.svd(np.linalg.solve(hill.axes, axes))[1])).max()
        gain, hill = best[0] - hill.height, Hill(best[1], axes, best[0])
        if (gain < 0.5 and resized < 0.9) or hill.height + 3 * gain + 2 < needed:
            break
    return hill


def _measured(
    height: Callable[[np.ndarray], float], hill: Hill
) -> tuple[np.ndarray, np.ndarray, tuple[float, np.ndarray]]:
    """The slope and the downward curvature, by differences along the axes; and the best point."""
    seen = [(hill.height, hill.centre)]

    def rise(step: np.ndarray) -> float:
        seen.append((height(hill.centre + step), hill.centre + step))
        return seen[-1][0] - hill.height if math.isfinite(seen[-1][0]) else -_CLIFF

    steps = hill.axes.T
    ahead, behind = (np.array([rise(way * step) for step in steps]) for way in (1, -1))
    curvature = np.diag(-(ahead + behind))
    for i, j in itertools.combinations(range(len(steps)), 2):
        curvature[i, j] = curvature[j, i] = ahead[i] + ahead[j] - rise(steps[i] + steps[j])
    back = np.linalg.inv(hill.axes)
    best = max(seen, key=lambda pair: pair[0])
    return back.T @ (ahead - behind) / 2, back.T @ curvature @ back, best


def _oriented(vectors: np.ndarray) -> np.ndarray:
    """LAPACK may return either sign, and results must not depend on which."""
    return vectors * np.where(np.sqrt(np.arange(1, len(vectors) + 1)) @ vectors < 0, -1, 1)
