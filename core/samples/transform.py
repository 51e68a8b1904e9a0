"""The Box-Cox transform, with the logarithm as its case lambda = 0."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, Union

import numpy as np
from scipy.optimize import minimize_scalar

from ..messages import PepitaError, first_few
from .samples import Samples
from .trend import Trend

BoxCox = Union[float, Literal["estimate"], None]
"""Lambda, "estimate", or None for no transform."""

LAMBDA_BOUNDS = (-2.0, 3.0)


@dataclass(frozen=True)
class Transform:
    """`(z^lambda - 1) / lambda`, less its value at `pivot`.

    No variogram or likelihood sees that constant. Leaving it out keeps the digits that the "- 1"
    would swallow for values near 1e-9 or 1e7.
    """

    boxcox: float | None = None
    pivot: float = 1.0

    @classmethod
    def of(cls, samples: Samples, boxcox: float | None) -> Transform:
        if boxcox is None:
            return cls()
        require_positive(samples)
        check_lambda(boxcox)
        return cls(boxcox, math.exp(np.log(samples.values).mean()) if boxcox else 1.0)

    @property
    def offset(self) -> float:
        """What `forward` lacks of the textbook transform."""
        return math.expm1(self.boxcox * math.log(self.pivot)) / self.boxcox if self.boxcox else 0.0

    def forward(self, values: np.ndarray) -> np.ndarray:
        if self.boxcox is None:
            return values
        logs = np.log(values / self.pivot)
        if self.boxcox == 0:
            return logs
        return np.expm1(self.boxcox * logs) * (self.pivot**self.boxcox / self.boxcox)

    def inverse(self, values: np.ndarray) -> np.ndarray:
        """Past the end of the transform's range, this is 0 (lambda > 0) or infinite."""
        if self.boxcox is None:
            return values
        with np.errstate(divide="ignore", over="ignore"):
            if self.boxcox == 0:
                return np.exp(values)
            base = np.maximum(values * (self.boxcox / self.pivot**self.boxcox), -1.0)
            return self.pivot * np.exp(np.log1p(base) / self.boxcox)

    def log_jacobian(self, values: np.ndarray) -> float:
        return 0.0 if self.boxcox is None else (self.boxcox - 1) * float(np.log(values).sum())


def check_lambda(boxcox: float) -> None:
    if not abs(boxcox) <= 10:
        raise PepitaError("Lambda must lie between -10 and 10, not {value}.", value=boxcox)


def require_positive(samples: Samples) -> None:
    bad = np.sort(samples.ids[samples.values <= 0]).tolist()
    if bad:
        raise PepitaError(
            "A log or Box-Cox transform needs values above zero, and {count} of {total} are "
            "zero or negative (features {ids}). Use no transform, or add a constant first.",
            count=len(bad),
            total=len(samples),
            ids=first_few(bad),
        )


def resolve_boxcox(samples: Samples, trend: str, boxcox: BoxCox) -> float | None:
    """Estimates lambda, if asked, as if the residuals from the trend were independent."""
    if boxcox != "estimate":
        return boxcox
    samples.require_variation()
    mean = Trend(samples, trend)

    def deviance(power: float) -> float:
        transform = Transform.of(samples, power)
        spread = np.mean(mean.residuals(transform.forward(samples.values)) ** 2)
        return len(samples) * math.log(spread) - 2 * transform.log_jacobian(samples.values)

    return float(minimize_scalar(deviance, bounds=LAMBDA_BOUNDS, method="bounded").x)


def residuals_of(samples: Samples, trend: str, boxcox: float | None) -> np.ndarray:
    """What a variogram describes: the transformed values less their least-squares trend."""
    values = Transform.of(samples, boxcox).forward(samples.values)
    return Trend(samples, trend).residuals(values)
