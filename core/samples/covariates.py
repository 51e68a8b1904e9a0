"""Turns covariates into coordinates, so that a covariance can say which samples are alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import check_not_negative
from ..messages import PepitaError

# Each covariate adds a coordinate or a column of the mean, and so time and memory, to every step.
MOST_COVARIATES = 300
# Where a scale bends. More knots would follow the ranks more closely, and lengthen the model file.
_KNOT_QUANTILES = np.linspace(0, 1, 9)
# As a share of the covariate's range at the samples: how far its scale goes on beyond them. Farther
# out the score is constant, so that nothing is extrapolated far.
_MARGIN = 0.1


@dataclass(frozen=True)
class CovariateScale:
    """A broken line from a covariate's `values` to `scores`, which is flat beyond its ends.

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
        """The scale for a covariate with these values at the samples, with no weight yet.

        It is halfway between the values and their ranks: a skewed covariate's few large values then
        neither rule it nor are lost. At the samples, the scores have mean 0 and variance 1.
        """
        span = float(np.ptp(column))
        if span <= 1e-12 * np.abs(column).max():
            return cls(values=(float(column[0]),), scores=(0.0,))
        ordered = np.sort(column)
        knots = np.unique(ordered[np.rint(_KNOT_QUANTILES * (len(column) - 1)).astype(int)])
        # Twice each knot's mean rank among its ties.
        ranks = np.searchsorted(ordered, knots) + np.searchsorted(ordered, knots, "right")
        values = np.r_[knots[0] - _MARGIN * span, knots, knots[-1] + _MARGIN * span]

        # The ranks and the values count alike: each is divided by its standard deviation.
        scores = np.pad(ranks, 1, "edge") / np.interp(column, knots, ranks).std()
        scores += (values - knots[0]) / column.std()
        at_samples = np.interp(column, values, scores)
        standardised = (scores - at_samples.mean()) / at_samples.std()
        return cls(tuple(values.tolist()), tuple(standardised.tolist()))

    def at(self, column: np.ndarray) -> np.ndarray:
        """The scores of these values of the covariate."""
        return np.interp(column, self.values, self.scores)


def coordinates_of(
    scales: Sequence[CovariateScale], covariates: np.ndarray
) -> tuple[np.ndarray, ...]:
    """A coordinate for each scale with a weight. The last axis of `covariates` runs over them."""
    columns = np.moveaxis(covariates, -1, 0)
    return tuple(
        scale.at(column) * math.sqrt(scale.weight)
        for scale, column in zip(scales, columns)
        if scale.weight
    )


def check_covariate_count(count: int) -> None:
    if count > MOST_COVARIATES:
        raise PepitaError(
            "There are {count} covariates, counting every band, and the limit is {most}.",
            count=count,
            most=MOST_COVARIATES,
        )
