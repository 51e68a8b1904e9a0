"""A prediction as a distribution: normal on the kriging scale, and brought back from it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Callable

import numpy as np
from scipy.special import ndtr, ndtri

from ..checks import check_value
from ..messages import Caution, Message, first_few
from ..samples.bands import Bands
from ..transforms.back_transform import BackTransform, Moments
from ..transforms.transform import Transform

# The most steps in which `with_mean` matches a distribution to its moments. Fewer leave the limits
# less exact, and each one brings the whole map back from the transform.
_MATCHING_STEPS = 16
# A step changes the variance by the ratio that it lacks, limited to this factor either way,
_MOST_VARIANCE_RATIO = 10
# and raised to this power. Bolder steps could overshoot, and gentler ones need more of them.
_VARIANCE_DAMPING = 0.6
# A difference under this share of the kriged value is rounding.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class Prediction:
    """What `krige` gives. All of it is in the data's units, and NaN where there is no prediction.

    Besides its attributes it has `limits(level)`, `quantile(probability)` and
    `exceedance(threshold)`.

    Attributes
    ----------
    pred : numpy.ndarray
        The mean. After a transform it is corrected for bias.
    var : numpy.ndarray
        The variance of its error.
    stderr : numpy.ndarray
        The root of that.
    bands : tuple of str
        In depth or time, the name of each level.

    Examples
    --------
    >>> from pepita.core import Model, Structure, krige, prepare_samples
    >>> samples = prepare_samples([0, 50, 90], [10, 0, 40], [4.2, 5.0, 6.1])
    >>> krige(samples, Model(0, [Structure("spherical", 1, 80)]), [[0, 10], [90, 40]])
    <Prediction: 2, from 4.2 to 6.1>
    """

    centre: np.ndarray
    """The kriged value, on the scale of the transform."""
    spread: np.ndarray
    """The kriging variance, on the scale of the transform."""
    transform: Transform
    ceiling: float = math.inf
    """The variable's maximum."""
    unreached: int = 0
    """How many targets had too few samples in reach."""
    simplified: int = 0
    """How many targets had neighbours that could not determine the trend."""
    floor: float = -math.inf
    """The variable's minimum."""
    lagrange: np.ndarray | None = None
    """The multipliers times each target's trend row: what an estimated mean adds to `spread`."""
    given: Moments | None = None
    """The mean and variance in the data's units, where they are not those of a point."""
    bands: tuple[str, ...] = ()
    local_excess: np.ndarray | None = None
    """What the local variance added to `spread`, or took off it. `pred` is as without that."""

    def __repr__(self) -> str:
        shape = " x ".join(str(size) for size in self.pred.shape) or "1"
        finite = self.pred[np.isfinite(self.pred)]
        span = f", from {finite.min():.4g} to {finite.max():.4g}" if finite.size else ""
        return f"<Prediction: {shape}{span}>"

    @property
    def pred(self) -> np.ndarray:
        """The mean. After a transform it is corrected for bias: not the bare inverse."""
        return self._moments[0]

    @property
    def var(self) -> np.ndarray:
        """The variance of the prediction's error."""
        return self._moments[1]

    @property
    def stderr(self) -> np.ndarray:
        """The standard deviation of the prediction's error."""
        return np.sqrt(self.var)

    def classical(self) -> Prediction:
        """This prediction of points, without its local variance."""
        if self.local_excess is None:
            return self
        return replace(self, spread=self.spread - self.local_excess, local_excess=None, given=None)

    @property
    def back(self) -> BackTransform:
        """The function from the kriging scale to the data's units, within the bounds."""
        return BackTransform(self.transform, self.floor, self.ceiling)

    def quantile(self, probability: float) -> np.ndarray:
        """The value that the variable stays below with this probability."""
        return self.back(self.centre + ndtri(probability) * np.sqrt(self.spread))

    def limits(self, level: float = 0.95) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper limits of the central interval."""
        check_value("level", level, 0 < level < 1, Message("above 0 and below 1"))
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)

    def exceedance(self, threshold: float) -> np.ndarray:
        """The probability of a value above the threshold."""
        lowest = self.floor
        if self.transform.power is not None:
            lowest = max(self.floor, -self.transform.shift)
        if not lowest <= threshold < self.ceiling:
            # Every possible value is on the same side of the threshold.
            probability = 1.0 if threshold < lowest else 0.0
            # `[()]` gives a lone target a number, as the other branch does, and not a 0-d array.
            return np.where(np.isfinite(self.centre), probability, np.nan)[()]
        margin = self.centre - self.transform.passing(threshold)
        # With no variance, as on a sample, the value is either above the threshold or not.
        certain_score = np.where(margin > _ROUNDING * np.abs(self.centre), np.inf, -np.inf)
        with np.errstate(divide="ignore", invalid="ignore"):
            z_score = np.where(self.spread == 0, certain_score, margin / np.sqrt(self.spread))
            return ndtr(z_score)

    @property
    def arrays(self) -> tuple[np.ndarray | None, ...]:
        """The arrays with an element for each target: those on the kriging scale, then the moments.

        Those two are None unless they were given, or have been computed through a transform.
        """
        moments = self.given
        if moments is None and not self.back.linear:
            moments = vars(self).get("_moments")
        mean, variance = moments or (None, None)
        return self.centre, self.spread, self.lagrange, self.local_excess, mean, variance

    def with_arrays(self, arrays: Sequence[np.ndarray | None], **changes: Any) -> Prediction:
        """A copy with other `arrays`, and with any other fields changed as by `replace`."""
        centre, kriging_variance, lagrange, local_excess, mean, variance = arrays
        changes |= {"centre": centre, "spread": kriging_variance, "lagrange": lagrange}
        changes["local_excess"] = local_excess
        if self.given is not None:
            changes["given"] = mean, variance
        prediction = replace(self, **changes)
        if mean is not None:
            # This fills the cache: bringing them back from the transform again would be slow.
            vars(prediction)["_moments"] = mean, variance
        return prediction

    def reshaped(self, shape: tuple[int, ...]) -> Prediction:
        """A copy whose arrays have this shape."""
        arrays = [None if array is None else array.reshape(shape) for array in self.arrays]
        return self.with_arrays(arrays)

    def with_mean(self, mean: np.ndarray, variance: np.ndarray | None = None) -> Prediction:
        """Moves the distribution until it has this mean, and this variance, in the data's units.

        It is for a block, whose moments follow from its points'. Its limits and probabilities take
        it to keep the points' form of distribution (permanence).
        """
        back = self.back
        forward = self.transform.forward
        # A fixed-point iteration on the kriging scale, which starts at the transformed mean.
        target = np.where(np.isfinite(forward(mean)), forward(mean), self.centre)
        centre = target
        kriging_variance = self.spread
        for _ in range(_MATCHING_STEPS):
            with np.errstate(divide="ignore", invalid="ignore"):
                if variance is not None:
                    ratio = variance / back.moments(centre, kriging_variance)[1]
                    kriging_variance = kriging_variance * _damped(ratio)
                shortfall = target - forward(back.moments(centre, kriging_variance)[0])
            shortfall = np.nan_to_num(shortfall, posinf=0, neginf=0)
            centre = centre + shortfall
            if variance is None and not (np.abs(shortfall) > _ROUNDING * np.abs(centre)).any():
                break
        if variance is None:
            _, variance = back.moments(centre, kriging_variance)
        # A mean on a bound does not tell how far past it the kriged value lay, so that is kept.
        is_on_bound = (mean == self.floor) | (mean == self.ceiling)
        centre = np.where(is_on_bound, self.centre, centre)
        kriging_variance = np.where(is_on_bound, self.spread, kriging_variance)
        return replace(
            self, centre=centre, spread=kriging_variance, lagrange=None, given=(mean, variance)
        )

    @cached_property
    def _moments(self) -> Moments:
        """The mean and the variance in the data's units."""
        if self.given is not None:
            return self.given
        centre = self.centre
        if self.lagrange is not None:
            centre = self.back.unbiased(centre, self.spread, self.lagrange)
        moments = self.back.moments(centre, self.spread)
        if self.local_excess is None or self.transform.is_identity:
            return moments
        return with_squared_error(self.classical().pred, moments)


