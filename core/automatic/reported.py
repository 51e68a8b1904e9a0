"""The model to report: the plausible one that follows the experimental variogram best.

The likelihood pins down the variogram near zero, and leaves range and sill free along a ridge. Its
mode can lie far above the experimental variogram, and other places on the ridge are as good.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.optimize import minimize_scalar

from ..fitting.fitter import Fitter
from ..fitting.least_squares import Expectation
from ..messages import PepitaError
from ..model.model import Model
from ..progress import Progress, advance
from .posterior import Hypothesis

# The fall in twice the log posterior at the edge of a parameter's 90% interval.
_PLAUSIBLE = 2.7
# Where the experimental variogram cannot tell two models apart, the likelier wins.
_PULL = 2e-4


def nearest_curve(hypothesis: Hypothesis, progress: Progress = None) -> tuple[float, Model]:
    """With the root mean square of the lags' relative distances from it, over the pairs."""
    fitter, laplace, top = hypothesis.fitter, hypothesis.laplace, hypothesis.top()
    try:
        [variogram] = fitter.variograms(hypothesis.spec.transform, False, progress)
    except PepitaError:
        # The map needs no variogram, so lags or an estimator that give none must not stop it.
        whole = Fitter(fitter.samples, fitter.trend, max_lag=1.01 * fitter.samples.diameter)
        [variogram] = whole.variograms(hypothesis.spec.transform, False, progress)
    expected, shares = (
        Expectation([variogram], top.anisotropic),
        variogram.pairs / variogram.pairs.sum(),
    )
    # One standard deviation of the range, with the other parameters following it along the ridge.
    along = laplace.axes.T @ np.array([name == (0, "range") for name in hypothesis.names], float)
    ridge, seen = laplace.axes @ along / (np.linalg.norm(along) or 1), []

    def cost(step: float) -> float:
        advance(progress, 1)
        model, log_density = hypothesis.evaluate(laplace.mode + step * ridge)
        fall = min(2 * (laplace.log_density - log_density), 1e6)
        if model is None or fall > _PLAUSIBLE:
            return 1e6 + fall
        ratios = (
            variogram.gamma * variogram.to_data_units / np.maximum(expected.gamma(model), 1e-300)
        )
        # The log of the sill has the variance 2 / freedom, and may use what is left of the fall.
        room = (
            math.sqrt(2 * (_PLAUSIBLE - max(fall, 0)) / hypothesis.freedom) * hypothesis.free_sill
        )
        best = shares @ ratios**2 / (shares @ ratios) if ratios.any() else 1.0
        factor = float(np.clip(best, math.exp(-room), math.exp(room)))
        misfit = shares @ (ratios / factor - 1) ** 2
        seen.append((misfit + _PULL * fall, math.sqrt(misfit), model.scaled(factor)))
        return float(seen[-1][0])

    cost(0)
    if ridge.any():
        minimize_scalar(cost, bounds=(-2, 2), method="bounded", options={"xatol": 0.2})
    return min(seen, key=lambda entry: entry[0])[1:]
