"""From a solution on the kriging scale to a `Prediction` in the data's units."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..transforms.back_transform import BackTransform, Moments
from .prediction import Prediction
from .solvers.system import Solution


class Distributions(NamedTuple):
    back: BackTransform
    level: float
    """What was taken off the transformed values."""
    of_probability: bool
    """Kriged zeros and ones are a probability already, and not the centre of a normal."""

    @property
    def curved(self) -> bool:
        """Whether a mean in the data's units is more than the kriged value."""
        return not (self.back.linear or self.of_probability)

    def of(self, solution: Solution, unusable: int = 0) -> Prediction:
        """`unusable` of its blanks are places that could not be asked, and not out of reach."""
        centre = solution.estimate + self.level
        variance = np.where(np.isnan(centre), np.nan, np.maximum(solution.variance, 0))
        return Prediction(
            centre,
            variance,
            self.back.transform,
            self.back.ceiling,
            int(np.isnan(centre).sum()) - unusable,
            int(solution.simplified.sum()),
            self.back.floor,
            solution.lagrange,
            (self.back(centre), variance) if self.of_probability else None,
        )

    def of_blocks(
        self, points: Solution, errors: np.ndarray, shares: np.ndarray
    ) -> tuple[Solution, Moments]:
        """Blocks on the kriging scale, and in the data's units, from their points.

        `errors` are the covariances of the points' errors, (blocks, points, points).
        """
        estimate, variance, simplified, lagrange = (
            column.reshape(len(errors), -1) for column in points
        )
        variance = np.maximum(variance, 0)
        centre = self.back.unbiased(estimate + self.level, variance, lagrange)
        mean = self.back.moments(centre, variance)[0] @ shares
        variance_of_mean = self.back.variance_of_mean(centre, variance, errors, shares)
        blocks = Solution(
            estimate @ shares, errors @ shares @ shares, simplified.any(axis=1), lagrange @ shares
        )
        return blocks, (mean, variance_of_mean)
