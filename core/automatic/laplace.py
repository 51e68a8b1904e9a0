"""The Laplace approximation: the normal density that matches a posterior near its mode.

With C the downward curvature of the log density there, and `axes @ axes.T = C^-1`,

    log_density(s) ≈ log_density(mode) - (s - mode)' C (s - mode) / 2

In d dimensions, the integral of the density is then `density(mode) |det axes| (2 pi)^(d / 2)`.

Slopes and curvatures are measured across the posterior's own width, and not over a tiny step. That
rides over the ripples of a spherical model's likelihood, and serves 30 samples as well as 30,000.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable, NamedTuple

import numpy as np

LogDensities = Callable[[Sequence[np.ndarray]], Sequence[float]]
"""Gives the log posterior density at each point, or minus infinity where there is no likelihood.
It gets as many at once as can be, so that it may work on them side by side."""

# This bounds the cost of a search that does not settle. A step takes about d (d + 3) / 2 densities.
_MOST_STEPS = 8
# Each of Newton's steps is tried at these fractions of its length, until one is an improvement.
_STEP_FRACTIONS = (1, 0.4, 0.1)
# A point without a likelihood counts as this far below the mode. Much less would not turn the
# search away, and much more would shrink the axes to nothing.
_DROP_WITHOUT_LIKELIHOOD = 50.0
# The search has settled when a step gains less than this in log density, which is the fall at one
# standard deviation from the mode. A lower limit would take more steps.
_SETTLED_GAIN = 0.5
# It also needs the log of every width to have changed by less than this. Otherwise the curvature
# was measured over the wrong distance.
_SETTLED_LOG_RESIZE = 0.9
# A search is expected to gain at most this many times its last step's gain, and then the margin.
# Lower values would give up sooner, also on some that would have got there.
_REMAINING_GAIN_FACTOR = 3
_REMAINING_GAIN_MARGIN = 2


@dataclass(frozen=True, eq=False)
class Laplace:
    """A normal approximation to a posterior of d parameters."""

    mode: np.ndarray
    axes: np.ndarray
    """(d, d): each column is one standard deviation along a principal axis."""
    log_density: float
    """The log posterior density at the mode."""

    @property
    def log_volume(self) -> float:
        """`log |det axes|`: the log of the volume of the box that the axes span."""
        return float(np.linalg.slogdet(self.axes)[1]) if len(self.mode) else 0.0


class _EvaluatedPoint(NamedTuple):
    """A point, with the log density there."""

    point: np.ndarray
    log_density: float


def posterior_mode(
    log_densities: LogDensities,
    start: np.ndarray,
    axes: np.ndarray,
    give_up_below: float = -math.inf,
) -> Laplace:
    """Finds the mode and the curvature there by Newton's method, from a guess at both.

    The prior must be the standard normal: no posterior is taken to be wider than 1, and no step is
    longer. The search ends early if the log density looks set to stay under `give_up_below`.
    """
    laplace = Laplace(start, axes, log_densities([start])[0])
    if not len(start) or not math.isfinite(laplace.log_density):
        return laplace
    for _ in range(_MOST_STEPS):
        previous = laplace
        laplace = _newton_step(log_densities, previous)
        gain = laplace.log_density - previous.log_density
        settled = gain < _SETTLED_GAIN and _log_resize(previous, laplace) < _SETTLED_LOG_RESIZE
        best_hope = laplace.log_density + _REMAINING_GAIN_FACTOR * gain + _REMAINING_GAIN_MARGIN
        if settled or best_hope < give_up_below:
            break
    return laplace


def _newton_step(log_densities: LogDensities, laplace: Laplace) -> Laplace:
    """The next approximation: with newly measured axes, at the best point that was tried."""
    gradient, curvature, best = _differences(log_densities, laplace)
    eigenvalues, eigenvectors = np.linalg.eigh(curvature)
    axes = _with_fixed_signs(eigenvectors) / np.sqrt(np.maximum(eigenvalues, 1))
    # C^-1 gradient, cut to a length of 1.
    step = axes @ (axes.T @ gradient)
    step /= max(float(np.linalg.norm(step)), 1)
    for fraction in _STEP_FRACTIONS:
        trial = laplace.mode + fraction * step
        [trial_log_density] = log_densities([trial])
        if trial_log_density > best.log_density:
            return Laplace(trial, axes, trial_log_density)
    return Laplace(best.point, axes, best.log_density)


def _differences(
    log_densities: LogDensities, laplace: Laplace
) -> tuple[np.ndarray, np.ndarray, _EvaluatedPoint]:
    """The gradient and the downward curvature at the present mode, and the best point tried.

    Let rise(a) be the change in log density over the step a, and a_i the axes. In units of those,

        slope_i      = (rise(a_i) - rise(-a_i)) / 2
        curvature_ii = -(rise(a_i) + rise(-a_i))
        curvature_ij = rise(a_i) + rise(a_j) - rise(a_i + a_j)
    """
    d = len(laplace.mode)
    steps = laplace.axes.T
    first, second = np.triu_indices(d, 1)
    points = laplace.mode + np.vstack([steps, -steps, steps[first] + steps[second]])
    values = np.array(log_densities(list(points)))
    rises = np.where(np.isfinite(values), values - laplace.log_density, -_DROP_WITHOUT_LIKELIHOOD)
    ahead, behind, across = np.split(rises, [d, 2 * d])
    curvature = np.diag(-(ahead + behind))
    curvature[first, second] = ahead[first] + ahead[second] - across
    curvature[second, first] = curvature[first, second]

    # Back from units of the axes to those of the parameters.
    inverse_axes = np.linalg.inv(laplace.axes)
    gradient = inverse_axes.T @ (ahead - behind) / 2
    best = _EvaluatedPoint(laplace.mode, laplace.log_density)
    if rises.max() > 0:
        best = _EvaluatedPoint(points[rises.argmax()], values[rises.argmax()])
    return gradient, inverse_axes.T @ curvature @ inverse_axes, best


def _log_resize(before: Laplace, after: Laplace) -> float:
    """The largest change, in any direction, in the log of the approximation's width."""
    _, width_ratios, _ = np.linalg.svd(np.linalg.solve(before.axes, after.axes))
    return np.abs(np.log(width_ratios)).max()


def _with_fixed_signs(eigenvectors: np.ndarray) -> np.ndarray:
    """The columns, each turned to face one fixed direction.

    LAPACK may return either sign, and results must not depend on which.
    """
    direction = np.sqrt(np.arange(1, len(eigenvectors) + 1))
    return eigenvectors * np.where(direction @ eigenvectors < 0, -1, 1)
