"""Warnings about data that the chosen model serves badly, each with what to try."""

from __future__ import annotations

import numpy as np

from ..fitting.bounds import TRY_A_TREND
from ..messages import Caution, Message, Remedy, first_few
from ..model.model import Model
from ..samples.samples import Samples
from ..samples.transformed import residuals_of
from ..samples.trend import Trend
from ..validation.scores import Validation
from ..variogram.exploration import shape_of

# A trend is strong if a plane explains more than this share of the variance. A lower limit would
# warn of many a stationary field with a long range.
_STRONG_TREND_SHARE = 0.5
# Through fewer samples than this, a plane explains much by chance, so no trend is looked for.
_FEWEST_SAMPLES_FOR_TREND = 20
# A skewness beyond this is strong. A lower limit would warn where a transform changes little.
_STRONG_SKEWNESS = 1.0
# Skewness is judged with the values clipped to these quantiles, so that a few outliers are not
# mistaken for a skewed distribution. Clipping more would hide a real tail.
_BULK_QUANTILES = (0.02, 0.98)
# An outlier's leave-one-out z-score is this many robust standard deviations from the median. Real
# errors have heavy tails, so a lower limit would flag sound samples.
_OUTLIER_DEVIATIONS = 5.0
# The standard deviation of a normal distribution, over its median absolute deviation.
_DEVIATION_PER_MAD = 1.4826
# The robust standard deviation is at least this share of the plain one. That keeps data that are
# mostly one value from making every other value an outlier. More would let outliers hide.
_LEAST_DEVIATION_SHARE = 0.4
# A spike is this many robust standard deviations from the median: twice as far as cleaning allows.
# A lower limit would send a cleaned log, whose deviation has shrunk, to be cleaned again.
_SPIKE_DEVIATIONS = 7.0


def advice(
    samples: Samples, model: Model, validation: Validation, user_chose_transform: bool
) -> list[Message]:
    """The warnings of a strong trend, of skewed values and of outliers, in that order.

    `validation` is the model's leave-one-out validation.
    """
    warnings = _trend_warnings(samples, model)
    # The automatic transform has already dealt with skewness, unless negative values ruled it out.
    if user_chose_transform or samples.values.min() < 0:
        warnings += _skewness_warnings(samples, model)
    warnings += _outlier_warnings(validation, _looks_like_raw_log(samples))
    return warnings


def _trend_warnings(samples: Samples, model: Model) -> list[Message]:
    if model.trend != "constant" or len(samples) < _FEWEST_SAMPLES_FOR_TREND:
        return []
    if samples.frame.is_unfolded:
        # A plane would run straight through the barriers, so it is no remedy there.
        return []
    residuals = residuals_of(samples, model.trend, model.transform)
    design = np.column_stack([Trend(samples).at_samples, samples.xy - samples.xy.mean(axis=0)])
    design /= np.maximum(np.abs(design).max(axis=0), 1e-300)
    coefficients = np.linalg.lstsq(design, residuals, rcond=1e-8)[0]
    explained_share = (design @ coefficients).var() / residuals.var()
    if not explained_share > _STRONG_TREND_SHARE:
        return []
    warning = Caution(
        "There is a strong trend: a plane explains {percent}% of the variance. The map is "
        "sound among the samples.",
        percent=round(100 * explained_share),
    ).advising(TRY_A_TREND)
    return [warning]


def _skewness_warnings(samples: Samples, model: Model) -> list[Message]:
    if not model.transform.is_identity or samples.is_indicator:
        return []
    low, high = np.quantile(samples.values, _BULK_QUANTILES)
    bulk_skewness = shape_of(np.clip(samples.values, low, high)).skewness
    if not abs(bulk_skewness) > _STRONG_SKEWNESS:
        return []
    skewness = round(shape_of(samples.values).skewness, 1)
    if samples.values.min() >= 0:
        warning = Caution(
            "The values are strongly skewed (skewness {skewness}), so the variance will be too "
            "small in some places and too large in others.",
            skewness=skewness,
        ).advising(Remedy("Try the automatic transform.", needs="TRANSFORM"))
    else:
        warning = Caution(
            "The values are strongly skewed (skewness {skewness}) and some are negative.",
            skewness=skewness,
        ).advising(
            Remedy("Try indicator kriging.", step="indicator"),
            Remedy("Normal scores also suit such values.", needs="TRANSFORM"),
        )
    return [warning]


def _outlier_warnings(validation: Validation, may_be_raw_log: bool) -> list[Message]:
    z_scores = validation.transformed_zscore
    outlier_rows = _outlier_rows(z_scores)
    if not len(outlier_rows) or validation.samples.is_indicator:
        return []
    warning = Caution(
        "Gross outliers, far from what their neighbours predict: {count} of the {total} "
        "samples checked (features {ids}). They inflate the nugget and the variance. Check their "
        "values, and correct or filter any that are mistakes.",
        count=len(outlier_rows),
        total=len(z_scores),
        ids=first_few(validation.samples.ids[outlier_rows].tolist()),
    )
    if may_be_raw_log:
        cleaning = Remedy(
            "If this is a harvester's raw log, run Clean a yield log (pepita:clean) first.",
            step="clean",
        )
        warning = warning.advising(cleaning)
    return [warning]


def _looks_like_raw_log(samples: Samples) -> bool:
    """Whether the samples lie along passes, and still have the spikes that cleaning removes."""
    if not samples.looks_like_passes:
        return False
    from_median = np.abs(samples.values - np.median(samples.values))
    robust_deviation = _DEVIATION_PER_MAD * np.median(from_median)
    return bool(from_median.max() > _SPIKE_DEVIATIONS * robust_deviation)


def _outlier_rows(z_scores: np.ndarray) -> np.ndarray:
    """The rows of the gross outliers, the worst first. A z-score of NaN is never one."""
    from_median = np.abs(z_scores - np.nanmedian(z_scores))
    robust_deviation = max(
        _DEVIATION_PER_MAD * float(np.nanmedian(from_median)),
        _LEAST_DEVIATION_SHARE * float(np.nanstd(z_scores)),
    )
    count = int((from_median > _OUTLIER_DEVIATIONS * robust_deviation).sum())
    return np.argsort(-np.nan_to_num(from_median))[:count]
