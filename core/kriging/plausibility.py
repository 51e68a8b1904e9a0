"""Notices results that the variable probably cannot have, and names the cause."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Callable

import numpy as np

from ..messages import Caution, Detail, Message
from ..model.matching import as_modelled
from ..model.model import Model
from ..model.variable_bounds import span
from ..samples.locations import Locations
from ..samples.samples import Samples
from ..samples.screening import looks_like_a_code
from ..samples.transformed import anchored
from ..samples.trend import Trend
from .bound_check import BoundCheck
from .prediction import Prediction

# Each of these limits trades false alarms against trouble that goes unnoticed.
# Samples whose largest value is between this share of 100 and 100 itself look like percentages.
_PERCENTAGE_TOP_SHARE = 0.7
# More of a map than this beyond one covariate's range earns a caution. Even 20 samples at random
# leave only a tenth of a map there.
_MOST_SHARE_OUTSIDE = 0.2
# A covariate may be a no-data code only if it leaves its sampled range by this share of that range.
_CODE_MARGIN = 0.5
# A trend has run away when it leaves the data's range by this share of it, on the kriging scale,
_RUNAWAY_MARGIN = 0.5
# or, since an inverse transform can be steep, passes the top by this many ranges in data units.
_RUNAWAY_RANGES_ABOVE = 2
# With more than this share of the simulated values on a bound, their mean is said to be biased.
_MOST_SHARE_ON_BOUNDS = 0.1
# A result that passes 0 or 100 by this share of the largest sample does so only by rounding.
_ROUNDING = 1e-9


class PlausibilityCheck:
    """Is shown a map's results piece by piece, as they are made, and then has `notes` on them."""

    def __init__(self, samples: Samples, model: Model) -> None:
        samples = as_modelled(samples, model)
        self._model = model
        self._lowest_sample = samples.values.min()
        self._highest_sample = samples.values.max()
        self._lowest_result = math.inf
        self._highest_result = -math.inf
        self._trend_check = _RunawayTrendCheck(samples, model)
        self._range_check = _CovariateRangeCheck(samples, model)
        self._code_check = _NoDataCodeCheck(samples)
        self._bound_check = BoundCheck(samples, model)

    def see(self, values: np.ndarray) -> None:
        """Keeps the extremes of some results: predictions, limits or realisations."""
        self._lowest_result = np.fmin.reduce(values, axis=None, initial=self._lowest_result)
        self._highest_result = np.fmax.reduce(values, axis=None, initial=self._highest_result)

    def see_predictions(self, prediction: Prediction, locations: Locations) -> None:
        """Checks some predictions, and also the covariates and the trend at their locations."""
        self._bound_check.see_prediction(prediction)
        self._see_means(prediction.pred.ravel(), locations)

    def _see_means(self, values: np.ndarray, locations: Locations) -> None:
        self.see(values)
        self._range_check.see(locations)
        self._code_check.see(locations)
        self._trend_check.see(values, locations)

    def watching(
        self,
        fields: Iterable[np.ndarray],
        locations: Locations,
        tell: Callable[..., None],
    ) -> Iterator[np.ndarray]:
        """Passes realisations on. After the last, it tells the notes on them and their average."""
        bounds = span(self._model.minimum, self._model.maximum)
        total = np.zeros(len(locations))
        count = 0
        summed_share_on_bounds = 0.0
        for field in fields:
            self.see(field)
            total = total + field.ravel()
            count += 1
            summed_share_on_bounds += float(np.isin(field, bounds).mean())
            self._bound_check.see_realisation(field)
            yield field
        self._see_means(total / count, locations)

        notes = self.notes
        percent_on_bounds = round(100 * summed_share_on_bounds / count)
        often_on_bounds = summed_share_on_bounds > _MOST_SHARE_ON_BOUNDS * count
        if often_on_bounds and self._model.transform.is_identity:
            notes.append(
                Caution(
                    "{percent}% of the simulated values were moved onto the minimum or the "
                    "maximum. Their average is still the map's, but they vary too little. Simulate "
                    "with normal scores instead.",
                    percent=percent_on_bounds,
                )
            )
        tell(*notes)

    @property
    def outside(self) -> dict[str, float]:
        """The share of the places beyond each covariate's sampled range, the largest first."""
        return self._range_check.shares_outside()

    @property
    def outside_note(self) -> Message | None:
        """How much of the map is beyond the covariates' sampled ranges, if the model uses any."""
        return self._range_check.note()

    @property
    def notes(self) -> list[Message]:
        """What the user should be told of the results that have been seen so far."""
        notes = self._code_check.notes()
        outside_note = self.outside_note
        if outside_note is not None and self._range_check.places_outside_any:
            notes.append(outside_note)
        notes += self._range_check.notes_on_held_places()
        notes += self._trend_check.notes()
        notes += self._bound_check.notes()
        return [*notes, *self._missing_bound_notes()]

    def _missing_bound_notes(self) -> list[Message]:
        """Cautions on results below 0 or above 100, where the samples suggest such a bound."""
        notes: list[Message] = []
        rounding = _ROUNDING * self._highest_sample
        never_negative = self._lowest_sample >= 0
        if self._model.minimum is None and never_negative and self._lowest_result < -rounding:
            notes.append(
                Caution(
                    "Results go below zero, down to {value}, although no sample does. If the "
                    "variable cannot be negative, set Minimum (MINIMUM) to 0.",
                    value=self._lowest_result,
                )
            )
        ends_near_100 = _PERCENTAGE_TOP_SHARE * 100 <= self._highest_sample <= 100
        is_percentage = never_negative and ends_near_100
        if self._model.maximum is None and is_percentage and self._highest_result > 100 + rounding:
            notes.append(
                Caution(
                    "Results go above 100, up to {value}, although no sample does. If the variable "
                    "is a percentage, set Maximum (MAXIMUM) to 100.",
                    value=self._highest_result,
                )
            )
        return notes


