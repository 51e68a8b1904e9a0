"""The last few steps to a minimum, by Newton's method with a borrowed curvature.

From near the minimum, and with about the right curvature H, three or four gradients g are enough.
Each step s = -H^-1 g also corrects H, by the formula of BFGS. With y the change in g,

    H += y y' / (s·y) - (H s)(H s)' / (s'H s)
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

Objective = Callable[[Sequence[np.ndarray]], np.ndarray]
"""Gives the value at each of these points, or infinity. It may work on them side by side."""

SLOPE_STEP = 1e-6
"""The step of the differences that measure a gradient. Rounding would spoil a much smaller one,
and curvature a much larger one."""
# Second differences lose twice the digits, and so need a longer step.
_CURVATURE_STEP = 1e-2
# A descent that needs more steps than this did not start near the minimum.
_FEW_STEPS = 4
# This only bounds the cost of a descent that does not settle.
_MOST_STEPS = 12
# The quadratic holds only nearby, so no coordinate moves farther than this in a step.
_LONGEST_STEP = 1.0


def nudges(point: np.ndarray, highs: np.ndarray, size: float, room: float = 1) -> np.ndarray:
    """A step of this size along each coordinate, backwards if `room` of them would pass a bound."""
    return np.diag(np.where(point + room * size <= highs, size, -size))


def curvature_at(objective: Objective, point: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """The second derivatives, by forward differences. They are not finite if some value is not."""
    steps = nudges(point, bounds[:, 1], _CURVATURE_STEP, room=2)
    first, second = np.triu_indices(len(point))
    values = objective([point, *(point + steps), *(point + steps[first] + steps[second])])
    at_point, after_one, after_two = np.split(values, [1, 1 + len(point)])
    curvature = np.empty(steps.shape)
    with np.errstate(invalid="ignore"):
        curvature[first, second] = after_two - after_one[first] - after_one[second] + at_point
    curvature[second, first] = curvature[first, second]
    return curvature / np.outer(steps.diagonal(), steps.diagonal())


def descend(
    objective: Objective,
    start: np.ndarray,
    curvature: np.ndarray,
    bounds: np.ndarray,
    tolerance: float,
) -> bool:
    """Steps downhill until a step would gain under `tolerance`, and tells if that took only a few.

    The objective must keep the best point itself. `bounds` has each coordinate's low and high.
    """
    if not np.isfinite(curvature).all():
        return False
    eigenvalues, eigenvectors = np.linalg.eigh(curvature)
    # A step leads downhill only if the curvature is positive in every direction.
    positive = np.maximum(np.abs(eigenvalues), tolerance)
    curvature = (eigenvectors * positive) @ eigenvectors.T

    point = start
    value, slopes = _value_and_slopes(objective, point, bounds)
    for step_count in range(_MOST_STEPS):
        if not np.isfinite(slopes).all():
            return False
        step = _newton_step(point, slopes, curvature, bounds)
        if -slopes @ step / 2 < tolerance:
            return step_count <= _FEW_STEPS
        step /= max(np.abs(step).max() / _LONGEST_STEP, 1)
        trial = np.clip(point + step, *bounds.T)
        trial_value, trial_slopes = _value_and_slopes(objective, trial, bounds)
        if not trial_value < value:
            return False
        curvature = _corrected(curvature, trial - point, trial_slopes - slopes)
        point, value, slopes = trial, trial_value, trial_slopes
    return False


def _value_and_slopes(
    objective: Objective, point: np.ndarray, bounds: np.ndarray
) -> tuple[float, np.ndarray]:
    nudged = point + nudges(point, bounds[:, 1], SLOPE_STEP)
    values = objective([point, *nudged])
    with np.errstate(invalid="ignore"):
        return values[0], (values[1:] - values[0]) / (nudged.diagonal() - point)


def _newton_step(
    point: np.ndarray, slopes: np.ndarray, curvature: np.ndarray, bounds: np.ndarray
) -> np.ndarray:
    """`-H^-1 g`, among the coordinates that their slope does not press against a bound."""
    lows, highs = bounds.T
    is_free = np.where(slopes > 0, point > lows, point < highs)
    step = np.zeros(len(point))
    if is_free.any():
        step[is_free] = -np.linalg.solve(curvature[np.ix_(is_free, is_free)], slopes[is_free])
    return step


def _corrected(curvature: np.ndarray, s: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The curvature by the formula of BFGS, or as it was if the slope did not rise."""
    if not 0 < s @ y < np.inf:
        return curvature
    Hs = curvature @ s
    return curvature + np.outer(y, y) / (s @ y) - np.outer(Hs, Hs) / (s @ Hs)
