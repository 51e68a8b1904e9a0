"""Which lag, and which direction, a pair of samples belongs to."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Union

import numpy as np

from ..checks import check_between, check_positive
from ..linalg.arrays import cap
from ..messages import PepitaError
from ..quantities import quantity
from ..refusals import VARIOGRAM, require_compatible
from ..samples.preparation import require_variance
from ..samples.samples import Samples

# More lags show more detail, and each has fewer pairs.
DEFAULT_LAGS = 15
# Many more lags than this are surely a mistake, and their sums would take much memory.
MOST_LAGS = 1000
# In degrees each way. Four directions 45° apart then share out all the pairs.
DEFAULT_TOLERANCE = 22.5
# In steps: the widest tolerance of centred lags. A pair then counts in about ten of them.
_WIDEST_TOLERANCE = 5


@dataclass(frozen=True)
class CentredLags:
    """Lags as GSLIB has them: lag k, from 0, is centred on k times the step.

    Parameters
    ----------
    step : float
        The distance between the centres.
    tolerance : float, optional
        How far a pair may lie from a centre. By default half a step; with more, a pair may count in
        two lags.
    count : int
        The last multiple, unless a largest lag is given.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import CentredLags, estimate_variogram, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> estimate_variogram(samples, lags=CentredLags(20, count=2)).upper.tolist()
    [10.0, 30.0, 50.0]
    """

    step: float
    tolerance: float | None = None
    count: int = DEFAULT_LAGS

    def limits(self, max_lag: float | None) -> list[tuple[float, float]]:
        """Each lag's lower and upper edge."""
        tolerance = self.step / 2 if self.tolerance is None else self.tolerance
        check_positive("step", self.step)
        check_between("tolerance", tolerance, 1e-6 * self.step, _WIDEST_TOLERANCE * self.step)
        count = self.count if max_lag is None else math.floor(max_lag / self.step + 1e-9)
        check_between("lags", count, 1, MOST_LAGS)
        return [
            (max(k * self.step - tolerance, 0), k * self.step + tolerance) for k in range(count + 1)
        ]


LagPlan = Union[int, Sequence[float], CentredLags, None]
"""A number of equal lags, or the lags' upper edges, or centred lags."""


def lag_plan(
    count: int | None, edges: Sequence[float], step: float | None, tolerance: float | None
) -> LagPlan:
    """The plan that the boxes of a form ask for. Most of them are empty."""
    if edges and step is not None:
        raise PepitaError("Give the edges of the lags or a step, not both.")
    if step is not None:
        return CentredLags(step, tolerance, count or DEFAULT_LAGS)
    if tolerance is not None:
        raise PepitaError("The tolerance of centred lags needs their step. Give one.")
    return tuple(edges) or count


