"""A prediction as a distribution: normal on the kriging scale, and brought back from it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from ..messages import Caution, Message
from ..model.model import check_value
from ..progress import chunks
from ..samples.transform import Transform

_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(48)
# Standard deviations either side of the centre that the integrals cover.
_TAIL = 8.0


@dataclass(frozen=True, eq=False)
class Prediction:
    """Everything offered is in the data's units, and NaN where there is no prediction."""

    centre: np.ndarray
    spread: np.ndarray
    """The mean and the variance on the kriging scale."""
    transform: Transform
    ceiling: float = math.inf
    """With a negative lambda the inverse transform has a pole, so values are capped here."""
    unreached: int = 0
    simplified: int = 0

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

    def quantile(self, probability: float) -> np.ndarray:
        return self._back(self.centre + ndtri(probability) * np.sqrt(self.spread))

    def limits(self, level: float = 0.95) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper limits of the central interval."""
        check_value("level", level, 0 < level < 1, Message("above 0 and below 1"))
        return self.quantile((1 - level) / 2), self.quantile((1 + level) / 2)

    def exceedance(self, threshold: float) -> np.ndarray:
        """The probability of a value above the threshold."""
        if self.transform.boxcox is not None and threshold <= 0:
            return self.centre * 0 + 1
        margin = self.centre - self.transform.forward(np.array(float(threshold)))
        certain = np.where(margin > 1e-12 * np.abs(self.centre), np.inf, -np.inf)
        with np.errstate(divide="ignore", invalid="ignore"):
            return ndtr(np.where(self.spread == 0, certain, margin / np.sqrt(self.spread)))

    def reshaped(self, shape: tuple[int, ...]) -> Prediction:
        return replace(self, centre=self.centre.reshape(shape), spread=self.spread.reshape(shape))

    def with_mean(self, mean: np.ndarray) -> Prediction:
        """Moves the centre until the mean in the data's units is this one.

        A block's mean is that of its points' back-transformed means. Its distribution is taken to
        keep the points' form (permanence), with the block's own kriging variance.
        """
        forward, moved = self.transform.forward, self
        wanted = forward(np.maximum(mean, 1e-300))
        for _ in range(1 if self.transform.boxcox == 0 else 12):
            lack = wanted - forward(np.maximum(moved.pred, 1e-300))
            moved = replace(moved, centre=moved.centre + lack)
        return moved

    def _back(self, values: np.ndarray) -> np.ndarray:
        return np.minimum(self.transform.inverse(values), self.ceiling)

    @cached_property
    def _moments(self) -> tuple[np.ndarray, np.ndarray]:
        if self.transform.boxcox is None:
            return self.centre, self.spread
        if self.transform.boxcox == 0:
            mean = np.exp(self.centre + self.spread / 2)
            return mean, mean**2 * np.expm1(self.spread)
        centre, deviation = self.centre.ravel(), np.sqrt(self.spread).ravel()
        moments = np.empty((2, centre.size))
        for part in chunks(centre.size, 2048):
            moments[:, part] = self._integrate(centre[part], deviation[part])
        return moments[0].reshape(self.centre.shape), moments[1].reshape(self.centre.shape)

    def _integrate(
        self, centre: np.ndarray, deviation: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Gauss-Legendre up to where the inverse turns flat, at zero or the ceiling, and the rest
        as one lump. Gauss-Hermite would straddle that kink."""
        power = self.transform.boxcox or 0.0
        flat = 0.0 if power > 0 else self.ceiling
        with np.errstate(divide="ignore", invalid="ignore"):
            kink = (self.transform.forward(np.array(flat)) - centre) / deviation
        kink = np.clip(np.nan_to_num(kink), -_TAIL, _TAIL)
        end = math.copysign(_TAIL, power)
        half = (end - kink)[:, None] / 2
        z = kink[:, None] + half * (_NODES + 1)
        weights = np.abs(half) * _NODE_WEIGHTS * np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        values = self._back(centre[:, None] + deviation[:, None] * z)
        lump = ndtr(kink if power > 0 else -kink)
        total = weights.sum(axis=1) + lump
        mean = ((weights * values).sum(axis=1) + lump * flat) / total
        variance = (weights * (values - mean[:, None]) ** 2).sum(axis=1) + lump * (flat - mean) ** 2
        exact = deviation == 0
        return np.where(exact, self._back(centre), mean), np.where(exact, 0, variance / total)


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
                "Places whose neighbours could not determine the whole trend, predicted with a "
                "simpler one: {count}. More neighbours would avoid this.",
                count=simplified,
            )
        )
    return notes
