"""Notices where a bound, and not the samples, makes a map look certain."""

from __future__ import annotations

import math

import numpy as np

from ..messages import Caution, Message, Remedy
from ..model.model import Model
from ..model.variable_bounds import span
from ..samples.samples import Samples
from ..samples.transformed import anchored
from .prediction import Prediction

# A bound holds a place whose kriged value passes it by so many standard deviations. With fewer, the
# usual small dips beside a steep rise would count. With more, the limits could close up unsaid.
_DEVIATIONS_PAST = 1.0
# Where the variance is large, this share of the samples' own standard deviation is enough: a cut
# that deep shows on the map. A smaller share would warn of cuts that do not.
_SHARE_OF_SAMPLES_DEVIATION = 0.5
# It holds a place whose realisations all land on it, if there are so many. Fewer may by chance.
_FEWEST_REALISATIONS = 10
# So many samples on a bound show that the variable does stop there, as rain does at zero. One
# alone may be chance.
_SAMPLES_THAT_BEAR_OUT = 2
# A sample lies on a bound within this share of the values' deviation, as 99.9% does on 100%. A
# larger share would let samples that merely come near a bound vouch for it.
_NEAR_SHARE = 0.1
# A kriged value that passes a bound by this share of the samples' deviation does so by rounding.
_ROUNDING = 1e-9


class BoundCheck:
    """Counts the places that are held on the floor, and on the ceiling."""

    def __init__(self, samples: Samples, model: Model) -> None:
        self._values = samples.values
        floor, self._ceiling = span(model.minimum, model.maximum)
        transform = anchored(samples, model.transform)
        # A root has a floor of its own, whether or not the model has a minimum.
        self._floor = floor if transform.power is None else max(floor, 0.0 - transform.shift)

        low, high = transform.forward(np.array([self._floor, self._ceiling]))
        deviation = float(transform.forward(self._values).std())
        self._nearness = _NEAR_SHARE * float(self._values.std())
        self._widest_margin = _SHARE_OF_SAMPLES_DEVIATION * deviation
        rounding = _ROUNDING * deviation
        self._low = low - rounding if math.isfinite(self._floor) else -math.inf
        self._high = high + rounding if math.isfinite(self._ceiling) else math.inf
        """With `_low`, the bounds on the kriging scale."""

        self._predicted_below = 0
        self._predicted_above = 0
        self._realisation_count = 0
        self._always_on_floor = np.array(True)
        self._always_on_ceiling = np.array(True)

    def see_prediction(self, prediction: Prediction) -> None:
        # The local variance is small on calm ground at a bound, where small dips are usual.
        deviation = np.sqrt(np.maximum(prediction.classical().spread, 0))
        margin = np.minimum(_DEVIATIONS_PAST * deviation, self._widest_margin)
        self._predicted_below += int(np.sum(prediction.centre + margin < self._low))
        self._predicted_above += int(np.sum(prediction.centre - margin > self._high))

    def see_realisation(self, field: np.ndarray) -> None:
        """Takes one more realisation, of the same places as the others."""
        self._realisation_count += 1
        self._always_on_floor = self._always_on_floor & (field == self._floor)
        self._always_on_ceiling = self._always_on_ceiling & (field == self._ceiling)

    def notes(self) -> list[Message]:
        """A note for each bound that holds any place. It is a warning unless samples lie on it."""
        on_floor = self._predicted_below
        on_ceiling = self._predicted_above
        if self._realisation_count >= _FEWEST_REALISATIONS:
            on_floor += int(self._always_on_floor.sum())
            on_ceiling += int(self._always_on_ceiling.sum())

        floor_caution = Caution(
            "The model points below {bound}, but the map is held there, and may look more "
            "certain than it is (places: {count}).",
            bound=self._floor,
            count=on_floor,
        ).advising(
            Remedy("If the variable can be lower, set a lower Minimum (MINIMUM).", needs="MINIMUM"),
            Remedy("Then use no log or root.", needs="MINIMUM TRANSFORM"),
        )
        ceiling_caution = Caution(
            "The model points above {bound}, but the map is held there, and may look more "
            "certain than it is (places: {count}).",
            bound=self._ceiling,
            count=on_ceiling,
        ).advising(
            Remedy(
                "If the variable can be higher, set a higher Maximum (MAXIMUM).", needs="MAXIMUM"
            )
        )
        notes = []
        if on_floor:
            notes.append(self._note_on(self._floor, on_floor, floor_caution))
        if on_ceiling:
            notes.append(self._note_on(self._ceiling, on_ceiling, ceiling_caution))
        return notes

    def _note_on(self, bound: float, count: int, caution: Caution) -> Message:
        if np.sum(np.abs(self._values - bound) <= self._nearness) < _SAMPLES_THAT_BEAR_OUT:
            return caution
        return Message(
            "The map is held at {bound}, where some samples lie too (places: {count}).",
            bound=bound,
            count=count,
        )
