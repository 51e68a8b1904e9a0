"""Which lag, and which direction, a pair of samples belongs to."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..checks import check_between, check_positive
from ..linalg.arrays import cap
from ..messages import PepitaError
from ..samples.preparation import require_spread
from ..samples.samples import Samples

DEFAULT_LAGS = 15
MOST_LAGS = 1000
DEFAULT_TOLERANCE = 22.5


@dataclass(frozen=True)
class Lags:
    """Equal lags. Lag k, from 1, holds the pairs with `(k - 1) width < distance <= k width`."""

    max_lag: float
    count: int
    slack: float
    """How far rounding may have moved a coordinate: a pair that near an edge is on it."""

    @classmethod
    def of(cls, samples: Samples, max_lag: float | None, count: int | None) -> Lags:
        require_spread(samples)
        max_lag = samples.diameter / 2 if max_lag is None else max_lag
        count = DEFAULT_LAGS if count is None else count
        check_positive("max_lag", max_lag)
        check_between("lags", count, 1, MOST_LAGS)
        rounding = 4 * float(np.spacing(np.abs(samples.xy).max()))
        return cls(float(max_lag), int(count), 1e-10 * max_lag / count + rounding)

    @property
    def width(self) -> float:
        return self.max_lag / self.count

    @property
    def uppers(self) -> np.ndarray:
        return self.max_lag * np.arange(1, self.count + 1) / self.count

    @property
    def shift(self) -> float:
        """Added to a distance in lag widths, it makes the whole part the lag's number."""
        return 1 - self.slack / self.width

    def too_short(self, samples: Samples) -> PepitaError:
        return PepitaError(
            "Too few pairs of samples lie within the largest lag, {max_lag}. Samples are "
            "typically {spacing} apart: use a larger one.",
            max_lag=self.max_lag,
            spacing=samples.spacing,
        )

    def index(self, distance: np.ndarray) -> np.ndarray:
        """0 for a pair at one place, and `count + 1` beyond the last lag."""
        position = distance * (1 / self.width)
        position += self.shift
        return cap(position, self.count + 1).astype(np.intp)


@dataclass(frozen=True)
class Direction:
    """Degrees clockwise from north. `bandwidth` is the farthest a pair may lie from the axis."""

    azimuth: float
    tolerance: float = DEFAULT_TOLERANCE
    bandwidth: float | None = None

    def __post_init__(self) -> None:
        check_between("azimuth", self.azimuth, -360, 360)
        check_between("tolerance", self.tolerance, 0, 90)
        if self.bandwidth is not None:
            check_positive("bandwidth", self.bandwidth)
        object.__setattr__(self, "azimuth", self.azimuth % 180)

    def components(self, dx: np.ndarray, dy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        east, north = math.sin(math.radians(self.azimuth)), math.cos(math.radians(self.azimuth))
        return dx * east + dy * north, dy * east - dx * north

    def holds(self, dx: np.ndarray, dy: np.ndarray, slack: float) -> np.ndarray:
        along, across = map(np.abs, self.components(dx, dy))
        angle = math.radians(self.tolerance)
        inside = across * math.cos(angle) <= along * math.sin(angle) + slack
        return inside if self.bandwidth is None else inside & (across <= self.bandwidth + slack)


def points_forward(
    dx: np.ndarray, dy: np.ndarray, direction: Direction | None, slack: float
) -> np.ndarray:
    """Whether a pair points along the azimuth, or else east (north if due north-south)."""
    along, across = (dx, dy) if direction is None else direction.components(dx, dy)
    return np.where(np.abs(along) > slack, along, across) > 0