class _RunawayTrendCheck:
    """Counts the predictions that are far outside the data, where the trend is extrapolated."""

    def __init__(self, samples: Samples, model: Model) -> None:
        self._samples = samples
        self._trend = Trend(samples, model.trend)
        low = self._lowest_sample = samples.values.min()
        high = self._highest_sample = samples.values.max()
        self._middle = (low + high) / 2

        transform = anchored(samples, model.transform)
        ends = transform.forward(np.array([low, high]))
        margins = np.ptp(ends) * np.array([-_RUNAWAY_MARGIN, _RUNAWAY_MARGIN])
        lower_limit, upper_limit = transform.inverse(ends + margins)
        self._lower_limit = lower_limit
        self._upper_limit = min(upper_limit, high + _RUNAWAY_RANGES_ABOVE * (high - low))

        self._inverse_r = np.linalg.inv(np.linalg.qr(self._trend.at_samples, mode="r"))
        self._most_sample_leverage = self._leverage(self._trend.at_samples).max()
        self._runaway_count = 0
        self._farthest_value = self._middle

    def see(self, values: np.ndarray, locations: Locations) -> None:
        extreme = np.flatnonzero((values < self._lower_limit) | (values > self._upper_limit))
        is_constant_mean = len(self._inverse_r) == 1
        if is_constant_mean or not len(extreme):
            return
        centres = replace(locations[extreme], offsets=None)
        columns = self._trend.columns(centres.xy, self._samples.domain.drift(centres))
        runaways = extreme[self._leverage(columns) > self._most_sample_leverage]
        self._runaway_count += len(runaways)
        candidates = np.r_[self._farthest_value, values[runaways]]
        self._farthest_value = candidates[np.abs(candidates - self._middle).argmax()]

    def notes(self) -> list[Message]:
        if not self._runaway_count:
            return []
        caution = Caution(
            "The trend is extrapolated outside the samples, and runs away: it reaches "
            "{value}, where the samples run from {low} to {high} (places: {count}). Keep "
            "to the sampled area with the hull or a mask, use a simpler trend, check the "
            "covariates there, or give a Minimum and a Maximum.",
            value=self._farthest_value,
            low=self._lowest_sample,
            high=self._highest_sample,
            count=self._runaway_count,
        )
        return [caution]

    def _leverage(self, columns: np.ndarray) -> np.ndarray:
        """The leverage of each trend row f: f (F'F)^-1 f' = |f R^-1|^2, for the samples' F = Q R.

        A place with more leverage than any sample is outside what they say about the trend.
        """
        return ((columns @ self._inverse_r) ** 2).sum(axis=1)


