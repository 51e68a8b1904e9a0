"""The samples' values on the scale of a transform."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtr, ndtri

from ..messages import PepitaError, first_few
from ..transforms.back_transform import BackTransform
from ..transforms.normal_scores import NormalScores
from ..transforms.transform import LAMBDA_BOUNDS, Transform
from .declustering import declustering_weights
from .samples import Samples
from .trend import Trend

# A value is a spike when over this share of the samples have it.
_SPIKE = 0.05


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


def values_on(samples: Samples, transform: Transform) -> np.ndarray:
    """The values on an anchored transform's scale, such that maps brought back keep their mean."""
    values = transform.forward(samples.values)
    if transform.table is not None:
        values = _despiked(samples, transform.table, values)
    if samples.errors is not None and not transform.is_identity:
        values = _recentred(samples, transform, values)
    return values


def errors_on(samples: Samples, transform: Transform) -> np.ndarray | None:
    """The samples' error variances. Each is carried over by the rise of the transform across one
    standard deviation, since its slope near zero would make a low value count for nothing."""
    if samples.errors is None or transform.is_identity:
        return samples.errors
    higher = transform.forward(samples.values + np.sqrt(samples.errors))
    return (higher - transform.forward(samples.values)) ** 2


def residuals_of(samples: Samples, trend: str, transform: Transform) -> np.ndarray:
    """What a variogram describes: the transformed values less their least-squares trend."""
    values = values_on(samples, anchored(samples, transform))
    explained = 0 if samples.explained is None else samples.explained
    return Trend(samples, trend).residuals(values - explained)


def _despiked(samples: Samples, table: NormalScores, scores: np.ndarray) -> np.ndarray:
    """Verly's despiking: a common value's samples spread over its scores, by their surroundings.

    On one score they would be far from normal, and what is brought back would be biased.
    """
    distinct, counts = np.unique(samples.values, return_counts=True)
    for value in distinct[counts > max(_SPIKE * len(samples), 2)]:
        own = np.array(table.scores)[np.array(table.values) == value]
        if len(own) > 1:
            rows = np.flatnonzero(samples.values == value)
            shares = np.linspace(ndtr(own[0]), ndtr(own[-1]), len(rows))
            ranked = rows[np.argsort(samples.surroundings[rows], kind="stable")]
            scores[ranked] = np.clip(ndtri(shares), own[0], own[-1])
    return scores


def _recentred(samples: Samples, transform: Transform, values: np.ndarray) -> np.ndarray:
    """Errors have no bias in the data's units, so they have some on a curved scale.

    Each value moves in proportion to its error, until the true values that they imply, taken as
    independent, have the samples' mean.
    """
    errors, back = np.asarray(errors_on(samples, transform)), BackTransform(transform)
    variance = max(values.var() - np.median(errors), values.var() / 4, 1e-300)
    kept, some = variance / (variance + errors), slice(None, None, len(values) // 5000 + 1)

    def excess(shift: float) -> float:
        moved = values + shift * (1 - kept)
        centre = kept * moved + (1 - kept) * np.average(moved, weights=kept)
        implied = back.moments(centre[some], (kept * errors)[some])[0]
        return float(implied.mean() - samples.values[some].mean())

    limit = 3 * variance**0.5
    return values + (1 - kept) * (
        brentq(excess, -limit, limit) if excess(-limit) < 0 < excess(limit) else 0
    )
