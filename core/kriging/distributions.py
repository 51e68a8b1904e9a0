"""From a solution on the kriging scale to a `Prediction` in the data's units."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..transforms.back_transform import BackTransform
from .hermite import correlation_of, covariance_of_sums, value_coefficients
from .prediction import Prediction, with_squared_error
from .solvers.system import Solution


class BlockMoments(NamedTuple):
    """What the points of blocks say of them, in the data's units."""

    prediction: np.ndarray
    """The mean without any local variance, which is what a map shows."""
    mean: np.ndarray
    variance: np.ndarray

    def given_to(self, blocks: Prediction) -> Prediction:
        """The blocks' prediction, with its distribution matched to these moments."""
        if blocks.transform.is_identity:
            # A mean on a bound does not tell how far past it the kriged value lay, so that is kept.
            is_on_bound = (self.mean == blocks.floor) | (self.mean == blocks.ceiling)
            centre = np.where(is_on_bound, blocks.centre, self.mean)
            spread = np.where(is_on_bound, blocks.spread, self.variance)
            matched = replace(blocks, centre=centre, spread=spread, lagrange=None)
        else:
            matched = blocks.with_mean(self.mean, self.variance)
        moments = with_squared_error(self.prediction, (self.mean, self.variance))
        return replace(matched, given=moments)


class Distributions(NamedTuple):
    """What it takes to read a solver's estimates and variances as distributions of the data."""

    back: BackTransform
    offset: float
    """What was taken off the transformed values before kriging, and is added back here."""
    of_probability: bool
    """Whether zeros and ones were kriged, which gives a probability and not a normal's centre."""

    @property
    def is_nonlinear(self) -> bool:
        """Whether a mean in the data's units depends on more than the kriged value."""
        return not (self.back.linear or self.of_probability)

    def prediction(
        self, solution: Solution, unusable: int = 0, scales: np.ndarray | None = None
    ) -> Prediction:
        """The solution as a prediction, with its errors times any local `scales`.

        `unusable` of its blanks are places that could not be asked, and were not out of reach.
        """
        centre = solution.estimate + self.offset
        is_blank = np.isnan(centre)
        variance = np.where(is_blank, np.nan, np.maximum(solution.variance, 0))
        local_excess = None
        if scales is not None:
            local_excess = (scales**2 - 1) * variance
            variance = variance + local_excess
        return Prediction(
            local_excess=local_excess,
            centre=centre,
            spread=variance,
            transform=self.back.transform,
            floor=self.back.floor,
            ceiling=self.back.ceiling,
            unreached=int(is_blank.sum()) - unusable,
            simplified=int(solution.simplified.sum()),
            lagrange=solution.lagrange,
            given=(self.back(centre), variance) if self.of_probability else None,
        )

    def blocks_from_points(
        self, points: Solution, errors: np.ndarray, shares: np.ndarray, scales: np.ndarray | None
    ) -> tuple[Solution, BlockMoments]:
        """The blocks' solution on the kriging scale, and their moments in the data's units.

        Each block's `points` follow one another, and have the weights `shares`. `errors` are the
        covariances of the points' errors, (blocks, points, points). Any local `scales` on those
        errors are (blocks, points), or (blocks, 1).
        """
        # Each of these is (blocks, points).
        estimate, variance, simplified, lagrange = (
            column.reshape(len(errors), -1) for column in points
        )
        variance = np.maximum(variance, 0)
        centre, mean = self._centres_and_mean(estimate, variance, lagrange, shares)
        prediction = mean
        if scales is not None:
            variance = variance * scales**2
            errors = errors * scales[:, :, None] * scales[:, None]
            centre, mean = self._centres_and_mean(estimate, variance, lagrange, shares)
        blocks = Solution(
            estimate=estimate @ shares,
            variance=errors @ shares @ shares,
            simplified=simplified.any(axis=1),
            lagrange=lagrange @ shares,
        )
        if self.back.transform.is_identity:
            # The variogram is of values that are within the bounds already, so those take nothing
            # off the errors. What they cut off the kriged values counts as error, as at a point.
            variance_of_mean = blocks.variance + (centre @ shares - mean) ** 2
        else:
            deviation = np.sqrt(variance)
            h = value_coefficients(self.back, centre, deviation) * shares
            variance_of_mean = covariance_of_sums(
                h, h, correlation_of(errors, deviation, deviation)
            )
        return blocks, BlockMoments(prediction, mean, np.maximum(variance_of_mean, 0))

    def _centres_and_mean(
        self, estimate: np.ndarray, variance: np.ndarray, lagrange: np.ndarray, shares: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The points' centres without bias, and each block's mean in the data's units."""
        centre = self.back.unbiased(estimate + self.offset, variance, lagrange)
        point_means, _ = self.back.moments(centre, variance)
        return centre, point_means @ shares