class _CovariateRangeCheck:
    """Counts the places where a covariate lies outside the range that it has at the samples."""

    def __init__(self, samples: Samples, model: Model) -> None:
        self._samples = samples
        # A covariate that the model does not use cannot be extrapolated, and nor can a class.
        is_used = np.isin(np.arange(len(samples.covariate_names)), samples.domain.in_mean)
        if model.uses_covariates:
            is_used[: len(model.scales)] = [scale.weight > 0 for scale in model.scales]
        self._is_used = is_used[: samples.quantities.shape[1]]
        self._place_count = 0
        self._outside_by_covariate = np.zeros(len(self._is_used), int)
        self.places_outside_any = 0
        self._scales = model.scales if model.uses_covariates else ()
        self._held_count = 0

    def see(self, locations: Locations) -> None:
        at_samples = self._samples.quantities
        at_places = locations.covariates[:, : len(self._is_used)]
        is_outside = (at_places < at_samples.min(axis=0)) | (at_places > at_samples.max(axis=0))
        is_outside &= self._is_used
        self._place_count += len(locations)
        self._outside_by_covariate += is_outside.sum(axis=0)
        self.places_outside_any += int(is_outside.any(axis=1).sum())
        is_held = np.zeros(len(locations), bool)
        for scale, column in zip(self._scales, locations.covariates.T):
            if scale.weight:
                is_held |= (column < scale.values[0]) | (column > scale.values[-1])
        self._held_count += int(is_held.sum())

    def notes_on_held_places(self) -> list[Message]:
        """A note on the places where a covariate is past the end of its scale."""
        if not self._held_count:
            return []
        note = Message(
            "Far past its sampled range, a covariate is held at a limit (places: {count}). The "
            "standard errors there may be too small.",
            count=self._held_count,
        )
        return [note]

    def shares_outside(self) -> dict[str, float]:
        """The share of the places beyond each covariate's range, by name, the largest first."""
        shares = self._outside_by_covariate / max(self._place_count, 1)
        named_shares = zip(self._samples.covariate_names, shares.tolist())
        return dict(sorted(named_shares, key=lambda pair: -pair[1]))

    def note(self) -> Message | None:
        if not (self._is_used.any() and self._place_count):
            return None
        if not self.places_outside_any:
            return Detail("The whole map lies within the covariates' sampled ranges.")
        name, largest_share = next(iter(self.shares_outside().items()))
        note = Detail(
            "{percent}% of the map lies outside the range that some covariate has at the samples, "
            "most of all '{name}' ({most}%). No sample shows what the covariate does there.",
            percent=round(100 * self.places_outside_any / self._place_count, 1),
            name=name,
            most=round(100 * largest_share, 1),
        )
        if largest_share > _MOST_SHARE_OUTSIDE:
            return Caution("{text} Take samples there, or trust that part less.", text=note)
        return note


class _NoDataCodeCheck:
    """Looks for covariates that hold a code for no data, such as -9999, where they are mapped."""

    def __init__(self, samples: Samples) -> None:
        self._samples = samples
        # By the covariate's name: a code that it holds, and how many places have any code.
        self._codes: dict[str, float] = {}
        self._counts: dict[str, int] = {}

    def see(self, locations: Locations) -> None:
        columns = zip(
            self._samples.covariate_names, self._samples.covariates.T, locations.covariates.T
        )
        for name, at_samples, at_places in columns:
            margin = _CODE_MARGIN * np.ptp(at_samples)
            far_below = at_places < at_samples.min() - margin
            far_above = at_places > at_samples.max() + margin
            far_values = at_places[far_below | far_above]
            codes = far_values[looks_like_a_code(far_values)]
            if len(codes):
                self._codes[name] = codes[0]
                self._counts[name] = self._counts.get(name, 0) + len(codes)

    def notes(self) -> list[Message]:
        return [
            Caution(
                "The covariate '{name}' holds {code}, which looks like a no-data code, and was "
                "used as a real value (places: {count}). If it is one, declare it under "
                "Transparency in the layer's properties.",
                name=name,
                code=f"{code:.7g}",
                count=self._counts[name],
            )
            for name, code in self._codes.items()
        ]
