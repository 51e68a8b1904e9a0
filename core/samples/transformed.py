"""The samples' values on the scale of a transform."""

from __future__ import annotations

import math

import numpy as np
from scipy.optimize import minimize_scalar

from ..checks import check_option
from ..transforms.normal_scores import NormalScores
from ..transforms.transform import LAMBDA_BOUNDS, BoxCox, Power, Scale, Transform
from .samples import Samples
from .trend import Trend


def errors_on(samples: Samples, scale: Scale | Transform) -> np.ndarray | None:
    """The samples' error variances on a scale, by the slope of the transform at each."""
    if samples.errors is None:
        return None
    transform = Transform.of(samples, scale) if isinstance(scale, Scale) else scale
    return samples.errors * transform.slope(samples.values) ** 2


def resolve_boxcox(samples: Samples, trend: str, boxcox: BoxCox) -> Power:
    """Estimates lambda, if asked, as if the residuals from the trend were independent."""
    if not isinstance(boxcox, str):
        return boxcox
    check_option(boxcox, ["estimate", "scores"])
    if boxcox == "scores":
        return NormalScores.of(samples)
    samples.require_variation()
    mean = Trend(samples, trend)

    def deviance(power: float) -> float:
        transform = Transform.of(samples, Scale(power))
        spread = np.mean(mean.residuals(transform.forward(samples.values)) ** 2)
        return len(samples) * math.log(spread) - 2 * transform.log_jacobian(samples.values)

    return float(minimize_scalar(deviance, bounds=LAMBDA_BOUNDS, method="bounded").x)


def residuals_of(samples: Samples, trend: str, scale: Scale) -> np.ndarray:
    """What a variogram describes: the transformed values less their least-squares trend."""
    values = Transform.of(samples, scale).forward(samples.values)
    return Trend(samples, trend).residuals(values)
