"""A model joined to its samples, ready to predict anywhere."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator

import numpy as np

from ..linalg.arrays import keep_freed_memory
from ..linalg.ordering import compact_order
from ..messages import Message, PepitaError
from ..model.matching import matched
from ..model.model import Model
from ..progress import Progress, chunks, in_order, stage, step
from ..samples.preparation import check_option, require_spread
from ..samples.samples import Samples
from ..samples.transform import Transform
from ..simulation.realisations import conditional
from .areas import area_solution
from .blocks import CELL_SHARES
from .kriger import MEASUREMENT, SUPPORTS, Kriger
from .prediction import Prediction
from .problem import Problem
from .search import Search
from .system import Solution, joined

CEILING = 10
"""With a negative lambda, values are capped at this many times the largest sample."""


class Predictor:
    """Kriging of any kind. It can be pickled, and no result depends on how targets are grouped.

    A known `mean`, on the transformed scale, gives simple kriging; `secondary` gives cokriging.
    Coordinates are those of the samples' frame: see `samples.frame.project`.
    """

    def __init__(
        self,
        samples: Samples,
        model: Model,
        search: Search | None = None,
        *,
        mean: float | None = None,
        secondary: Samples | None = None,
        progress: Progress = None,
    ) -> None:
        self._mean, self._asked, self.secondary = mean, search or Search(), secondary
        self.transform = Transform.of(samples, model.boxcox)
        self._set_up(samples, model, progress)

    def on(self, rows: np.ndarray, progress: Progress = None) -> Predictor:
        """The same kriging, on the same scale, from only these samples."""
        other = copy.copy(self)
        other._set_up(self.samples.take(rows), self.model, progress)
        return other

    def _set_up(self, samples: Samples, model: Model, progress: Progress) -> None:
        require_spread(samples)
        model = _for_variables(matched(model, samples), self.secondary)
        problem = Problem(samples, model, self.transform, self._asked, self._mean, self.secondary)
        self._problem, self._kriger = problem, Kriger(problem, model, progress)
        self.samples, self.search, self.model = samples, problem.search, self._kriger.model
        notes = [*model.notes, *problem.notes]
        self._ceiling = CEILING * samples.values.max() if (model.boxcox or 0) < 0 else math.inf
        if math.isfinite(self._ceiling):
            notes.append(
                Message(
                    "With a negative lambda the back-transform has no finite mean, so values "
                    "are capped at {ceiling}, ten times the largest sample.",
                    ceiling=self._ceiling,
                )
            )
        self.notes = (*notes, *self._kriger.notes)

    def predict(
        self,
        xy: np.ndarray,
        covariates: np.ndarray | None = None,
        *,
        support: str = "point",
        offsets: np.ndarray | None = None,
        variance: bool = True,
        progress: Progress = None,
    ) -> Prediction:
        """At (m, 2) places. One with a NaN coordinate or covariate gets NaN.

        Block support needs `offsets` from each centre to the 16 points of its cell: (16, 2), or
        (m, 16, 2) where cells differ. `variance=False` may skip the variances, for speed.
        """
        check_option(support, [*SUPPORTS, MEASUREMENT])
        if support == "block" and offsets is None:
            raise PepitaError("Block support needs a grid or polygons: a point has no area.")
        xy = np.asarray(xy, float).reshape(-1, 2)
        covariates = self._problem.checked_covariates(covariates, len(xy))
        offsets = offsets if support == "block" else None
        transformed = self.transform.boxcox is not None
        by_points = offsets is not None and transformed
        usable = np.flatnonzero(np.isfinite(xy.sum(axis=1) + covariates.sum(axis=1)))
        order = usable[compact_order(xy[usable])]

        def solve(part: slice) -> Solution:
            rows = order[part]
            own = offsets[rows] if offsets is not None and offsets.ndim == 3 else offsets
            targets = self._kriger.targets(xy[rows], covariates[rows], support, own)
            solution = self._kriger.solver.solve(targets, variance or transformed)
            if support == "point":
                points, values = self._problem.measured(xy[rows])
                solution.estimate[points], solution.variance[points] = values, 0
            return solution

        keep_freed_memory()
        whole = Solution.blank(len(xy))
        parts = chunks(len(order), self._kriger.solver.batch_size // (1 if offsets is None else 4))
        first_half = stage(progress, 0, 0.3 if by_points else 1)
        for part, solution in zip(
            parts, in_order(solve, parts, first_half, self._kriger.solver.threaded)
        ):
            for column, values in zip(whole, solution):
                column[order[part]] = values
        result = self._distribution(whole, len(xy) - len(usable))
        if offsets is None or not by_points:
            return result
        second_half, mean = stage(progress, 0.3, 1), np.zeros(len(xy))
        for index, share in enumerate(CELL_SHARES):
            points, done = xy + offsets[..., index, :], step(second_half, index, 16)
            made = self.predict(points, covariates, support=MEASUREMENT, progress=done)
            mean += share * made.pred
        return result.with_mean(mean)

    def leave_one_out(
        self, rows: np.ndarray | None = None, progress: Progress = None
    ) -> Prediction:
        """Each sample, or each of these rows, predicted from the others."""
        rows = np.arange(len(self.samples)) if rows is None else rows
        order = compact_order(self.samples.xy[rows])
        return self._distribution(
            joined([self._kriger.solver.leave_out(rows[order], progress)], order)
        )

    def predict_mean(
        self,
        xy: np.ndarray,
        shares: np.ndarray,
        covariates: np.ndarray | None = None,
        progress: Progress = None,
    ) -> Prediction:
        """Over an area given as points, with the share of it that each stands for.

        Each point has its own neighbours, so the mean agrees with the map however large the area.
        """
        covariates = self._problem.checked_covariates(covariates, len(xy))
        if not (np.isfinite(xy).all() and np.isfinite(covariates).all()):
            return self._distribution(Solution.blank(1), 1)
        result = self._distribution(area_solution(self._kriger, xy, shares, covariates, progress))
        if self.transform.boxcox is None:
            return result
        means = self.predict(xy, covariates, support=MEASUREMENT).pred
        return result.with_mean(np.array([shares @ means]))

    def simulate(
        self,
        xy: np.ndarray,
        covariates: np.ndarray | None = None,
        realisations: int = 1,
        seed: int = 0,
        progress: Progress = None,
    ) -> Iterator[np.ndarray]:
        """Yields realisations at (m, 2) places, one by one. They pass through the samples."""
        covariates = self._problem.checked_covariates(covariates, len(xy))
        fields = conditional(self._kriger, xy, covariates, realisations, seed, progress)
        return (np.minimum(self.transform.inverse(field), self._ceiling) for field in fields)

    def _distribution(self, solution: Solution, unusable: int = 0) -> Prediction:
        return Prediction(
            solution.estimate + self._problem.level,
            np.maximum(solution.variance, 0),
            self.transform,
            self._ceiling,
            int(np.isnan(solution.estimate).sum()) - unusable,
            int(solution.simplified.sum()),
        )


def _for_variables(model: Model, secondary: Samples | None) -> Model:
    if secondary is None:
        return model.primary()
    if model.secondary is None:
        raise PepitaError("Cokriging needs a model of both variables: see fit_coregionalisation.")
    return model
