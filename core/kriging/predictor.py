"""A model joined to its samples, ready to predict anywhere."""

from __future__ import annotations

import copy
import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..linalg.arrays import keep_freed_memory
from ..linalg.ordering import compact_order
from ..messages import Caution, Message, PepitaError, phrase
from ..model.covariance import Covariance, Sites
from ..model.matching import matched
from ..model.model import Model
from ..progress import Progress, chunks, in_order, stage, step
from ..samples.preparation import check_option, require_spread
from ..samples.samples import Samples
from ..samples.transform import Transform
from ..samples.trend import Trend
from .blocks import CELL_SHARES, block_variances
from .dense import DenseSolver
from .local import LocalSolver
from .prediction import Prediction
from .search import Finder, Search
from .stability import stabilised
from .system import Observations, Solution, Solver, Targets, joined
from .variables import coincident, same_place, with_secondary

SUPPORTS = {
    "point": phrase("Point (honours the samples)"),
    "signal": phrase("Signal (the nugget is measurement error)"),
    "block": phrase("Block (the mean over each cell)"),
}
# A further measurement: as "point", but it need not equal a sample taken at the same place.
MEASUREMENT = "measurement"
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
        self._mean, self._asked, self.secondary = mean, search, secondary
        self.transform = Transform.of(samples, model.boxcox)
        self._set_up(samples, model, progress)

    def on(self, rows: np.ndarray, progress: Progress = None) -> Predictor:
        """The same kriging, on the same scale, from only these samples."""
        other = copy.copy(self)
        vars(other).pop("place_means", None)
        other._set_up(self.samples.take(rows), self.model, progress)
        return other

    def _set_up(self, samples: Samples, model: Model, progress: Progress) -> None:
        require_spread(samples)
        mean, search, secondary = self._mean, self._asked, self.secondary
        model = _for_variables(matched(model, samples), secondary)
        self.samples = samples
        self._variables = [samples] if secondary is None else [samples, secondary]
        self.search = (search or Search()).resolved(sum(map(len, self._variables)))
        self.trend = Trend(samples, model.trend)
        values = self.transform.forward(samples.values)
        self.level = float(values.mean()) if mean is None else mean - self.transform.offset
        """What was taken off the transformed values, so that large ones keep their digits."""
        notes = [*model.notes, *([] if mean is None else self._check_mean(mean, model, values))]
        self._terms = self.trend.at_samples.shape[1] if mean is None else 0
        columns = self.trend.at_samples[:, : self._terms]
        self.observations = Observations(Sites.at(samples.xy), columns, values - self.level)
        if secondary is not None:
            self.observations = with_secondary(self.observations, samples, secondary, model.trend)
        self._radius, self._same_place = self.observations.sites.radius, same_place(samples)
        self.covariance = Covariance(model, self._radius)
        self.model, self.solver, repairs = stabilised(
            model, samples, self.observations, lambda m: self._solver(m, progress), self._probe
        )
        self.covariance = Covariance(self.model, self._radius)
        self.ceiling = CEILING * samples.values.max() if (model.boxcox or 0) < 0 else math.inf
        if math.isfinite(self.ceiling):
            notes.append(
                Message(
                    "With a negative lambda the back-transform has no finite mean, so values "
                    "are capped at {ceiling}, ten times the largest sample.",
                    ceiling=self.ceiling,
                )
            )
        self.notes = (*notes, *repairs)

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
        covariates = self.checked_covariates(covariates, len(xy))
        offsets = offsets if support == "block" else None
        transformed = self.transform.boxcox is not None
        by_points = offsets is not None and transformed
        usable = np.flatnonzero(np.isfinite(xy.sum(axis=1) + covariates.sum(axis=1)))
        order = usable[compact_order(xy[usable])]

        def solve(part: slice) -> Solution:
            rows = order[part]
            own = offsets[rows] if offsets is not None and offsets.ndim == 3 else offsets
            targets = self.targets(xy[rows], covariates[rows], support, own)
            solution = self.solver.solve(targets, variance or transformed)
            return self._honour_samples(solution, xy[rows]) if support == "point" else solution

        keep_freed_memory()
        whole = Solution.blank(len(xy))
        parts = chunks(len(order), self.solver.batch_size // (1 if offsets is None else 4))
        first_half = stage(progress, 0, 0.3 if by_points else 1)
        for part, solution in zip(parts, in_order(solve, parts, first_half, self.solver.threaded)):
            for column, values in zip(whole, solution):
                column[order[part]] = values
        result = self.distribution(whole, len(xy) - len(usable))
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
        return self.distribution(joined([self.solver.leave_out(rows[order], progress)], order))

    def distribution(self, solution: Solution, unusable: int = 0) -> Prediction:
        return Prediction(
            solution.estimate + self.level,
            np.maximum(solution.variance, 0),
            self.transform,
            self.ceiling,
            int(np.isnan(solution.estimate).sum()) - unusable,
            int(solution.simplified.sum()),
        )

    def targets(
        self, xy: np.ndarray, covariates: np.ndarray, support: str, offsets: Any = None
    ) -> Targets:
        count, sites = len(xy), Sites.at(xy)
        columns = np.zeros((count, self.observations.columns.shape[1]))
        places = [xy] if offsets is None else [xy + step for step in np.moveaxis(offsets, -2, 0)]
        for place in places:
            columns[:, : self._terms] += self.trend.columns(place, covariates)[:, : self._terms]
        if offsets is not None:
            variances = block_variances(self.covariance, offsets.reshape(-1, 16, 2), CELL_SHARES)
            offsets = np.broadcast_to(offsets, (count, 16, 2))
            return Targets(sites, columns / 16, variances + np.zeros(count), offsets, CELL_SHARES)
        if support == "signal":
            return Targets(sites, columns, np.full(count, self.covariance.signal))
        if self.secondary is not None:
            pairing = np.full(count, -1)
            points, rows = coincident(self.secondary, xy, self._same_place)
            pairing[points] = len(self.samples) + rows
            sites = replace(sites, variable=np.zeros(count, int), pairing=pairing)
        return Targets(sites, columns, np.full(count, self.covariance.variance(sites)))

    def checked_covariates(self, covariates: np.ndarray | None, count: int) -> np.ndarray:
        shape = count, len(self.samples.covariate_names)
        given = np.empty((count, 0)) if covariates is None else np.asarray(covariates, float)
        if given.size != shape[0] * shape[1]:
            raise PepitaError(
                "The samples have {count} covariates, so each target needs as many.", count=shape[1]
            )
        return given.reshape(shape)

    def _solver(self, model: Model, progress: Progress) -> Solver:
        covariance = Covariance(model, self._radius)
        if self.search.takes_all:
            return DenseSolver(self.observations, covariance, progress)
        finders = [Finder(samples, model, self.search) for samples in self._variables]
        return LocalSolver(self.observations, covariance, finders)

    def _probe(self, solver: Solver, xy: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return solver.solve(self.targets(xy, self.samples.covariates[rows], "signal"), False)[0]

    def _honour_samples(self, solution: Solution, xy: np.ndarray) -> Solution:
        points, rows = coincident(self.samples, xy, self._same_place)
        if len(points):
            solution.estimate[points], solution.variance[points] = self.place_means[rows], 0
        return solution

    @cached_property
    def place_means(self) -> np.ndarray:
        """Each sample's value, or the mean of the repeated measurements at its place."""
        place = np.unique(self.samples.xy @ (1, 1j), return_inverse=True)[1]
        values = self.observations.values[: len(self.samples)]
        return (np.bincount(place, values) / np.bincount(place))[place]

    def _check_mean(self, mean: float, model: Model, values: np.ndarray) -> list[Message]:
        if self.trend.at_samples.shape[1] > 1 or self.secondary is not None or not model.has_sill:
            raise PepitaError(
                "Simple kriging takes the mean as known, so it cannot have a trend, covariates, "
                "a second variable or a model without a sill. Leave the known mean empty."
            )
        if values.min() <= self.level <= values.max():
            return []
        low, high = np.array([values.min(), values.max()]) + self.transform.offset
        problem = Caution(
            "The known mean {mean} is outside the samples' range, {low} to {high}. With a "
            "transform, give the mean of the transformed values.",
            mean=mean,
            low=low,
            high=high,
        )
        if model.boxcox is not None and abs(self.level - values.mean()) > 3 * np.ptp(values):
            raise PepitaError(problem.template, **problem.values)
        return [problem]


def _for_variables(model: Model, secondary: Samples | None) -> Model:
    if secondary is None:
        return model.primary()
    if model.secondary is None:
        raise PepitaError("Cokriging needs a model of both variables: see fit_coregionalisation.")
    return model