@dataclass(frozen=True)
class Lags:
    """The lags of an experimental variogram. Each holds the pairs with `lower < distance <= upper`.

    Pairs are sorted into bins, which are the lags themselves unless those overlap or leave gaps.
    """

    max_lag: float
    count: int
    slack: float
    """How far rounding may have moved a coordinate: a pair that near an edge is on it."""
    limits: tuple[tuple[float, float], ...] = ()
    """Each lag's lower and upper edge. Without them, the lags are equal."""

    @classmethod
    def of(cls, samples: Samples, max_lag: float | None, count: LagPlan) -> Lags:
        """The lags for these samples. By default they are equal, up to half the diameter."""
        require_compatible(VARIOGRAM, *samples.features)
        require_variance(samples)
        limits: list[tuple[float, float]] = []
        if isinstance(count, CentredLags):
            limits = count.limits(max_lag)
        elif count is not None and np.ndim(count):
            limits = _limits_between(np.asarray(count, float).tolist(), max_lag)

        # It may be any number that a script passed, until it is checked.
        lag_count: Any
        if limits:
            max_lag = limits[-1][1]
            lag_count = len(limits)
            # Centred lags have one more, at zero.
            most = MOST_LAGS + 1
        else:
            max_lag = samples.diameter / 2 if max_lag is None else max_lag
            lag_count = DEFAULT_LAGS if count is None else count
            most = MOST_LAGS
        check_positive("max_lag", max_lag)
        check_between("lags", lag_count, 1, most)

        rounding = 4 * float(np.spacing(np.abs(samples.xy).max()))
        slack = 1e-10 * max_lag / lag_count + rounding
        lags = cls(float(max_lag), int(lag_count), slack, tuple(limits))
        # Narrower than the coordinates' rounding, a pair would fall before the first bin.
        if lags.slack > lags.width / 2:
            raise lags.too_short(samples)
        if lags.slack > samples.diameter:
            raise PepitaError(
                "The largest lag, {max_lag}, is far beyond the largest distance between samples, "
                "{diameter}. Use a smaller one.",
                max_lag=quantity(max_lag, samples.frame.unit),
                diameter=quantity(samples.diameter, samples.frame.unit),
            )
        return lags

    @property
    def width(self) -> float:
        """The width of a lag, or their mean width if they are unequal."""
        return self.max_lag / self.count

    @property
    def uppers(self) -> np.ndarray:
        """Each lag's upper edge."""
        if self.limits:
            return np.array(self.limits)[:, 1]
        return self.max_lag * np.arange(1, self.count + 1) / self.count

    @property
    def lowers(self) -> np.ndarray:
        """Each lag's lower edge."""
        return np.array(self.limits)[:, 0] if self.limits else np.r_[0, self.uppers[:-1]]

    @cached_property
    def cuts(self) -> np.ndarray:
        """The edges of the bins, from zero."""
        edges = np.unique(np.r_[self.lowers, self.uppers])
        return edges[np.r_[True, np.diff(edges) > self.slack]]

    @property
    def bins(self) -> int:
        """How many bins there are."""
        return len(self.cuts) - 1 if self.limits else self.count

    @cached_property
    def spans(self) -> np.ndarray:
        """(lags, 2): each lag's first bin, from 0, and the one after its last."""
        edges = np.c_[self.lowers, self.uppers]
        return np.searchsorted(self.cuts, edges + self.slack, "right") - 1

    @property
    def end_to_end(self) -> bool:
        """Whether each lag is one bin, so that they neither overlap nor leave gaps."""
        if not self.limits:
            return True
        one_bin_each = np.arange(self.count)[:, None] + (0, 1)
        return bool((self.spans == one_bin_each).all())

    def pooled(self, by_bin: np.ndarray) -> np.ndarray:
        """Sums for each bin, along the last axis, as sums for each lag."""
        if self.end_to_end:
            return by_bin
        return np.stack(
            [by_bin[..., start:stop].sum(axis=-1) for start, stop in self.spans], axis=-1
        )

    @property
    def shift(self) -> float:
        """What to add to a distance in lag widths, so that its whole part is the lag's number.

        It is just under 1, so that a pair on an edge stays in the lower lag.
        """
        return 1 - self.slack / self.width

    def too_short(self, samples: Samples) -> PepitaError:
        """The error to raise when the lags hold too few pairs."""
        return PepitaError(
            "Too few pairs of samples lie within the largest lag, {max_lag}. Samples are "
            "typically {spacing} apart: use a larger one.",
            max_lag=quantity(self.max_lag, samples.frame.unit),
            spacing=quantity(samples.spacing, samples.frame.unit),
        )

    def index(self, distance: np.ndarray) -> np.ndarray:
        """Each distance's bin, from 1: 0 for a pair at one place, and `bins + 1` past the last."""
        if self.limits:
            return np.searchsorted(self.cuts + self.slack, distance)
        position = distance * (1 / self.width)
        position += self.shift
        return cap(position, self.count + 1).astype(np.intp)


def _limits_between(edges: list[float], max_lag: float | None) -> list[tuple[float, float]]:
    """The lags between these edges. The first starts at zero, whether or not that is among them."""
    edges = edges if edges[:1] == [0] else [0.0, *edges]
    if len(edges) < 2 or not all(low < high < math.inf for low, high in zip(edges, edges[1:])):
        raise PepitaError(
            "The edges of the lags must be above zero and rise, as in 50; 100; 200; 400."
        )
    if max_lag not in (None, edges[-1]):
        raise PepitaError("The last edge is the largest lag. Leave the largest lag empty.")
    return list(zip(edges, edges[1:]))


@dataclass(frozen=True)
class Direction:
    """The pairs of a directional variogram: those nearly along an azimuth, either way."""

    azimuth: float
    """The axis, in degrees clockwise from north, modulo 180."""
    tolerance: float = DEFAULT_TOLERANCE
    """The widest angle between a pair and the axis, in degrees."""
    bandwidth: float | None = None
    """The farthest that a pair may reach from the axis, if there is a limit."""

    def __post_init__(self) -> None:
        check_between("azimuth", self.azimuth, -360, 360)
        check_between("tolerance", self.tolerance, 0, 90)
        if self.bandwidth is not None:
            check_positive("bandwidth", self.bandwidth)
        object.__setattr__(self, "azimuth", self.azimuth % 180)

    def components(self, dx: np.ndarray, dy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The offsets' components along the azimuth, and across it to the left."""
        east = math.sin(math.radians(self.azimuth))
        north = math.cos(math.radians(self.azimuth))
        return dx * east + dy * north, dy * east - dx * north

    def holds(self, dx: np.ndarray, dy: np.ndarray, slack: float) -> np.ndarray:
        """Whether each offset is within the tolerance and the bandwidth, give or take `slack`."""
        lengthways, sideways = (np.abs(component) for component in self.components(dx, dy))
        angle = math.radians(self.tolerance)
        # sideways / lengthways <= tan(angle), in a form that allows 90°.
        within_angle = sideways * math.cos(angle) <= lengthways * math.sin(angle) + slack
        if self.bandwidth is None:
            return within_angle
        return within_angle & (sideways <= self.bandwidth + slack)


def points_forward(
    dx: np.ndarray, dy: np.ndarray, direction: Direction | None, slack: float
) -> np.ndarray:
    """Whether each pair points along the azimuth, or else east (north if due north-south)."""
    lengthways, sideways = (dx, dy) if direction is None else direction.components(dx, dy)
    return np.where(np.abs(lengthways) > slack, lengthways, sideways) > 0
