"""A prediction as a distribution: normal on the kriging scale, and brought back from it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from ..checks import check_value
from ..messages import Caution, Message
from ..transforms.back_transform import BackTransform, Moments
from ..transforms.transform import Transform

_MATCHING_STEPS = 16


@dataclass(frozen=True, eq=False)
class Prediction:
    """Everything offered is in the data's units, and NaN where there is no prediction."""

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

    def reshaped(self, shape: tuple[int, ...]) -> Prediction:
        return replace(
            self,
            centre=self.centre.reshape(shape),
            spread=self.spread.reshape(shape),
            lagrange=None if self.lagrange is None else self.lagrange.reshape(shape),
            given=self.given and (self.given[0].reshape(shape), self.given[1].reshape(shape)),
        )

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
