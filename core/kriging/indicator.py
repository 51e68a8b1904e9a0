"""Indicator kriging: the probability of exceeding thresholds, with no distribution assumed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..linalg.arrays import as_stored
from ..messages import Caution, PepitaError, first_few
from ..model.model import Model, model_in
from ..refusals import INDICATORS, require_compatible
from ..samples.order_statistics import order_statistics
from ..samples.samples import Samples


def indicator_samples(samples: Samples, threshold: float) -> Samples:
    """The samples as `exceeding` gives them. A threshold that does not divide them is refused."""
    require_compatible(INDICATORS, *samples.features)
    indicators = exceeding(samples, threshold)
    if indicators.values.all() or not indicators.values.any():
        lowest, highest = order_statistics(samples, [0, 1])
        raise PepitaError(
            "The threshold {threshold} does not divide the samples, whose values run from {low} "
            "to {high}. Choose one inside that range.",
            threshold=threshold,
            low=lowest,
            high=highest,
        )
    return indicators


def exceeding(samples: Samples, threshold: float) -> Samples:
    """The samples with a value of 1 where theirs is above the threshold, and else of 0.

    A result whose limit does not tell, as <50 does not of 5, is left out. The only note says so.
    """
    above, is_known = sides_of(samples, threshold)
    indicators = replace(samples.with_values(above.astype(float)), name="", notes=())
    if is_known.all():
        return indicators
    note = Caution(
        "Results whose limit does not tell whether they pass {threshold}, left out for it: "
        "{count} (features {ids}).",
        threshold=threshold,
        count=int((~is_known).sum()),
        ids=first_few(sorted(samples.ids[~is_known].tolist())),
    )
    return replace(indicators.take(np.flatnonzero(is_known)), notes=(note,))


def sides_of(samples: Samples, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    """Whether each result is above the threshold, and whether any limit that it has tells that."""
    above = samples.values > as_stored(threshold, samples.values)
    is_known = np.ones(len(samples), bool)
    limits = samples.limits
    if limits is not None:
        above = np.where(limits.limited, limits.above, above)
        is_known[limits.below] = limits.upper[limits.below] <= threshold
        is_known[limits.above] = limits.lower[limits.above] >= threshold
    return above, is_known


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