def with_squared_error(prediction: np.ndarray, moments: Moments) -> Moments:
    """A prediction with its mean squared error, where the value itself has these moments.

    After a transform, the local variance would move the mean too, and the map must not move.
    """
    mean, variance = moments
    return prediction, variance + (mean - prediction) ** 2


def _damped(ratio: np.ndarray) -> np.ndarray:
    """The factor on a kriging variance, from the wanted variance over the present one."""
    ratio = np.nan_to_num(ratio, nan=1.0)
    return np.clip(ratio, 1 / _MOST_VARIANCE_RATIO, _MOST_VARIANCE_RATIO) ** _VARIANCE_DAMPING


def stacked_bands(
    by_band: Sequence[Prediction], bands: Bands, shape: tuple[int, ...]
) -> Prediction:
    """Stacks a flat prediction for each band into one, in the bands' shape and then `shape`."""
    stacks: list[np.ndarray | None] = []
    for layers in zip(*(prediction.arrays for prediction in by_band)):
        if layers[0] is None:
            stacks.append(None)
        elif len(layers) == 1:
            # A lone band needs no copy.
            stacks.append(np.reshape(layers[0], bands.shape + shape))
        else:
            stacks.append(np.reshape(layers, bands.shape + shape))
    return by_band[0].with_arrays(
        stacks,
        unreached=sum(prediction.unreached for prediction in by_band),
        simplified=sum(prediction.simplified for prediction in by_band),
        bands=tuple(bands.names),
    )


