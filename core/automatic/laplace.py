"""The Laplace approximation: the normal curve that matches a posterior near its mode.

Slopes and curvatures are measured across its own width, and not over a tiny step. That
rides over the ripples of a spherical model's likelihood, and serves 30 samples as well as 30,000.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Callable

import numpy as np

_MOST_STEPS = 8
# A point without a likelihood counts as this far below the mode.
_CLIFF = 50.0


@dataclass(frozen=True, eq=False)
class Laplace:
    mode: np.ndarray
    axes: np.ndarray
    """Its columns are one standard deviation along each principal axis."""
    log_density: float

    @property
    def log_volume(self) -> float:
        """Of the box that the axes span."""
        return float(np.linalg.slogdet(self.axes)[1]) if len(self.mode) else 0.0


def posterior_mode(
    log_density: Callable[[np.ndarray], float],
    start: np.ndarray,
    axes: np.ndarray,
    needed: float = -math.inf,
) -> Laplace:
    """By Newton's method. The prior is the standard normal, so no posterior is taken to be wider
    than 1. It gives up on one that will not reach the `needed` log density."""
    laplace = Laplace(start, axes, log_density(start))
    for _ in range(_MOST_STEPS if len(start) and math.isfinite(laplace.log_density) else 0):
        slope, curvature, best = _measured(log_density, laplace)
        values, vectors = np.linalg.eigh(curvature)
        axes = _oriented(vectors) / np.sqrt(np.maximum(values, 1))
        move = axes @ (axes.T @ slope)
        move /= max(float(np.linalg.norm(move)), 1)
        for share in (1, 0.4, 0.1):
            trial = laplace.mode + share * move
            best = max(best, (log_density(trial), trial), key=lambda pair: pair[0])
            if best[1] is trial:
                break
        resized = np.abs(np.log(np.linalg.svd(np.linalg.solve(laplace.axes, axes))[1])).max()
        gain, laplace = best[0] - laplace.log_density, Laplace(best[1], axes, best[0])
        if (gain < 0.5 and resized < 0.9) or laplace.log_density + 3 * gain + 2 < needed:
            break
    return laplace


def _measured(
    log_density: Callable[[np.ndarray], float], laplace: Laplace
) -> tuple[np.ndarray, np.ndarray, tuple[float, np.ndarray]]:
    """The slope and the downward curvature, by differences along the axes; and the best point."""
    seen = [(laplace.log_density, laplace.mode)]

    def rise(step: np.ndarray) -> float:
        seen.append((log_density(laplace.mode + step), laplace.mode + step))
        return seen[-1][0] - laplace.log_density if math.isfinite(seen[-1][0]) else -_CLIFF

    steps = laplace.axes.T
    ahead, behind = (np.array([rise(way * step) for step in steps]) for way in (1, -1))
    curvature = np.diag(-(ahead + behind))
    for i, j in itertools.combinations(range(len(steps)), 2):
        curvature[i, j] = curvature[j, i] = ahead[i] + ahead[j] - rise(steps[i] + steps[j])
    back = np.linalg.inv(laplace.axes)
    best = max(seen, key=lambda pair: pair[0])
    return back.T @ (ahead - behind) / 2, back.T @ curvature @ back, best


def _oriented(vectors: np.ndarray) -> np.ndarray:
    """LAPACK may return either sign, and results must not depend on which."""
    return vectors * np.where(np.sqrt(np.arange(1, len(vectors) + 1)) @ vectors < 0, -1, 1)
