"""Turns covariates into coordinates, so that a covariance can say which samples are alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import check_not_negative
from ..messages import PepitaError

MOST_COVARIATES = 300
_QUANTILES = np.linspace(0, 1, 9)
# Of the samples' range. Farther out a covariate is held, so that nothing is extrapolated far.
_MARGIN = 0.1


@dataclass(frozen=True)
class CovariateScale:
    """A broken line from a covariate's `values` to `scores`, which is level beyond its ends.

    The coordinate is the score times the root of the `weight`. With no weight there is none.
    """

    values: tuple[float, ...]
    scores: tuple[float, ...]
    weight: float = 0.0

    def __post_init__(self) -> None:
        check_not_negative("weight", self.weight)
        if not 0 < len(self.values) == len(self.scores) or (np.diff(self.values) <= 0).any():
            raise PepitaError("A covariate's scale needs rising values, and a score for each.")

    @classmethod
    def of(cls, column: np.ndarray) -> CovariateScale:
        """Halfway between the values and their ranks: a skewed covariate's few large values then
        neither rule it nor are lost. The scores have mean 0 and variance 1."""
        ordered, span = np.sort(column), float(np.ptp(column))
        if span <= 1e-12 * np.abs(column).max():
            return cls((float(column[0]),), (0.0,))
        knots = np.unique(ordered[np.rint(_QUANTILES * (len(column) - 1)).astype(int)])
        ranks = np.searchsorted(ordered, knots) + np.searchsorted(ordered, knots, "right")
        values = np.r_[knots[0] - _MARGIN * span, knots, knots[-1] + _MARGIN * span]
        scores = np.pad(ranks, 1, "edge") / np.interp(column, knots, ranks).std()
        scores += (values - knots[0]) / column.std()
        own = np.interp(column, values, scores)
        return cls(tuple(values.tolist()), tuple(((scores - own.mean()) / own.std()).tolist()))

    def at(self, column: np.ndarray) -> np.ndarray:
        return np.interp(column, self.values, self.scores)


def coordinates_of(
    scales: Sequence[CovariateScale], covariates: np.ndarray
) -> tuple[np.ndarray, ...]:
    """From an array whose last axis runs over the covariates."""
    pairs = zip(scales, np.moveaxis(covariates, -1, 0))
    return tuple(scale.at(own) * math.sqrt(scale.weight) for scale, own in pairs if scale.weight)


def check_covariate_count(count: int) -> None:
    if count > MOST_COVARIATES:
        raise PepitaError(
            "There are {count} covariates, counting every band, and the limit is {most}.",
            count=count,
            most=MOST_COVARIATES,
        )
