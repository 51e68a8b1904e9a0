"""The bounds that the automatic model takes from the samples, where the user gave none."""

from __future__ import annotations

from dataclasses import replace

from ..messages import Detail, Message
from ..model.model import Model
from ..model.variable_bounds import span
from ..samples.samples import Samples


def with_implied_bounds(model: Model, samples: Samples) -> tuple[Model, list[Message]]:
    """The model with the bounds that the samples imply, where the user gave none, and a note."""
    if samples.is_indicator and model.minimum is None and model.maximum is None:
        note = Detail("The values are zeros and ones, so the map is a probability.")
        return replace(model, minimum=0.0, maximum=1.0), [note]
    _, upper_bound = span(None, model.maximum)
    if model.minimum is None and 0 <= samples.values.min() < upper_bound:
        note = Detail(
            "No sample is negative, so the model takes a floor of zero. If the variable "
            "can be negative, give a lower Minimum."
        )
        return replace(model, minimum=0.0), [note]
    return model, []
