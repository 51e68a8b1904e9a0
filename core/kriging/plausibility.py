"""Notices results that the variable probably cannot have, and names the cause."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Callable

import numpy as np

from ..messages import Caution, Message
from ..model.matching import as_modelled
from ..model.model import Model
from ..model.variable_bounds import span
from ..samples.locations import Locations
from ..samples.samples import Samples
from ..samples.screening import looks_like_a_code
from ..samples.transformed import anchored
from ..samples.trend import Trend

# Samples that end between this share of 100 and 100 itself look like percentages.
_NEAR_THE_TOP = 0.7
# Even 20 samples at random leave only a tenth of a map beyond a covariate's range.
_FAR_OUTSIDE = 0.2


class PlausibilityCheck:
    """Shown the results piece by piece, as they are made."""

    def __init__(self, samples: Samples, model: Model) -> None:
        samples = as_modelled(samples, model)
        self._model, self._trend = model, Trend(samples, model.trend)
        self._low, self._high = low, high = samples.values.min(), samples.values.max()
        # A trend has run away when it leaves the data's range by half of it on the kriging scale.
        transform = anchored(samples, model.transform)
        ends = transform.forward(np.array([low, high]))
        below, above = transform.inverse(ends + np.ptp(ends) * np.array([-0.5, 0.5]))
        self._usual = below, min(above, high + 2 * (high - low))
        self._whitener = np.linalg.inv(np.linalg.qr(self._trend.at_samples, "r"))
        self._most_leverage = self._leverage(self._trend.at_samples).max()
        self._least, self._most, self._runaways = math.inf, -math.inf, 0
        self._farthest = (low + high) / 2
        self._samples, self._codes = samples, dict[str, tuple[float, int]]()
        # A covariate that the model does not use cannot be stretched.
        used = np.isin(np.arange(len(samples.covariate_names)), samples.domain.in_mean)
        if model.uses_covariates:
            used[: len(model.scales)] = [scale.weight > 0 for scale in model.scales]
        self._used = used[: samples.quantities.shape[1]]
        self._places, self._beyond_any, self._beyond = 0, 0, np.zeros(len(self._used), int)

    def see(self, values: np.ndarray) -> None:
        """Predictions, limits or realisations."""
        self._least = np.fmin.reduce(values, None, initial=self._least)
        self._most = np.fmax.reduce(values, None, initial=self._most)

    def see_predictions(self, values: np.ndarray, locations: Locations) -> None:
        covariates = locations.covariates
        self.see(values)
        sampled, there = self._samples.quantities, covariates[:, : len(self._used)]
        outside = ((there < sampled.min(axis=0)) | (there > sampled.max(axis=0))) & self._used
        self._places, self._beyond = (
            self._places + len(locations),
            self._beyond + outside.sum(axis=0),
        )
        self._beyond_any += int(outside.any(axis=1).sum())
        for name, known, own in zip(
            self._samples.covariate_names, self._samples.covariates.T, covariates.T
        ):
            margin = np.ptp(known) / 2
            beyond = own[(own < known.min() - margin) | (own > known.max() + margin)]
            if len(coded := beyond[looks_like_a_code(beyond)]):
                self._codes[name] = coded[0], self._codes.get(name, (0, 0))[1] + len(coded)
        odd = np.flatnonzero((values < self._usual[0]) | (values > self._usual[1]))
        if len(odd) and len(self._whitener) > 1:
            centres = replace(locations[odd], offsets=None)
            columns = self._trend.columns(centres.xy, self._samples.domain.drift(centres))
            odd = odd[self._leverage(columns) > self._most_leverage]
            self._runaways += len(odd)
            found = np.r_[self._farthest, values[odd]]
            self._farthest = found[np.abs(found - (self._low + self._high) / 2).argmax()]

    def watching(
        self,
        fields: Iterable[np.ndarray],
        locations: Locations,
        tell: Callable[..., None],
    ) -> Iterator[np.ndarray]:
        """Passes realisations on, and after the last tells of them and of their average."""
        total, count, bounded = np.zeros(len(locations)), 0, 0.0
        for field in fields:
            self.see(field)
            total, count = total + field.ravel(), count + 1
            bounded += float(np.isin(field, span(self._model.minimum, self._model.maximum)).mean())
            yield field
        self.see_predictions(total / count, locations)
        clipped = Caution(
            "{percent}% of the simulated values were moved onto the minimum or the maximum, which "
            "biases their mean and any total. Simulate with normal scores instead.",
            percent=round(100 * bounded / count),
        )
        tell(
            *self.notes, *[clipped] * (self._model.transform.is_identity and bounded > 0.1 * count)
        )

    def _leverage(self, columns: np.ndarray) -> np.ndarray:
        """Above the samples' own, a place is outside what they say about the trend."""
        return ((columns @ self._whitener) ** 2).sum(axis=1)

    @property
    def outside(self) -> dict[str, float]:
        """The share of the places beyond each covariate's sampled range, the largest first."""
        shares = zip(self._samples.covariate_names, (self._beyond / max(self._places, 1)).tolist())
        return dict(sorted(shares, key=lambda pair: -pair[1]))

    @property
    def outside_note(self) -> Message | None:
        if not (self._used.any() and self._places):
            return None
        if not self._beyond_any:
            return Message("The whole map lies within the covariates' sampled ranges.")
        name, most = next(iter(self.outside.items()))
        note = Message(
            "{percent}% of the map lies outside the range that some covariate has at the samples, "
            "most of all '{name}' ({most}%). No sample shows what the covariate does there.",
            percent=round(100 * self._beyond_any / self._places, 1),
            name=name,
            most=round(100 * most, 1),
        )
        return (
            Caution("{text} Take samples there, or trust that part less.", text=note)
            if most > _FAR_OUTSIDE
            else note
        )

    @property
    def notes(self) -> list[Message]:
        notes: list[Message] = [
            Caution(
                "The covariate '{name}' holds {code}, which looks like a no-data code, and was "
                "used as a real value (places: {count}). If it is one, declare it under "
                "Transparency in the layer's properties.",
                name=name,
                code=f"{code:.7g}",
                count=count,
            )
            for name, (code, count) in self._codes.items()
        ]
        notes += filter(None, [self.outside_note] * bool(self._beyond_any))
        if self._runaways:
            notes.append(
                Caution(
                    "The trend is extrapolated outside the samples, and runs away: it reaches "
                    "{value}, where the samples run from {low} to {high} (places: {count}). Keep "
                    "to the sampled area with the hull or a mask, use a simpler trend, check the "
                    "covariates there, or give a Minimum and a Maximum.",
                    value=self._farthest,
                    low=self._low,
                    high=self._high,
                    count=self._runaways,
                )
            )
        rounding = 1e-9 * self._high
        if self._model.minimum is None and self._low >= 0 and self._least < -rounding:
            notes.append(
                Caution(
                    "Results go below zero, down to {value}, although no sample does. If the "
                    "variable cannot be negative, set Minimum (MINIMUM) to 0.",
                    value=self._least,
                )
            )
        is_percentage = self._low >= 0 and _NEAR_THE_TOP * 100 <= self._high <= 100
        if self._model.maximum is None and is_percentage and self._most > 100 + rounding:
            notes.append(
                Caution(
                    "Results go above 100, up to {value}, although no sample does. If the variable "
                    "is a percentage, set Maximum (MAXIMUM) to 100.",
                    value=self._most,
                )
            )
        return notes
