"""Indicator kriging: the probability of exceeding thresholds, with no distribution assumed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..linalg.arrays import as_stored
from ..messages import PepitaError
from ..model.model import Model, model_in
from ..refusals import INDICATORS, require_compatible
from ..samples.samples import Samples


def indicator_samples(samples: Samples, threshold: float) -> Samples:
    """The samples with a value of 1 where theirs is above the threshold, and else of 0."""
    require_compatible(INDICATORS, *samples.features)
    above = samples.values > as_stored(threshold, samples.values)
    if above.all() or not above.any():
        raise PepitaError(
            "The threshold {threshold} does not divide the samples, whose values run from {low} "
            "to {high}. Choose one inside that range.",
            threshold=threshold,
            low=samples.values.min(),
            high=samples.values.max(),
        )
    return replace(samples, values=above.astype(float), name="")


def indicator_model(source: object) -> Model:
    """The model, or a fit's, as one for indicators.

    It has no bounds: the variable's do not apply, and probabilities are clipped later. Nor has
    it a local variance, since no variance is mapped.
    """
    model = model_in(source)
    if not model.transform.is_identity:
        raise PepitaError(
            "Indicators are zeros and ones, which take no transform. Use a model without one."
        )
    return replace(model, minimum=None, maximum=None, local_variance=())


def with_order_relations(thresholds: Sequence[float], raw: np.ndarray) -> np.ndarray:
    """Corrects the order relations of kriged probabilities, `raw`, which are (thresholds, ...).

    It clips them to [0, 1], and averages an upward and a downward pass, so that a higher threshold
    is never likelier to be exceeded.
    """
    ascending = np.argsort(thresholds)
    clipped = np.clip(raw[ascending], 0, 1)
    upward = np.minimum.accumulate(clipped)
    downward = np.maximum.accumulate(clipped[::-1])[::-1]
    original_order = np.argsort(ascending)
    return ((upward + downward) / 2)[original_order]
