"""From a solution on the kriging scale to a `Prediction` in the data's units."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..transforms.back_transform import BackTransform, Moments
from .prediction import Prediction
from .solvers.system import Solution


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

    def prediction(self, solution: Solution, unusable: int = 0) -> Prediction:
        """The solution as a prediction.

        `unusable` of its blanks are places that could not be asked, and were not out of reach.
        """
        centre = solution.estimate + self.offset
        is_blank = np.isnan(centre)
        variance = np.where(is_blank, np.nan, np.maximum(solution.variance, 0))
        return Prediction(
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
        self, points: Solution, errors: np.ndarray, shares: np.ndarray
    ) -> tuple[Solution, Moments]:
        """The blocks' solution on the kriging scale, and their moments in the data's units.

        Each block's `points` follow one another, and have the weights `shares`. `errors` are the
        covariances of the points' errors, (blocks, points, points).
        """
        # Each of these is (blocks, points).
        estimate, variance, simplified, lagrange = (
            column.reshape(len(errors), -1) for column in points
        )
        variance = np.maximum(variance, 0)
        centre = self.back.unbiased(estimate + self.offset, variance, lagrange)
        point_means, _ = self.back.moments(centre, variance)
        variance_of_mean = self.back.variance_of_mean(centre, variance, errors, shares)
        blocks = Solution(
            estimate=estimate @ shares,
            variance=errors @ shares @ shares,
            simplified=simplified.any(axis=1),
            lagrange=lagrange @ shares,
        )
        return blocks, (point_means @ shares, variance_of_mean)
