"""Variograms of many replicates at the samples' places, computed together as arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..checks import check_between, check_option
from ..geometry.sites import Sites
from ..messages import PepitaError
from ..model.model import Model
from ..model.random_function import covariance_of
from ..progress import Progress, chunks, in_order, stage
from ..samples.samples import Samples
from ..samples.transformed import residuals_of
from ..samples.trend import Trend
from ..simulation.field import Field
from ..transforms.transform import PLAIN, Transform
from ..variogram.empirical import Variogram, values_for
from ..variogram.estimators import ESTIMATORS
from ..variogram.evaluation import held_estimate, held_shares
from ..variogram.lags import Direction, Lags
from ..variogram.pairs import hold_pairs, thinned, thinning_notes

PAIR_BUDGET = 500_000
MOST_REPLICATES = 99_999
Draw = Callable[[np.random.Generator], np.ndarray]


@dataclass(frozen=True, eq=False)
class Envelope:
    """The middle 95% of the replicates at each lag."""

    distance: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


class Replicates:
    def __init__(
        self,
        samples: Samples,
        estimator: str,
        lags: Lags,
        direction: Direction | None = None,
        trend: str = "constant",
        transform: Transform = PLAIN,
    ) -> None:
        check_option(estimator, ESTIMATORS)
        samples.require_variation()
        rows = thinned(samples.sites.places(None), lags.max_lag, PAIR_BUDGET)
        self.samples = samples if len(rows) == len(samples) else samples.take(rows)
        self.notes = thinning_notes(len(rows), len(samples), PAIR_BUDGET)
        self._rule, self._lags = ESTIMATORS[estimator], lags
        self._relative = estimator == "pairwise"
        self._trend = Trend(self.samples, trend)
        self._values = values_for(self.samples, estimator, trend, transform)
        self._pairs = hold_pairs(self.samples.sites, lags, direction, 2 * PAIR_BUDGET)
        self._filled = self._pairs.counts > self._rule.signed
        if not self._filled.any():
            raise lags.too_short(samples)
        shares = held_shares(self._pairs, len(self.samples), self._rule, lags)
        self.observed = Variogram(
            self._pairs.mean_distances()[self._filled],
            lags.uppers[self._filled],
            self._pairs.counts[self._filled],
            self._gamma(self._values[:, None])[:, 0],
            estimator,
            lags,
            direction,
            trend,
            transform,
            float(residuals_of(self.samples, trend, transform).var(ddof=1)),
            shares=None if shares is None else shares[np.ix_(self._filled, self._filled)],
        )

    def permuted(self, count: int, seed: int, progress: Progress = None) -> np.ndarray:
        """(lags, count), with the values shuffled over the places."""
        return self._many(lambda rng: rng.permutation(self._values), count, seed, progress)

    def independent(self, count: int, seed: int, progress: Progress = None) -> np.ndarray:
        """From a Gaussian pure nugget model with the data's variance."""
        return self.simulated(Model(self.observed.variance), count, seed, progress)

    def simulated(
        self, model: Model, count: int, seed: int, progress: Progress = None
    ) -> np.ndarray:
        if self._relative:
            raise PepitaError(
                "Gaussian simulations can go negative, which the pairwise estimator cannot take. "
                "Use permutations, or another estimator."
            )
        sites = Sites.at(self.samples.xy).with_paths(self.samples.frame.paths)
        field = Field(
            sites, covariance_of(model.single().primary()).split()[1], stage(progress, 0, 0.2)
        )
        return self._many(lambda rng: field.draw([rng])[:, 0], count, seed, stage(progress, 0.2, 1))

    def envelope(self, gammas: np.ndarray) -> Envelope:
        return Envelope(self.observed.distance, *np.quantile(gammas, [0.025, 0.975], axis=1))

    def _many(self, draw: Draw, count: int, seed: int, progress: Progress) -> np.ndarray:
        check_between("replicates", count, 1, MOST_REPLICATES)
        rng = np.random.default_rng(seed)
        # A lag's differences for one batch stay in the cache; an order statistic is slower still.
        batch = max(60_000 // int(self._pairs.counts.max()), 4)
        batch = 4 if self._rule.statistic else batch

        def gammas(part: slice) -> np.ndarray:
            values = np.column_stack([draw(rng) for _ in range(part.start, part.stop)])
            return self._gamma(values if self._relative else self._trend.residuals(values))

        return np.hstack(list(in_order(gammas, chunks(count, batch), progress, threaded=False)))

    def _gamma(self, values: np.ndarray) -> np.ndarray:
        return held_estimate(self._pairs, values, self._rule, self._lags)[self._filled]
