"""A structure along depth or time, between points or between the means of layers.

A layer's mean is exact, and not that of a few points in it, so a thick layer is the mean of its
parts.

Let s and t be places on the axis, rho their correlation at a lag of |s - t|, and w(t) a weight. It
is 1 on a plain axis. On a logarithmic one it is exp(t), so that equal thicknesses count equally.
A layer from a to b then has the thickness W(a, b), the integral of w, and the correlations are

    point s, layer (a, b):        w(s) (G(b - s) - G(a - s)) / W(a, b)
    layers (a, b) and (c, d):     (H(b, d) - H(a, d) - H(b, c) + H(a, c)) / (W(a, b) W(c, d))

G(h) is the integral of w(v) rho(|v|) for v from 0 to h. H is the function whose mixed derivative
is w(s) w(t) rho(|s - t|), and which is zero where s = t. Both come from two integrals over a lag
h >= 0, one towards the surface and one away from it:

    upwards(h)   = the integral of w(-v) rho(v) from 0 to h = -G(-h)
    downwards(h) = the integral of w(v) rho(v) from 0 to h  = G(h)
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Callable

import numpy as np

from ..checks import check_option
from ..geometry.layout import AXES, DEPTH, Layout
from ..geometry.sites import PAIRS_PER_TABLE_CELL, Separations, Sites, looked_up
from ..messages import Message
from ..packages import require
from ..quantities import NO_UNITS, Units
from .structure import Structure
from .terms import Correlation, Parameter, ParameterName

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

_Integral = Callable[[np.ndarray], np.ndarray]

# On a logarithmic axis, no two depths are farther apart. Far longer lags would overflow exp.
_LONGEST_LOG_LAG = 40.0
# The knots of the splines that are integrated lie evenly in the log of the lag over the range,
# between these two ends. Beyond the upper one a spline is extrapolated.
_LOWEST_LOG_KNOT = -12
_HIGHEST_LOG_KNOT = 20
# More knots make the integrals more exact, and slower to set up for each range that a fit tries.
_KNOTS_PER_LOG_UNIT = 200


@dataclass(frozen=True)
class OverLayers(Correlation):
    """A structure's correlation along the `axis`, depth or time. Its partial sill is not used."""

    structure: Structure
    axis: str
    logarithmic: bool = False

    def __post_init__(self) -> None:
        check_option(self.axis, AXES)

    @property
    def order(self) -> float:  # type: ignore[override]
        return self.structure.order

    def at(self, separations: Separations) -> np.ndarray:
        # Each side's distinct intervals, (2, intervals), and the one that each site has.
        first, rows = separations.first.intervals(self.axis)
        second, columns = separations.second.intervals(self.axis)
        first_is_point = first[0] == first[1]
        second_is_point = second[0] == second[1]
        only_points = first_is_point.all() and second_is_point.all()
        table_shape = len(first_is_point), len(second_is_point)
        pair_count = np.broadcast(rows, columns).size
        table_pays = PAIRS_PER_TABLE_CELL * table_shape[0] * table_shape[1] < pair_count
        if only_points and not table_pays:
            return self._between_points(separations.between_starts(self.axis))

        if not first_is_point.any() and not second_is_point.any():
            return looked_up(self._between_layers(first, second), rows, columns)

        first_points = first[0, first_is_point]
        second_points = second[0, second_is_point]
        table = np.empty(table_shape)
        table[np.ix_(first_is_point, second_is_point)] = self._between_points(
            first_points[:, None] - second_points
        )
        if not only_points:
            first_layers = first[:, ~first_is_point]
            second_layers = second[:, ~second_is_point]
            table[np.ix_(first_is_point, ~second_is_point)] = self._between_points_and_layers(
                first_points, second_layers
            )
            table[np.ix_(~first_is_point, second_is_point)] = self._between_points_and_layers(
                second_points, first_layers
            ).T
            table[np.ix_(~first_is_point, ~second_is_point)] = self._between_layers(
                first_layers, second_layers
            )
        return looked_up(table, rows, columns)

    def diagonal(self, sites: Sites) -> np.ndarray:
        """The variance at each site: 1 for a point, and -2 H(a, b) / W(a, b)^2 for a layer."""
        (tops, bottoms), rows = sites.intervals(self.axis)
        variances = np.ones(len(tops))
        is_layer = tops < bottoms
        if is_layer.any():
            a = tops[is_layer]
            b = bottoms[is_layer]
            variances[is_layer] = -2 * self._double_integral(a, b) / self._thickness(a, b) ** 2
        return variances[rows]

    def axes(self, layout: Layout) -> np.ndarray:
        """One row, which gives the middle of each interval in ranges."""
        middle = layout.unit_rows(self.axis).mean(axis=0)
        return middle[None] / self.structure.range

    def parameters(self) -> Mapping[ParameterName, Parameter]:
        return {"range": Parameter(self.structure.range)}

    def with_values(self, values: Mapping[ParameterName, float]) -> OverLayers:
        return replace(self, structure=replace(self.structure, range=values["range"]))

    def describe(self, units: Units = NO_UNITS) -> Message:
        if self.logarithmic:
            return Message("{factor} in the log of depth", factor=self.structure.as_factor())
        factor = self.structure.as_factor(units.get(self.axis, ""))
        if self.axis == DEPTH:
            return Message("{factor} in depth", factor=factor)
        return Message("{factor} in time", factor=factor)

    def stretched(self, factor: float) -> OverLayers:
        return self

    def _between_points(self, lags: np.ndarray) -> np.ndarray:
        return self.structure.rho(np.abs(lags) * (1 / self.structure.range))

    def _between_points_and_layers(self, points: np.ndarray, layers: np.ndarray) -> np.ndarray:
        """The correlations, (points, layers). The layers are (2, layers): tops and bottoms."""
        upwards, downwards = _single_integrals(self.structure, self.logarithmic)
        lags = layers[:, None] - points[:, None]
        # G, from each point to each layer's two ends.
        to_top, to_bottom = np.where(lags < 0, -upwards(np.abs(lags)), downwards(np.abs(lags)))
        integrals = to_bottom - to_top
        if self.logarithmic:
            integrals = integrals * np.exp(points[:, None])
        return integrals / self._thickness(*layers)

    def _between_layers(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The correlations, (first, second). Each set is (2, layers): tops and bottoms."""
        # Layers share their edges, which are far fewer, so H is evaluated on those.
        first_edges, first_index = np.unique(first, return_inverse=True)
        second_edges, second_index = np.unique(second, return_inverse=True)
        a, b = first_index.reshape(2, -1)
        c, d = second_index.reshape(2, -1)
        at_edges = self._double_integral(first_edges[:, None], second_edges)
        over_first = (at_edges[b] - at_edges[a]) / self._thickness(*first)[:, None]
        over_both = over_first.take(d, axis=1) - over_first.take(c, axis=1)
        return over_both / self._thickness(*second)

    def _double_integral(self, s: np.ndarray, t: np.ndarray) -> np.ndarray:
        """H(s, t): the weighted correlation, integrated over both s and t.

        With h = |s - t|, on a plain axis it is minus the integral of `upwards` from 0 to h. On a
        logarithmic one it is (exp(2 min(s, t)) downwards(h) - exp(2 max(s, t)) upwards(h)) / 2.
        """
        lags = np.abs(s - t)
        if not self.logarithmic:
            upwards_spline, _ = _spline_integrals(self.structure, logarithmic=False)
            return -upwards_spline.antiderivative()(lags)
        upwards, downwards = _single_integrals(self.structure, logarithmic=True)
        deeper = np.exp(2 * np.maximum(s, t))
        shallower = np.exp(2 * np.minimum(s, t))
        return (shallower * downwards(lags) - deeper * upwards(lags)) / 2

    def _thickness(self, top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
        """W(top, bottom). `expm1` keeps the digits of a thin layer."""
        if self.logarithmic:
            return np.exp(top) * np.expm1(bottom - top)
        return bottom - top


def _single_integrals(structure: Structure, logarithmic: bool) -> tuple[_Integral, _Integral]:
    """The functions `upwards` and `downwards` of the lag."""
    if structure.family == "exponential" and logarithmic:
        # What is fitted to profiles has a closed form, which is several times quicker.
        rate = structure.p / structure.range
        upwards = partial(_exponential_integral, rate + 1)
        downwards = partial(_exponential_integral, rate - 1)
        return upwards, downwards
    return _spline_integrals(structure, logarithmic=logarithmic)


@lru_cache(maxsize=32)
def _spline_integrals(structure: Structure, *, logarithmic: bool) -> tuple[PPoly, PPoly]:
    """The functions `upwards` and `downwards` for any family, by integrating cubic splines."""
    cubic_spline = require("scipy.interpolate").CubicSpline
    # The range is a knot, since the compact families have a kink there.
    steps = np.arange(
        _LOWEST_LOG_KNOT * _KNOTS_PER_LOG_UNIT, _HIGHEST_LOG_KNOT * _KNOTS_PER_LOG_UNIT
    )
    lags = np.r_[0, structure.range * np.exp(steps / _KNOTS_PER_LOG_UNIT)]
    if not logarithmic:
        integral = cubic_spline(lags, structure.rho(lags / structure.range)).antiderivative()
        return integral, integral
    lags = lags[lags < _LONGEST_LOG_LAG]
    rho = structure.rho(lags / structure.range)
    upwards = cubic_spline(lags, rho * np.exp(-lags)).antiderivative()
    downwards = cubic_spline(lags, rho * np.exp(lags)).antiderivative()
    return upwards, downwards


def _exponential_integral(rate: float, lags: np.ndarray) -> np.ndarray:
    """The integral of exp(-rate v) for v from 0 to each lag."""
    if rate == 0:
        return lags
    return np.expm1(-rate * lags) / -rate
