"""The samples' values on the scale of a transform."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import cast

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtr, ndtri

from ..geometry.sites import STRATUM, numbered
from ..messages import PepitaError, first_few
from ..transforms.back_transform import BackTransform
from ..transforms.normal_scores import NormalScores
from ..transforms.transform import LAMBDA_BOUNDS, PLAIN, Transform
from .declustering import declustering_weights
from .limits import Limits
from .samples import Samples
from .tobit import Tobit
from .trend import Trend

# A value is a spike when over this share of the samples have it. Rarer ties share one normal score,
# which does little harm.
_SPIKE_SHARE = 0.05
# About how many samples are brought back at each trial shift. More are slower, and change little.
_SAMPLES_FOR_RECENTRING = 5000
# In standard deviations of the true values: how far the search for that shift goes each way.
_WIDEST_SHIFT = 3
# A zero is taken for this quantile of the positive values. A lower one would make the zeros
# outliers on the log scale, and a higher one would weaken the transform.
_SMALL_VALUE_QUANTILE = 0.1
# The log's shift is lowered by this factor at a time. A smaller one would overshoot the mean.
_LOWERING = 0.9
# And so many times at most, to a twentieth. Lower still, the zeros would rule the variogram.
_MOST_LOWERINGS = 28


def settled(samples: Samples, trend: str, transform: Transform) -> Transform:
    """The transform with what it left to the samples: its table of normal scores, or its lambda.

    Lambda is that of maximum likelihood, as if the trend's residuals were independent.
    """
    if transform.settled:
        return transform
    samples.require_variation()
    if transform.of_scores:
        table = NormalScores.of(_values_for_table(samples), declustering_weights(samples))
        return Transform.read(table)
    mean = Trend(samples, trend)

    def deviance(power: float) -> float:
        """Minus twice the profile log-likelihood of this lambda, less a constant."""
        trial = anchored(samples, Transform.read(power))
        if samples.censored:
            measured = samples.values[~samples.is_censored]
            return -2 * (_tobit(samples, trial).loglik + trial.log_jacobian(measured))
        variance = np.mean(mean.residuals(trial.forward(samples.values)) ** 2)
        return len(samples) * math.log(variance) - 2 * trial.log_jacobian(samples.values)

    best_power = float(minimize_scalar(deviance, bounds=LAMBDA_BOUNDS, method="bounded").x)
    return replace(transform, power=best_power)


def _values_for_table(samples: Samples) -> np.ndarray:
    """The values for a table of normal scores, with censored ones spread as if lognormal."""
    if not samples.censored:
        return samples.values
    scale = Transform.read(0.0) if samples.values.min() > 0 else PLAIN
    return np.where(samples.is_censored, scale.inverse(values_on(samples, scale)), samples.values)


def transforms_to_try(samples: Samples) -> list[Transform]:
    """No transform, the square root and the log. The last two are shifted if any value is zero."""
    values = samples.values
    if values.min() > 0:
        return [PLAIN, Transform.read(0.5), Transform.read(0.0)]
    shift = shift_for_zeros(values)
    return [PLAIN, Transform.read(0.5, shift), Transform.read(0.0, _log_shift(values, shift))]


def _log_shift(values: np.ndarray, usual_shift: float) -> float:
    """The usual shift, lowered until a lognormal variable would have the values' mean.

    Zeros all get one log, so with many of them the logs vary too little. What is brought back is
    then too low. A lower shift moves the zeros away from the other values.
    """
    shift = usual_shift
    for _ in range(_MOST_LOWERINGS):
        logs = np.log(values + shift)
        back_transform = BackTransform(Transform.read(0.0, shift), floor=0.0)
        lognormal_mean, _ = back_transform.moments(np.array([logs.mean()]), np.array([logs.var()]))
        if lognormal_mean[0] >= values.mean():
            break
        shift *= _LOWERING
    return float(f"{shift:.3g}")


def shift_for_zeros(values: np.ndarray) -> float:
    """The shift that stands for a zero: a low quantile of the positive values, to three figures."""
    return float(f"{np.quantile(values[values > 0], _SMALL_VALUE_QUANTILE):.3g}")


def anchored(samples: Samples, transform: Transform) -> Transform:
    """The Box-Cox transform with its `pivot` and `top` from these samples. Others need none."""
    if transform.power is None:
        return transform
    shifted = samples.values + transform.shift
    non_positive_ids = np.sort(samples.ids[shifted <= 0]).tolist()
    if non_positive_ids:
        raise PepitaError(
            "A log or Box-Cox transform needs values above zero, and {count} of {total} are "
            "zero or negative (features {ids}). Choose the automatic transform, which "
            "copes with zeros, or none.",
            count=len(non_positive_ids),
            total=len(samples),
            ids=first_few(non_positive_ids),
        )
    # The pivot is the geometric mean, but for the log, which needs none.
    pivot = math.exp(np.log(shifted).mean()) if transform.power else 1.0
    top = float(samples.values.max()) if transform.power < 0 else math.inf
    return replace(transform, pivot=pivot, top=top)


def values_on(samples: Samples, transform: Transform) -> np.ndarray:
    """The values on an anchored transform's scale, such that maps brought back keep their mean.

    Each censored result gets a likely value beyond its limit, so all can be taken as measured.
    """
    values = _as_measured(samples, transform)
    rows = np.flatnonzero(samples.is_censored)
    if samples.limits is None or not len(rows):
        return values
    # As in despiking, a result lies the lower the lower its surroundings are.
    ranks = np.argsort(np.argsort(samples.surroundings[rows], kind="stable"))
    limits = samples.limits[rows].on(transform)
    filled = values.copy()
    filled[rows] = _tobit(samples, transform).within(limits, (ranks + 0.5) / len(rows))
    return filled


def observed_on(samples: Samples, transform: Transform) -> tuple[np.ndarray, np.ndarray | None]:
    """The values and their error variances for kriging or a likelihood, on an anchored scale.

    Censored results give their equivalents, if the samples have any on this scale.
    """
    errors = errors_on(samples, transform)
    equivalents = samples.equivalents
    if equivalents is None or not equivalents.suit(transform):
        return values_on(samples, transform), errors
    with_this_anchor = equivalents.values + equivalents.transform.offset - transform.offset
    values = np.where(samples.is_censored, with_this_anchor, _as_measured(samples, transform))
    return values, equivalents.errors if errors is None else equivalents.errors + errors


def log_jacobian_of(samples: Samples, transform: Transform, rows: np.ndarray) -> float:
    """What brings the log density of these rows, as `observed_on` gives them, to the data's."""
    equivalents = samples.equivalents
    if equivalents is None or not equivalents.suit(transform):
        return transform.log_jacobian(samples.values[rows])
    measured = samples.values[rows][~samples.is_censored[rows]]
    return transform.log_jacobian(measured) + float(equivalents.log_corrections[rows].sum())


