"""How well the data determine each parameter: quantiles of the posterior."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from ..model.model import Model
from .posterior import Hypothesis

_SILL_LEVELS = (np.arange(40) + 0.5) / 40


@dataclass(frozen=True, eq=False)
class Marginal:
    name: str
    values: np.ndarray
    """In rising order."""
    below: np.ndarray
    """The probability below each."""

    @property
    def estimate(self) -> float:
        """The median."""
        return float(np.interp(0.5, self.below, self.values))

    def interval(self, level: float) -> tuple[float, float]:
        """Its tails are split as those of the shortest 90% interval, so each holds the narrower.

        Equal tails would shut out the likeliest values of a skewed posterior, such as no nugget.
        """
        splits = np.linspace(0, 1, 51)
        lows, highs = np.interp([0.1 * splits, 0.1 * splits + 0.9], self.below, self.values)
        start = (1 - level) * splits[(highs - lows).argmin()]
        low, high = np.interp([start, start + level], self.below, self.values)
        return float(low), float(high)


def marginals(like: Hypothesis, models: list[Model], shares: np.ndarray) -> list[Marginal]:
    """Of the nugget and the first structure's parameters, from weighted draws of one hypothesis.

    A range means something else in each family, so families are not pooled.
    """
    found = list[Marginal]()
    terms, top = like.spec.terms, like.top()
    # Given a shape, the sill is its most likely value times a scaled inverse chi-square.
    freedom = like.freedom
    factors = freedom / chdtri(freedom, _SILL_LEVELS) if like.free_sill else np.ones(1)
    for name in ["nugget"] * (like.spec.nugget is None) + (terms[0].free if terms else []):
        values = np.array([value_of(model, name, top.azimuth) for model in models])
        values = np.outer(values, factors if name in ("nugget", "psill") else 1)
        weights, order = np.repeat(shares, values.shape[1]), values.argsort(None)
        below = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
        found.append(Marginal(name, values.ravel()[order], below))
    return found


def value_of(model: Model, name: str, azimuth: float = 90.0) -> float:
    """An axis has no ends, so an azimuth is given within a quarter turn of `azimuth`."""
    value = float(getattr(model if name == "nugget" else model.structures[0], name))
    return (value - azimuth + 90) % 180 - 90 + azimuth if name == "azimuth" else value
