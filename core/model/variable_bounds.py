"""The minimum and maximum that a variable cannot pass."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..messages import Caution, Detail, Message, PepitaError, first_few
from ..samples.samples import Samples
from .model import Model, model_in


def with_bounds(model: Model, minimum: float | None, maximum: float | None) -> Model:
    """The model with these bounds. Where one is None, the model keeps its own."""
    model = model_in(model)
    return replace(
        model,
        minimum=model.minimum if minimum is None else minimum,
        maximum=model.maximum if maximum is None else maximum,
    )


def span(minimum: float | None, maximum: float | None) -> tuple[float, float]:
    """The two bounds as numbers, with an infinite one in place of None."""
    low = -math.inf if minimum is None else minimum
    high = math.inf if maximum is None else maximum
    return low, high


def samples_beyond(samples: Samples, minimum: float | None, maximum: float | None) -> list[Message]:
    """A caution about any samples that contradict the bounds. If all do, it is an error."""
    low, high = span(minimum, maximum)
    is_beyond = (samples.values < low) | (samples.values > high)
    ids = np.sort(samples.ids[is_beyond]).tolist()
    if len(ids) == len(samples):
        raise PepitaError(
            "Every sample lies outside the minimum and maximum, {low} to {high}. Give them in the "
            "data's own units.",
            low=low,
            high=high,
        )
    if not ids:
        return []
    note = Caution(
        "Samples outside the minimum and maximum, {low} to {high}: {count} (features {ids}). They "
        "are used as they are, but no result passes the bounds. Check the samples and the bounds.",
        low=low,
        high=high,
        count=len(ids),
        ids=first_few(ids),
    )
    return [note]


def bound_notes(samples: Samples, model: Model) -> list[Message]:
    """What users are told of a model's bounds: which it has, and any samples beyond them."""
    notes = samples_beyond(samples, model.minimum, model.maximum)
    if model.minimum is not None:
        notes.append(Detail("No result goes below the minimum, {value}.", value=model.minimum))
    if model.maximum is not None:
        notes.append(Detail("No result goes above the maximum, {value}.", value=model.maximum))
    return notes