def _as_measured(samples: Samples, transform: Transform) -> np.ndarray:
    values = transform.forward(samples.values)
    if transform.table is not None:
        values = _despiked(samples, transform.table, values)
    if samples.errors is not None and not transform.is_identity:
        values = _recentred(samples, transform, values)
    return values


def _tobit(samples: Samples, transform: Transform) -> Tobit:
    limits = cast(Limits, samples.limits).on(transform)
    return Tobit.of(transform.forward(samples.values), limits, samples.is_censored)


def errors_on(samples: Samples, transform: Transform) -> np.ndarray | None:
    """The samples' error variances on the transform's scale, or None if they have none.

    Each is carried over by the rise of the transform across one standard deviation, since its slope
    near zero would make a low value count for nothing.
    """
    if samples.errors is None or transform.is_identity:
        return samples.errors
    higher = transform.forward(samples.values + np.sqrt(samples.errors))
    return (higher - transform.forward(samples.values)) ** 2


def residuals_of(samples: Samples, trend: str, transform: Transform) -> np.ndarray:
    """What a variogram describes: the transformed values less their least-squares trend.

    In strata, they are also less the mean of each.
    """
    values = values_on(samples, anchored(samples, transform))
    explained = 0 if samples.explained is None else samples.explained
    mean = Trend(samples, trend)
    if samples.frame.strata is None:
        return mean.residuals(values - explained)
    # Within each stratum, the values and the trend's columns are taken from their own means.
    stratum = numbered(samples.sites.label(STRATUM))
    table = np.column_stack([mean.at_samples, values - explained])
    means = np.array([np.bincount(stratum, column) for column in table.T]) / np.bincount(stratum)
    centred = table - means.T[stratum]
    columns, centred_values = centred[:, :-1], centred[:, -1]
    return centred_values - columns @ np.linalg.lstsq(columns, centred_values, rcond=1e-10)[0]


def _despiked(samples: Samples, table: NormalScores, scores: np.ndarray) -> np.ndarray:
    """Verly's despiking: a common value's samples spread over its scores, by their surroundings.

    On one score they would be far from normal, and what is brought back would be biased.
    """
    distinct, counts = np.unique(samples.values, return_counts=True)
    for spike in distinct[counts > max(_SPIKE_SHARE * len(samples), 2)]:
        spike_scores = np.array(table.scores)[np.array(table.values) == spike]
        if len(spike_scores) > 1:
            lowest = spike_scores[0]
            highest = spike_scores[-1]
            rows = np.flatnonzero(samples.values == spike)
            probabilities = np.linspace(ndtr(lowest), ndtr(highest), len(rows))
            ranked_rows = rows[np.argsort(samples.surroundings[rows], kind="stable")]
            scores[ranked_rows] = np.clip(ndtri(probabilities), lowest, highest)
    return scores


def _recentred(samples: Samples, transform: Transform, values: np.ndarray) -> np.ndarray:
    """The transformed values, less the bias that their known errors have on a curved scale.

    Errors have no bias in the data's units, so they have some here. With true values of variance v,
    taken as independent, a value y with the error variance e has the reliability r = v / (v + e).
    It implies a true value that is normal, with

        mean  r y + (1 - r) m,    variance  r e,

    where m is the mean of all the y, weighted by r. Each y moves by `shift` times 1 - r, and the
    shift is such that those true values, brought back, have the samples' mean.
    """
    errors = np.asarray(errors_on(samples, transform))
    back_transform = BackTransform(transform)
    # However large the errors, a quarter of the variance is left to the true values.
    true_variance = max(values.var() - np.median(errors), values.var() / 4, 1e-300)
    reliability = true_variance / (true_variance + errors)
    subset = slice(None, None, len(values) // _SAMPLES_FOR_RECENTRING + 1)

    def bias(shift: float) -> float:
        shifted = values + shift * (1 - reliability)
        overall_mean = np.average(shifted, weights=reliability)
        true_means = reliability * shifted + (1 - reliability) * overall_mean
        true_variances = reliability * errors
        means_in_data_units = back_transform.moments(true_means[subset], true_variances[subset])[0]
        return float(means_in_data_units.mean() - samples.values[subset].mean())

    limit = _WIDEST_SHIFT * true_variance**0.5
    has_root = bias(-limit) < 0 < bias(limit)
    unbiased_shift = brentq(bias, -limit, limit) if has_root else 0
    return values + (1 - reliability) * unbiased_shift
