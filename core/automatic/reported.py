"""The model to report: the plausible one that follows the experimental variogram best.

The likelihood pins down the variogram near zero, and leaves range and sill free along a ridge. Its
top can lie far above the experimental variogram, and other places on the ridge are as good.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq, minimize

from ..fitting.least_squares import Expectation
from ..model.model import Model
from ..progress import Progress, advance
from ..variogram.empirical import Variogram
from .intervals import Marginal, value_of
from .posterior import Hypothesis

PLAUSIBLE = 3.84
"""The fall in twice the log posterior at the edge of a parameter's 95% interval."""
# Where the experimental variogram cannot tell two models apart, the likelier wins.
_PULL = 2e-4
_IMPLAUSIBLE = 1e6
# The variogram of all directions together says nothing of these.
_DIRECTIONAL = ("cos", "sin", "azimuth", "stretch")


class Experimental:
    def __init__(self, variogram: Variogram) -> None:
        self._gamma = variogram.gamma * variogram.to_data_units
        self._shares = variogram.pairs / variogram.pairs.sum()
        self._expect = {
            anisotropic: Expectation([variogram], anisotropic) for anisotropic in (False, True)
        }

    def misfit(self, model: Model) -> float:
        """The root mean square of the lags' relative distances from the curve, over the pairs."""
        return math.sqrt(self._shares @ (self._ratios(model) - 1) ** 2)

    def best_factor(self, model: Model) -> float:
        """On all the sills."""
        ratios = self._ratios(model)
        mean = self._shares @ ratios
        return float(self._shares @ ratios**2 / mean) if mean > 0 else 1.0

    def _ratios(self, model: Model) -> np.ndarray:
        return self._gamma / np.maximum(self._expect[model.anisotropic].gamma(model), 1e-300)


def nearest_to(
    experimental: Experimental,
    hypothesis: Hypothesis,
    known: Sequence[Marginal],
    progress: Progress = None,
) -> Model:
    """Plausible means not far down the posterior, and inside the 95% intervals that are `known`."""
    laplace, top = hypothesis.laplace, hypothesis.top()
    intervals, seen = {each.name: each.interval(0.95) for each in known}, [(math.inf, top)]
    free = [i for i, (_, name) in enumerate(hypothesis.names) if name not in _DIRECTIONAL]
    # Steps of one standard deviation, with the anisotropy held at its most likely.
    precision = np.linalg.inv(laplace.axes @ laplace.axes.T)
    axes = np.zeros((len(laplace.mode), len(free)))
    axes[free] = np.linalg.inv(np.linalg.cholesky(precision[np.ix_(free, free)])).T

    def cost(steps: np.ndarray) -> float:
        advance(progress, 0)
        model, log_density = hypothesis.evaluate(laplace.mode + axes @ steps)
        fall = 2 * (laplace.log_density - log_density)
        if model is None or fall > PLAUSIBLE:
            return _IMPLAUSIBLE + min(fall, 1e6)
        if hypothesis.free_sill:
            count = hypothesis.freedom * hypothesis.power
            factor = _allowed(experimental.best_factor(model), (PLAUSIBLE - fall) / count)
            factor = _within(factor, model, intervals)
            model = model.scaled(factor)
            fall += count * _sill_fall(factor)
        beyond = sum(
            max(low - value, value - high, 0) / ((high - low) or 1)
            for name, (low, high) in intervals.items()
            for value in [value_of(model, name, top.azimuth)]
        )
        if beyond:
            return _IMPLAUSIBLE + beyond
        seen.append((experimental.misfit(model) ** 2 + _PULL * fall, model))
        return seen[-1][0]

    start = np.zeros(len(free))
    if not free:
        cost(start)
    else:
        simplex = np.vstack([start, -np.eye(len(free))])
        options = {"initial_simplex": simplex, "maxfev": 12 * len(free), "xatol": 0.05}
        minimize(cost, start, method="Nelder-Mead", options=options)
    return min(seen, key=lambda pair: pair[0])[1]


def _within(factor: float, model: Model, intervals: dict[str, tuple[float, float]]) -> float:
    """The factor, brought back towards 1 as far as the sills need to stay in their intervals."""
    for name in ("nugget", "psill"):
        if name in intervals and (value := value_of(model, name)) > 0:
            low, high = (end / value for end in intervals[name])
            factor = min(max(factor, min(1.001 * low, 1)), max(0.999 * high, 1))
    return factor


def _sill_fall(factor: float) -> float:
    """Of twice the log-likelihood, for each sample, when the sills are this many times the best."""
    return math.log(factor) + 1 / factor - 1


def _allowed(factor: float, fall: float) -> float:
    if _sill_fall(factor) <= fall:
        return factor
    return float(brentq(lambda trial: _sill_fall(trial) - fall, 1, factor))
