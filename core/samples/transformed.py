"""The samples' values on the scale of a transform."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from ..messages import PepitaError, first_few
from ..transforms.normal_scores import NormalScores
from ..transforms.transform import LAMBDA_BOUNDS, Transform
from .declustering import declustering_weights
from .samples import Samples
from .trend import Trend


def settled(samples: Samples, trend: str, transform: Transform) -> Transform:
    """With its table, or with lambda estimated as if the trend's residuals were independent."""
    if transform.settled:
        return transform
    samples.require_variation()
    if transform.of_scores:
        return Transform.read(NormalScores.of(samples.values, declustering_weights(samples)))
    mean = Trend(samples, trend)

    def deviance(power: float) -> float:
        trial = anchored(samples, Transform.read(power))
        variance = np.mean(mean.residuals(trial.forward(samples.values)) ** 2)
        return len(samples) * math.log(variance) - 2 * trial.log_jacobian(samples.values)

    best = float(minimize_scalar(deviance, bounds=LAMBDA_BOUNDS, method="bounded").x)
    return replace(transform, power=best)


def anchored(samples: Samples, transform: Transform) -> Transform:
    """With the pivot and the top of these samples."""
    if transform.power is None:
        return transform
    shifted = samples.values + transform.shift
    if bad := np.sort(samples.ids[shifted <= 0]).tolist():
        raise PepitaError(
            "A log or Box-Cox transform needs values above zero, and {count} of {total} are "
            "zero or negative (features {ids}). Choose the automatic transform, which "
            "copes with zeros, or none.",
            count=len(bad),
            total=len(samples),
            ids=first_few(bad),
        )
    pivot = math.exp(np.log(shifted).mean()) if transform.power else 1.0
    top = float(samples.values.max()) if transform.power < 0 else math.inf
    return replace(transform, pivot=pivot, top=top)


def errors_on(samples: Samples, transform: Transform) -> np.ndarray | None:
    """The samples' error variances, by the slope of the transform at each."""
    return None if samples.errors is None else samples.errors * transform.slope(samples.values) ** 2


def residuals_of(samples: Samples, trend: str, transform: Transform) -> np.ndarray:
    """What a variogram describes: the transformed values less their least-squares trend."""
    return Trend(samples, trend).residuals(anchored(samples, transform).forward(samples.values))
