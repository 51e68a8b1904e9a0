"""A structure along depth or time, between points or between the means of layers.

A layer's mean is exact, and not that of a few points in it, so a thick layer is the mean of its
parts. On a logarithmic axis t, equal thicknesses count equally: each t has the weight exp(t).
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from ..checks import check_option
from ..geometry.layout import AXES, DEPTH, Layout
from ..geometry.sites import Separations, Sites
from ..messages import Message
from .structure import Structure
from .terms import Correlation, Parameter

# On a logarithmic axis, no two depths are farther apart.
_LONGEST_LOG = 40.0


@dataclass(frozen=True)
class OverLayers(Correlation):
    """A structure along the `axis`, depth or time. Its partial sill is not used."""

    structure: Structure
    axis: str
    logarithmic: bool = False

    def __post_init__(self) -> None:
        check_option(self.axis, AXES)

    @property
    def order(self) -> float:  # type: ignore[override]
        return self.structure.order

    def at(self, apart: Separations) -> np.ndarray:
        one, rows = apart.first.intervals(self.axis)
        other, columns = apart.second.intervals(self.axis)
        thin, also_thin = one[0] == one[1], other[0] == other[1]
        # A table pays where many sites share each depth or time.
        shared = 4 * thin.size * also_thin.size < np.broadcast(rows, columns).size
        if thin.all() and also_thin.all() and not shared:
            return self._of_points(apart.between_starts(self.axis))
        table = np.empty((len(thin), len(also_thin)))
        table[np.ix_(thin, also_thin)] = self._of_points(one[0, thin, None] - other[0, also_thin])
        if not (thin.all() and also_thin.all()):
            table[np.ix_(thin, ~also_thin)] = self._of_mixed(one[0, thin], other[:, ~also_thin])
            table[np.ix_(~thin, also_thin)] = self._of_mixed(other[0, also_thin], one[:, ~thin]).T
            table[np.ix_(~thin, ~also_thin)] = self._of_layers(one[:, ~thin], other[:, ~also_thin])
        return table.take(rows * len(also_thin) + columns)

    def diagonal(self, sites: Sites) -> Any:
        (top, bottom), rows = sites.intervals(self.axis)
        own, thick = np.ones(len(top)), top < bottom
        if thick.any():
            top, bottom = top[thick], bottom[thick]
            own[thick] = -2 * self._twice(top, bottom) / self._thickness(top, bottom) ** 2
        return own[rows]

    def axes(self, layout: Layout) -> np.ndarray:
        return layout.unit_rows(self.axis).mean(axis=0)[None] / self.structure.range

    def parameters(self) -> Mapping[Any, Parameter]:
        return {"range": Parameter(self.structure.range)}

    def with_values(self, values: Mapping[Any, float]) -> OverLayers:
        return replace(self, structure=replace(self.structure, range=values["range"]))

    def describe(self) -> Message:
        if self.axis == DEPTH:
            return Message("{factor} in depth", factor=self.structure.as_factor)
        return Message("{factor} in time", factor=self.structure.as_factor)

    def stretched(self, factor: float) -> OverLayers:
        return self

    def _of_points(self, gaps: np.ndarray) -> np.ndarray:
        return self.structure.rho(np.abs(gaps) * (1 / self.structure.range))

    def _of_mixed(self, points: np.ndarray, layers: np.ndarray) -> np.ndarray:
        upwards, downwards = _integrals(self.structure, self.logarithmic)
        gaps = layers[:, None] - points[:, None]
        once = np.where(gaps < 0, -upwards(np.abs(gaps)), downwards(np.abs(gaps)))
        weights = np.exp(points[:, None] * self.logarithmic)
        return (once[1] - once[0]) * weights / self._thickness(*layers)

    def _of_layers(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        # Layers share their edges, which are far fewer.
        (first, rows), (second, columns) = (np.unique(a, return_inverse=True) for a in (one, other))
        rows, columns = rows.reshape(2, -1), columns.reshape(2, -1)
        corners = self._twice(first[:, None], second)
        strips = (corners[rows[1]] - corners[rows[0]]) / self._thickness(*one)[:, None]
        whole = strips.take(columns[1], axis=1) - strips.take(columns[0], axis=1)
        return whole / self._thickness(*other)

    def _twice(self, t: np.ndarray, s: np.ndarray) -> np.ndarray:
        """The weighted correlation, integrated along both t and s. It is zero where they meet."""
        upwards, downwards = _integrals(self.structure, self.logarithmic)
        gaps = np.abs(t - s)
        if not self.logarithmic:
            return -upwards.antiderivative()(gaps)
        deeper, shallower = np.exp(2 * np.maximum(t, s)), np.exp(2 * np.minimum(t, s))
        return (shallower * downwards(gaps) - deeper * upwards(gaps)) / 2

    def _thickness(self, top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
        return np.exp(top) * np.expm1(bottom - top) if self.logarithmic else bottom - top


@lru_cache(32)
def _integrals(structure: Structure, logarithmic: bool) -> tuple[Any, Any]:
    """Of the weighted correlation from 0 to a gap: towards the surface, and away from it."""
    if structure.family == "exponential" and logarithmic:
        # What is fitted to profiles has a closed form, which is several times quicker.
        rate = structure.p / structure.range
        return partial(_decayed, rate + 1), partial(_decayed, rate - 1)
    # The range is a knot, since the compact families have a kink there.
    gaps = np.r_[0, structure.range * np.exp(np.arange(-2400, 4000) / 200)]
    gaps = gaps[gaps < _LONGEST_LOG] if logarithmic else gaps
    rho = structure.rho(gaps / structure.range)
    upwards, downwards = (
        CubicSpline(gaps, rho * np.exp(sign * logarithmic * gaps)).antiderivative()
        for sign in (-1, 1)
    )
    return upwards, downwards


def _decayed(rate: float, gaps: np.ndarray) -> np.ndarray:
    return np.expm1(-rate * gaps) / -rate if rate else gaps
