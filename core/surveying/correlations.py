"""The correlations between a survey's variables, over the samples that have both."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from ..samples.samples import Samples

# Two pairs always lie on a line, so a correlation needs three.
_FEWEST_PAIRS = 3


class Correlation(NamedTuple):
    """How two variables go together. With under 3 pairs, or a constant variable, it is NaN.

    The p-values take the samples as independent. Near samples are alike, so they are too small.
    """

    n: int
    """The samples that have both variables."""
    pearson: float
    spearman: float

    @property
    def pearson_p(self) -> float:
        return _p_value(self.pearson, self.n)

    @property
    def spearman_p(self) -> float:
        return _p_value(self.spearman, self.n)


class RowValues(NamedTuple):
    """One variable by the rows of the input. Rows that were averaged share a sample."""

    ids: np.ndarray
    """The rows' ids, rising and distinct."""
    sample: np.ndarray
    """The position of each row's sample in `values`."""
    values: np.ndarray

    @classmethod
    def of(cls, samples: Samples) -> RowValues:
        sample_by_id = {}
        for position, kept_id in enumerate(samples.ids.tolist()):
            for row_id in (kept_id, *samples.merged.get(kept_id, ())):
                sample_by_id[row_id] = position
        ids, positions = np.array(sorted(sample_by_id.items())).T
        return cls(ids, positions, samples.values)


def correlation_between(first: RowValues, second: RowValues) -> Correlation:
    """The correlation over the rows that have both values. Averaged rows count once."""
    _, in_first, in_second = np.intersect1d(
        first.ids, second.ids, assume_unique=True, return_indices=True
    )
    pair_codes = first.sample[in_first] * len(second.values) + second.sample[in_second]
    first_samples, second_samples = np.divmod(np.unique(pair_codes), len(second.values))
    x = first.values[first_samples]
    y = second.values[second_samples]
    if len(x) < _FEWEST_PAIRS or np.ptp(x) == 0 or np.ptp(y) == 0:
        return Correlation(len(x), math.nan, math.nan)
    return Correlation(len(x), _pearson(x, y), _pearson(_ranks(x), _ranks(y)))


def _pearson(x: np.ndarray, y: np.ndarray) -> float:
    # Values are first brought near 1, so that no square overflows.
    return float(np.corrcoef(x / np.abs(x).max(), y / np.abs(y).max())[0, 1])


def _ranks(values: np.ndarray) -> np.ndarray:
    """The ranks from 1. Equal values share the mean of theirs."""
    _, distinct_index, counts = np.unique(values, return_inverse=True, return_counts=True)
    mean_ranks = np.cumsum(counts) - (counts - 1) / 2
    return mean_ranks[distinct_index]


def _p_value(r: float, n: int) -> float:
    """The two-sided p of Student's t = r sqrt((n - 2) / (1 - r^2)), by the incomplete beta."""
    return math.nan if math.isnan(r) else float(betainc((n - 2) / 2, 0.5, 1 - r * r))
