"""What a prediction says of results that are known to lie within limits."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..samples.limits import Limits
from ..transforms.truncated_normal import TruncatedNormal
from .prediction import Prediction

# The moments are means over so many evenly spaced quantiles. More would follow a long tail better.
_QUANTILES = 200


def within_limits(prediction: Prediction, limits: Limits) -> Prediction:
    """A flat prediction, with the distribution of each row that has limits cut to them."""
    rows = np.flatnonzero(limits.limited & np.isfinite(prediction.centre))
    probabilities = (np.arange(_QUANTILES)[:, None] + 0.5) / _QUANTILES
    on_kriging_scale = _quantiles(prediction, limits, rows, probabilities)
    values = np.clip(prediction.back(on_kriging_scale), limits.lower[rows], limits.upper[rows])

    def with_rows(column: np.ndarray, in_rows: np.ndarray) -> np.ndarray:
        changed = column.copy()
        changed[rows] = in_rows
        return changed

    mean = with_rows(prediction.pred, values.mean(axis=0))
    variance = with_rows(prediction.var, values.var(axis=0))
    return replace(
        prediction,
        centre=with_rows(prediction.centre, on_kriging_scale.mean(axis=0)),
        spread=with_rows(prediction.spread, on_kriging_scale.var(axis=0)),
        given=(mean, variance),
    )


def drawn_within(prediction: Prediction, limits: Limits, rows: np.ndarray) -> np.ndarray:
    """A seeded value for each of these rows, from its prediction cut to its limits."""
    probabilities = np.random.default_rng(0).random(len(rows))
    return prediction.back(_quantiles(prediction, limits, rows, probabilities))


def _quantiles(
    prediction: Prediction, limits: Limits, rows: np.ndarray, probabilities: np.ndarray
) -> np.ndarray:
    """Quantiles on the kriging scale, with the rows along the last axis."""
    centre = prediction.centre[rows]
    deviation = np.sqrt(np.maximum(prediction.spread[rows], 1e-200))
    ends = limits[rows].on(prediction.transform)
    # All that lies under the floor lands on it, and so is within the limits too.
    lower = np.where(limits.lower[rows] <= prediction.floor, -np.inf, ends.lower)
    cut = TruncatedNormal((lower - centre) / deviation, (ends.upper - centre) / deviation)
    return np.clip(centre + deviation * cut.quantile(probabilities), lower, ends.upper)
