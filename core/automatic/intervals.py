"""How well the data determine each parameter: quantiles of the posterior."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri

from ..model.model import Model
from .posterior import Hypothesis

# Each draw's sills are spread over so many quantiles of their common factor. More would reach
# farther into its tails, and lengthen the marginals in proportion.
_SILL_QUANTILE_COUNT = 40
# The shortest interval is sought among so many ways to split its tails: steps of 2%.
_TAIL_SPLIT_COUNT = 51


@dataclass(frozen=True, eq=False)
class Marginal:
    """The posterior distribution of one parameter."""

    name: str
    values: np.ndarray
    """Values of the parameter, in rising order."""
    below: np.ndarray
    """The probability below each value."""

    @property
    def estimate(self) -> float:
        """The median."""
        return float(np.interp(0.5, self.below, self.values))

    def interval(self, level: float) -> tuple[float, float]:
        """A short credible interval that holds this much of the probability.

        Equal tails would shut out the likeliest values of a skewed posterior, such as no nugget.
        At every level the tails are split as those of the shortest 90% interval are, so that each
        interval holds the narrower ones.
        """
        # The share of the two tails' probability that lies in the lower one.
        splits = np.linspace(0, 1, _TAIL_SPLIT_COUNT)
        lower_tails = 0.1 * splits
        lows, highs = np.interp([lower_tails, lower_tails + 0.9], self.below, self.values)
        lower_tail = (1 - level) * splits[(highs - lows).argmin()]
        low, high = np.interp([lower_tail, lower_tail + level], self.below, self.values)
        return float(low), float(high)


def marginals(hypothesis: Hypothesis, models: list[Model], weights: np.ndarray) -> list[Marginal]:
    """The marginals of the nugget and the first structure, from weighted draws of one hypothesis.

    A range means something else in each family, so families are not pooled.
    """
    specification = hypothesis.specification
    names = []
    if specification.nugget is None:
        names.append("nugget")
    if specification.terms:
        names += specification.terms[0].free
    azimuth_at_mode = hypothesis.model_at_mode().azimuth
    sill_factors = _sill_factors(hypothesis)

    distributions = []
    for name in names:
        drawn_values = np.array([value_of(model, name, azimuth_at_mode) for model in models])
        factors = sill_factors if name in ("nugget", "psill") else np.ones(1)
        values = np.outer(drawn_values, factors).ravel()
        distributions.append(_weighted_marginal(name, values, np.repeat(weights, len(factors))))
    return distributions


def _sill_factors(hypothesis: Hypothesis) -> np.ndarray:
    """Equally likely factors on a draw's sills.

    Given a shape, the sill is its likeliest value times `v / chi_square(v)`.
    """
    if not hypothesis.sill_is_free:
        return np.ones(1)
    v = hypothesis.degrees_of_freedom
    probabilities = (np.arange(_SILL_QUANTILE_COUNT) + 0.5) / _SILL_QUANTILE_COUNT
    return v / chdtri(v, probabilities)


def _weighted_marginal(name: str, values: np.ndarray, weights: np.ndarray) -> Marginal:
    """The distribution of weighted values. Half of each one's weight counts as below it."""
    order = values.argsort()
    below = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    return Marginal(name, values[order], below)


def value_of(model: Model, name: str, azimuth: float = 90.0) -> float:
    """The model's nugget, or a parameter of its first structure.

    An axis points both ways, so its azimuth is given within a quarter turn of `azimuth`.
    """
    if name == "nugget":
        return float(model.nugget)
    value = float(getattr(model.structures[0], name))
    if name == "azimuth":
        return (value - azimuth + 90) % 180 - 90 + azimuth
    return value
