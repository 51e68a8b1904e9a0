"""A prediction as a distribution: normal on the kriging scale, and brought back from it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ..checks import check_value
from ..messages import Caution, Message, first_few
from ..samples.bands import Bands
from ..transforms.back_transform import BackTransform, Moments
from ..transforms.transform import Transform

_MATCHING_STEPS = 16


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
    spread: np.ndarray
    """The kriged value and the kriging variance, both on the scale of the transform."""
    transform: Transform
    ceiling: float = math.inf
    unreached: int = 0
    simplified: int = 0
    floor: float = -math.inf
    lagrange: np.ndarray | None = None
    """The multipliers times each target's trend row: what an estimated mean adds to `spread`."""
    given: Moments | None = None
    """The mean and variance, where they are not those of a point."""
    bands: tuple[str, ...] = ()

    def __repr__(self) -> str:
        shape = " x ".join(map(str, self.pred.shape)) or "1"
        known = self.pred[np.isfinite(self.pred)]
        span = f", from {known.min():.4g} to {known.max():.4g}" if known.size else ""
        return f"<Prediction: {shape}{span}>"

    @property
    def pred(self) -> np.ndarray:
        """The mean. After a transform it is corrected for bias: not the bare inverse."""
        return self._moments[0]

    @property
    def var(self) -> np.ndarray:
        return self._moments[1]

    @property
    def stderr(self) -> np.ndarray:
        return np.sqrt(self.var)

    @property
    def back(self) -> BackTransform:
        return BackTransform(self.transform, self.floor, self.ceiling)

    def quantile(self, probability: float) -> np.ndarray:
        return self.back(self.centre + ndtri(probability) * np.sqrt(self.spread))

    def limits(self, level: float = 0.95) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper limits of the central interval."""
        check_value("level", level, 0 < level < 1, Message("above 0 and below 1"))
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)

    def exceedance(self, threshold: float) -> np.ndarray:
        """The probability of a value above the threshold."""
        lowest = (
            self.floor if self.transform.is_identity else max(self.floor, -self.transform.shift)
        )
        if not lowest <= threshold < self.ceiling:
            return self.centre * 0 + (threshold < lowest)
        margin = self.centre - self.transform.passing(threshold)
        certain = np.where(margin > 1e-12 * np.abs(self.centre), np.inf, -np.inf)
        with np.errstate(divide="ignore", invalid="ignore"):
            return ndtr(np.where(self.spread == 0, certain, margin / np.sqrt(self.spread)))

    @property
    def arrays(self) -> tuple[np.ndarray | None, ...]:
        """All that has an element for each target, with any moments that are known by now."""
        moments = self.given or (None if self.back.linear else vars(self).get("_moments"))
        return self.centre, self.spread, self.lagrange, *(moments or (None, None))

    def with_arrays(self, arrays: Sequence[Any], **changes: Any) -> Prediction:
        """With others in place of its `arrays`."""
        centre, spread, lagrange, mean, variance = arrays
        given = None if self.given is None else (mean, variance)
        other = replace(
            self, centre=centre, spread=spread, lagrange=lagrange, given=given, **changes
        )
        if mean is not None:
            # Bringing them back from the transform a second time would be slow.
            vars(other)["_moments"] = mean, variance
        return other

    def reshaped(self, shape: tuple[int, ...]) -> Prediction:
        return self.with_arrays([a if a is None else a.reshape(shape) for a in self.arrays])

    def with_mean(self, mean: np.ndarray, variance: np.ndarray | None = None) -> Prediction:
        """Moves the distribution until it has this mean, and this variance, in the data's units.

        It is for a block, whose moments follow from its points'. Its limits and probabilities take
        it to keep the points' form of distribution (permanence).
        """
        back, forward, kriging_variance = self.back, self.transform.forward, self.spread
        wanted = centre = np.where(np.isfinite(forward(mean)), forward(mean), self.centre)
        for _ in range(_MATCHING_STEPS):
            with np.errstate(divide="ignore", invalid="ignore"):
                if variance is not None:
                    lack = np.nan_to_num(
                        variance / back.moments(centre, kriging_variance)[1], nan=1.0
                    )
                    kriging_variance = kriging_variance * np.clip(lack, 0.1, 10) ** 0.6
                lack = wanted - forward(back.moments(centre, kriging_variance)[0])
            centre = centre + (lack := np.nan_to_num(lack, posinf=0, neginf=0))
            if variance is None and not (np.abs(lack) > 1e-12 * np.abs(centre)).any():
                break
        variance = back.moments(centre, kriging_variance)[1] if variance is None else variance
        return replace(
            self, centre=centre, spread=kriging_variance, lagrange=None, given=(mean, variance)
        )

    @cached_property
    def _moments(self) -> Moments:
        if self.given is not None:
            return self.given
        if self.lagrange is None:
            return self.back.moments(self.centre, self.spread)
        centre = self.back.unbiased(self.centre, self.spread, self.lagrange)
        return self.back.moments(centre, self.spread)


def stacked(layers: Sequence[Prediction], bands: Bands, shape: tuple[int, ...]) -> Prediction:
    """A flat prediction for each band, as one in the bands' shape and then the targets'."""
    arrays = [
        None
        if parts[0] is None
        else np.reshape(parts if parts[1:] else parts[0], bands.shape + shape)
        for parts in zip(*(layer.arrays for layer in layers))
    ]
    return layers[0].with_arrays(
        arrays,
        unreached=sum(layer.unreached for layer in layers),
        simplified=sum(layer.simplified for layer in layers),
        bands=tuple(bands.names),
    )


def side_by_side(parts: Sequence[Prediction]) -> Prediction:
    """Predictions in the same bands, joined along their last axis."""
    columns = zip(*((part.centre, part.spread, part.pred, part.var) for part in parts))
    centre, spread, mean, variance = (np.concatenate(column, axis=-1) for column in columns)
    return replace(
        parts[0],
        centre=centre,
        spread=spread,
        lagrange=None,
        given=(mean, variance),
        unreached=sum(part.unreached for part in parts),
        simplified=sum(part.simplified for part in parts),
    )


def joined_predictions(parts: Sequence[Prediction], rows: Sequence[np.ndarray]) -> Prediction:
    """Predictions on one scale as one. `rows` says where each part's values go."""
    order = np.argsort(np.concatenate(rows))

    def gathered(name: str) -> np.ndarray:
        return np.concatenate([getattr(part, name) for part in parts])[order]

    return replace(
        parts[0],
        centre=gathered("centre"),
        spread=gathered("spread"),
        unreached=sum(part.unreached for part in parts),
        simplified=sum(part.simplified for part in parts),
        lagrange=None,
        given=(gathered("pred"), gathered("var")),
    )


def no_prediction(ids: list[int]) -> Caution:
    return Caution(
        "Targets without a prediction: {count} (features {ids}). They have no geometry, no value "
        "in a covariate, no samples in reach, or no open ground.",
        count=len(ids),
        ids=first_few(ids),
    )


def shortfall_notes(unreached: int, simplified: int) -> list[Message]:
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