def side_by_side(predictions: Sequence[Prediction]) -> Prediction:
    """Joins predictions in the same bands along their last axis."""
    return _combined(predictions, join=lambda arrays: np.concatenate(arrays, axis=-1))


def joined_predictions(predictions: Sequence[Prediction], rows: Sequence[np.ndarray]) -> Prediction:
    """Joins flat predictions on one scale. `rows` says where the values of each one go."""
    order = np.argsort(np.concatenate(rows))
    return _combined(predictions, join=lambda arrays: np.concatenate(arrays)[order])


def _combined(
    predictions: Sequence[Prediction], join: Callable[[list[np.ndarray]], np.ndarray]
) -> Prediction:
    """Several predictions as one, where `join` makes one array from the same array of each."""
    mean = join([prediction.pred for prediction in predictions])
    variance = join([prediction.var for prediction in predictions])
    excesses = [prediction.local_excess for prediction in predictions]
    known_excesses = [excess for excess in excesses if excess is not None]
    return replace(
        predictions[0],
        local_excess=join(known_excesses) if len(known_excesses) == len(excesses) else None,
        centre=join([prediction.centre for prediction in predictions]),
        spread=join([prediction.spread for prediction in predictions]),
        lagrange=None,
        given=(mean, variance),
        unreached=sum(prediction.unreached for prediction in predictions),
        simplified=sum(prediction.simplified for prediction in predictions),
    )


def no_prediction(ids: list[int]) -> Caution:
    """The caution that names the targets that got no prediction."""
    return Caution(
        "Targets without a prediction: {count} (features {ids}). They have no geometry, no value "
        "in a covariate, no samples in reach, or no open ground.",
        count=len(ids),
        ids=first_few(ids),
    )


def shortfall_notes(unreached: int, simplified: int) -> list[Message]:
    """Cautions on the places that a search served badly, from the counts in a `Prediction`."""
    notes: list[Message] = []
    if unreached:
        notes.append(
            Caution(
                "Places with too few samples in reach, left without a prediction: {count}. To "
                "fill them, widen the radius or lower the minimum number of neighbours.",
                count=unreached,
            )
        )
    if simplified:
        notes.append(
            Caution(
                "Places whose neighbours determine the trend poorly: {count}. There, the trend's "
                "coefficients from all the samples were used.",
                count=simplified,
            )
        )
    return notes
