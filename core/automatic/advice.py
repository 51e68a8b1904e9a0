"""Warnings about data that the chosen model serves badly, each with what to try."""

from __future__ import annotations

import numpy as np

from ..geometry.lines import FEWEST
from ..messages import Caution, Message, first_few
from ..model.model import Model
from ..samples.samples import Samples
from ..samples.transformed import residuals_of
from ..samples.trend import Trend
from ..validation.scores import Validation
from ..variogram.exploration import shape_of

STRONG_TREND = 0.5
"""The share of the variance that a plane explains."""
STRONG_SKEW = 1.0
GROSS = 5.0
"""Robust standard deviations of the leave-one-out z-scores."""


def advice(
    samples: Samples, model: Model, validation: Validation, own_scale: bool
) -> list[Message]:
    """`own_scale` is whether the user chose the scale, and so might choose better."""
    residuals = residuals_of(samples, model.trend, model.transform)
    skew = _skew(samples, model) if own_scale or samples.values.min() < 0 else []
    return [
        *_trend(samples, model, residuals),
        *skew,
        *_outliers(validation, len(samples) >= FEWEST),
    ]


def _trend(samples: Samples, model: Model, residuals: np.ndarray) -> list[Message]:
    if model.trend != "constant" or len(samples) < 20:
        return []
    plane = np.column_stack([Trend(samples).at_samples, samples.xy - samples.xy.mean(axis=0)])
    plane /= np.maximum(np.abs(plane).max(axis=0), 1e-300)
    share = (plane @ np.linalg.lstsq(plane, residuals, rcond=1e-8)[0]).var() / residuals.var()
    note = Caution(
        "There is a strong trend: a plane explains {percent}% of the variance. The map is sound "
        "among the samples, but try a linear trend, or a covariate, and compare.",
        percent=round(100 * share),
    )
    return [note] if share > STRONG_TREND else []


def _skew(samples: Samples, model: Model) -> list[Message]:
    # Without the extremes, so that a few outliers are not mistaken for a skewed distribution.
    low, high = np.quantile(samples.values, [0.02, 0.98])
    bulk = shape_of(np.clip(samples.values, low, high)).skewness
    if not model.transform.is_identity or not abs(bulk) > STRONG_SKEW or samples.is_indicator:
        return []
    skewness = round(shape_of(samples.values).skewness, 1)
    if samples.values.min() >= 0:
        return [
            Caution(
                "The values are strongly skewed (skewness {skewness}), so the variance will be "
                "too small in some places and too large in others. Try the automatic "
                "transform.",
                skewness=skewness,
            )
        ]
    return [
        Caution(
            "The values are strongly skewed (skewness {skewness}) and some are negative. Try "
            "indicator kriging, or add a constant and use the log transform.",
            skewness=skewness,
        )
    ]


def _outliers(validation: Validation, many: bool) -> list[Message]:
    z = validation.transformed_error / np.sqrt(validation.prediction.spread + 1e-300)
    distance = np.abs(z - np.nanmedian(z))
    # The floor keeps data that are mostly one value from making every other value an outlier.
    deviation = max(1.4826 * float(np.nanmedian(distance)), 0.4 * float(np.nanstd(z)))
    worst = np.argsort(-np.nan_to_num(distance))[: int((distance > GROSS * deviation).sum())]
    note = Caution(
        "Gross outliers, far from what their neighbours predict: {count} of the {total} samples "
        "checked (features {ids}). They inflate the nugget and the variance. Check them with "
        "Explore samples, and correct or filter any that are mistakes.",
        count=len(worst),
        total=len(z),
        ids=first_few(validation.samples.ids[worst].tolist()),
    )
    if many:
        note = Caution(
            "{text} If this is a harvester's raw log, run Clean a yield log (pepita:clean) first.",
            text=note,
        )
    return [note] if len(worst) and not validation.samples.is_indicator else []
