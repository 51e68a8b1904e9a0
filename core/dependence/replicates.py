"""Experimental variograms of many replicates at the samples' places, computed together as arrays.

A replicate is another set of values at the same places: a shuffle of the data, or a realisation.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..checks import check_between, check_option
from ..geometry.sites import Sites
from ..messages import PepitaError
from ..model.model import Model
from ..model.random_function import covariance_of
from ..progress import Progress, chunks, map_in_threads, stage
from ..samples.samples import Samples
from ..samples.transformed import residuals_of
from ..samples.trend import Trend
from ..simulation.field import Field
from ..transforms.transform import PLAIN, Transform
from ..variogram.empirical import Variogram, values_for
from ..variogram.estimators import ESTIMATORS
from ..variogram.evaluation import MatheronForm, held_estimate, held_shares
from ..variogram.lags import Direction, Lags
from ..variogram.pairs import hold_pairs, thinned, thinning_notes

MOST_REPLICATES = 99_999
"""The most replicates that can be asked for. They give a p-value as low as 1 in 100,000."""
# The samples are thinned to about so many pairs. Every replicate goes through them all, so more
# would make a test stronger, and slower in proportion.
_PAIR_BUDGET = 500_000
# A batch has about so many differences in its fullest lag. More would not stay in the cache.
_DIFFERENCES_PER_BATCH = 60_000
# Matheron's form holds a sum for each lag, sample and replicate, and a batch about so many.
_FORM_SIZE = 500_000
# The fewest replicates in a batch. Fewer would spend more of the time on numpy's calls.
_SMALLEST_BATCH = 4
# An envelope holds the middle 95% of the replicates.
_ENVELOPE_QUANTILES = (0.025, 0.975)

Draw = Callable[[np.random.Generator], np.ndarray]
"""Gives one replicate: a value for each sample."""


@dataclass(frozen=True, eq=False)
class Envelope:
    """The middle 95% of the replicates' semivariances at each lag."""

    distance: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


class Replicates:
    """Keeps the samples' pairs, and estimates the variograms of the data and of any replicates.

    The replicates' semivariances come as a (lags, count) array, at the lags of `observed`.
    """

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
        kept_rows = thinned(samples.sites.places(None), lags.max_lag, _PAIR_BUDGET)
        self.samples = samples if len(kept_rows) == len(samples) else samples.take(kept_rows)
        self.notes = thinning_notes(len(kept_rows), len(samples), _PAIR_BUDGET)
        self._estimator = ESTIMATORS[estimator]
        self._lags = lags
        # The pairwise estimator divides by the values, so it cannot take residuals.
        self._is_pairwise = estimator == "pairwise"
        self._has_form = estimator == "matheron"
        self._trend = Trend(self.samples, trend)
        self._values = values_for(self.samples, estimator, trend, transform)
        self._pairs = hold_pairs(self.samples.sites, lags, direction, 2 * _PAIR_BUDGET)

        # An estimator on signed differences measures how they vary, which takes two.
        fewest_pairs = 2 if self._estimator.signed else 1
        usable = self._pairs.counts >= fewest_pairs
        if not usable.any():
            raise lags.too_short(samples)
        self._usable_lags = usable
        shares = held_shares(self._pairs, len(self.samples), self._estimator, lags)
        self.observed = Variogram(
            lag=self._pairs.mean_distances()[usable],
            upper=lags.uppers[usable],
            pairs=self._pairs.counts[usable],
            gamma=self._semivariances(self._values[:, None])[:, 0],
            estimator=estimator,
            lags=lags,
            direction=direction,
            trend=trend,
            transform=transform,
            variance=float(residuals_of(self.samples, trend, transform).var(ddof=1)),
            shares=None if shares is None else shares[np.ix_(usable, usable)],
            unfolded=self.samples.frame.is_unfolded,
        )
        """The experimental variogram of the data, from the same pairs as the replicates'."""

    def permuted(self, count: int, seed: int, progress: Progress = None) -> np.ndarray:
        """The semivariances of replicates that shuffle the values over the places."""
        return self._replicate(lambda rng: rng.permutation(self._values), count, seed, progress)

    def independent(self, count: int, seed: int, progress: Progress = None) -> np.ndarray:
        """The semivariances of realisations of a Gaussian pure nugget with the data's variance."""
        return self.simulated(Model(self.observed.variance), count, seed, progress)

    def simulated(
        self, model: Model, count: int, seed: int, progress: Progress = None
    ) -> np.ndarray:
        """The semivariances of unconditional Gaussian realisations of the model."""
        if self._is_pairwise:
            raise PepitaError(
                "Gaussian simulations can go negative, which the pairwise estimator cannot take. "
                "Use permutations, or another estimator."
            )
        sites = Sites.at(self.samples.xy).with_paths(self.samples.frame.paths)
        # No pair lies across two strata, so their levels need not be drawn.
        within_strata = replace(model.single().primary(), strata=())
        _, spatial_covariance = covariance_of(within_strata).split()
        field = Field(sites, spatial_covariance, stage(progress, 0, 0.2))

        def draw(rng: np.random.Generator) -> np.ndarray:
            return field.draw([rng])[:, 0]

        return self._replicate(draw, count, seed, stage(progress, 0.2, 1))

    def envelope(self, semivariances: np.ndarray) -> Envelope:
        """The envelope of the replicates that have these (lags, count) semivariances."""
        lower, upper = np.quantile(semivariances, _ENVELOPE_QUANTILES, axis=1)
        return Envelope(self.observed.distance, lower, upper)

    def _replicate(self, draw: Draw, count: int, seed: int, progress: Progress) -> np.ndarray:
        """The semivariances of so many draws, each less its own fitted trend, as the data are."""
        check_between("replicates", count, 1, MOST_REPLICATES)
        rng = np.random.default_rng(seed)
        form = MatheronForm(self._pairs, len(self.samples)) if self._has_form else None

        def semivariances_of(batch: slice) -> np.ndarray:
            values = np.column_stack([draw(rng) for _ in range(batch.start, batch.stop)])
            if not self._is_pairwise:
                values = self._trend.residuals(values)
            if form is None:
                return self._semivariances(values)
            return form.of(values)[self._usable_lags]

        batches = chunks(count, self._batch_size())
        return np.hstack(list(map_in_threads(semivariances_of, batches, progress, threaded=False)))

    def _batch_size(self) -> int:
        """How many replicates to estimate together."""
        if self._estimator.statistic:
            # An order statistic is slow, so its batches are as small as any.
            return _SMALLEST_BATCH
        if self._has_form:
            return max(_FORM_SIZE // (len(self._pairs.counts) * len(self.samples)), _SMALLEST_BATCH)
        return max(_DIFFERENCES_PER_BATCH // int(self._pairs.counts.max()), _SMALLEST_BATCH)

    def _semivariances(self, values: np.ndarray) -> np.ndarray:
        """(lags, count), from (samples, count) values."""
        return held_estimate(self._pairs, values, self._estimator, self._lags)[self._usable_lags]
