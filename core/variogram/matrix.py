"""The direct and cross variograms of several variables, on the first one's lags."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..progress import Progress
from ..samples.collocation import collocated
from ..samples.samples import Samples
from ..samples.transformed import residuals_of
from ..transforms.transform import PLAIN, Transform
from .empirical import Variogram
from .lags import Lags
from .views import cross_variogram

# Two variables that share fewer places get no cross variogram, which would be mere noise.
_FEWEST_SHARED = 10
# The most samples in each variogram. There are many variograms, and more samples would be slow.
_MOST_SAMPLES = 4000


def variogram_matrix(
    variables: Sequence[Samples], trend: str, transform: Transform, progress: Progress = None
) -> dict[tuple[int, int], Variogram | None]:
    """The variograms of the lower triangle, by row and column.

    Two variables that share too few places have None. Only the first variable is transformed.
    """
    lags = Lags.of(variables[0], max_lag=None, count=None)
    residuals = [residuals_of(variables[0], trend, transform)]
    residuals += [residuals_of(variable, trend, PLAIN) for variable in variables[1:]]
    variograms: dict[tuple[int, int], Variogram | None] = {}
    for i, j in zip(*np.tril_indices(len(variables))):
        if i == j:
            rows_i = rows_j = np.arange(len(variables[i]))
            fewest = 2
        else:
            rows_i, rows_j = collocated(variables[i], variables[j])
            fewest = _FEWEST_SHARED
        chosen = np.random.default_rng(0).permutation(len(rows_i))[:_MOST_SAMPLES]
        if len(chosen) < fewest:
            variograms[i, j] = None
            continue
        variograms[i, j] = cross_variogram(
            variables[i].sites[rows_i[chosen]],
            residuals[i][rows_i[chosen]],
            residuals[j][rows_j[chosen]],
            lags,
            progress,
        )
    return variograms
