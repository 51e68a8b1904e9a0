"""Moves a model towards the experimental variogram, as far as that costs its map nothing.

The likelihood pins down the variogram near zero, and leaves range and sill free along a ridge. Its
mode can lie far above the experimental variogram, and other places on the ridge are as good.

So the model moves along that ridge, and its sills take a common factor f. With w each lag's share
of the pairs, and `ratio` its semivariance over the model's, Cressie's criterion is

    misfit = sum(w (ratio / f - 1)²),    which is least at    f = sum(w ratio²) / sum(w ratio)

Both moves lower the posterior density, and they share one allowance. With `fall` twice the drop in
log density from the mode, and since log f has a posterior variance of 2 / degrees_of_freedom,

    fall + degrees_of_freedom (log f)² / 2  <=  2.7

Both moves also change the map, and its cost, from `map_cost.py`, must stay within a budget.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ..fitting.fitter import Fitter
from ..fitting.least_squares import ExpectedVariogram
from ..messages import PepitaError
from ..model.model import Model
from ..progress import Progress, advance
from ..variogram.empirical import Variogram
from .map_cost import MapCost, SillCost
from .posterior import Hypothesis

# The fall at the edge of a parameter's 90% interval. A larger allowance would follow the
# experimental variogram more closely, with models that the samples support less.
_PLAUSIBLE_FALL = 2.7
# The misfit that a fall of 1 costs. It is small, so that the likelier of two models wins only where
# the experimental variogram cannot tell them apart.
_COST_PER_FALL = 2e-4
# A model that is implausible, or over the budget, costs this and its fall. That leads the search
# back towards the mode.
_IMPLAUSIBLE_COST = 1e6
# The search goes so many standard deviations along the ridge: just past where a normal posterior
# would use up the allowance.
_FARTHEST_OFFSET = 2
# It places the model to within so many. A finer search would take more evaluations.
_OFFSET_TOLERANCE = 0.2


class NearestCurve(NamedTuple):
    """A model that is near to the experimental variogram, and how near."""

    model: Model
    distance: float
    """The root of the misfit: the lags' usual distance from the curve, as a share of its height."""


def nearest_curve(
    hypothesis: Hypothesis,
    map_cost: MapCost | None = None,
    budget: float = math.inf,
    progress: Progress = None,
) -> NearestCurve:
    """The plausible model of this hypothesis that is nearest to the experimental variogram.

    Any `map_cost` is within the budget, as that of the hypothesis's mode must be.
    """
    laplace = hypothesis.laplace
    anisotropic = hypothesis.model_at_mode().anisotropic
    variogram = _experimental_variogram(hypothesis, progress)
    expectation = ExpectedVariogram([variogram], anisotropic)
    semivariances = variogram.gamma * variogram.to_data_units
    weights = variogram.pairs / variogram.pairs.sum()
    ridge = _ridge_direction(hypothesis)
    costs_and_curves: list[tuple[float, NearestCurve]] = []

    def cost_at(offset: float) -> float:
        """The cost of the model so far along the ridge. A plausible model is also recorded."""
        advance(progress, 1)
        model, log_density = hypothesis.evaluate(laplace.mode + offset * ridge)
        fall = min(2 * (laplace.log_density - log_density), _IMPLAUSIBLE_COST)
        if model is None or fall > _PLAUSIBLE_FALL:
            return _IMPLAUSIBLE_COST + fall
        ratios = semivariances / np.maximum(expectation.gamma(model), 1e-300)
        best_factor = weights @ ratios**2 / (weights @ ratios) if ratios.any() else 1.0
        log_limit = _largest_log_factor(hypothesis, fall)
        factor = float(np.clip(best_factor, math.exp(-log_limit), math.exp(log_limit)))
        if map_cost is not None:
            sill_cost = map_cost.of(model)
            cheapest = sill_cost.best_factor() if hypothesis.sill_is_free else 1.0
            if offset and sill_cost.at(cheapest) > budget:
                return _IMPLAUSIBLE_COST + fall
            factor = _affordable_factor(factor, cheapest, sill_cost, budget)
        misfit = weights @ (ratios / factor - 1) ** 2
        cost = float(misfit + _COST_PER_FALL * fall)
        costs_and_curves.append((cost, NearestCurve(model.scaled(factor), math.sqrt(misfit))))
        return cost

    # The mode is always plausible, so at least one curve is recorded.
    cost_at(0)
    if ridge.any():
        minimize_scalar(
            cost_at,
            bounds=(-_FARTHEST_OFFSET, _FARTHEST_OFFSET),
            method="bounded",
            options={"xatol": _OFFSET_TOLERANCE},
        )
    _, curve = min(costs_and_curves, key=lambda cost_and_curve: cost_and_curve[0])
    return curve


def _experimental_variogram(hypothesis: Hypothesis, progress: Progress) -> Variogram:
    """The variogram in all directions, by the user's lags and estimator if those give one."""
    fitter = hypothesis.fitter
    transform = hypothesis.specification.transform
    try:
        [variogram] = fitter.variograms(transform, directional=False, progress=progress)
    except PepitaError:
        # The map needs no variogram, so lags or an estimator that give none must not stop it.
        of_all_pairs = Fitter(fitter.samples, fitter.trend, max_lag=1.01 * fitter.samples.diameter)
        [variogram] = of_all_pairs.variograms(transform, directional=False, progress=progress)
    return variogram


def _ridge_direction(hypothesis: Hypothesis) -> np.ndarray:
    """The change in the scores as the first range grows by one standard deviation, and the others
    follow it. It is zero if that range is held.

    With the posterior covariance `axes axes'`, and e picking out the range, it is
    `axes axes' e / |axes' e|`.
    """
    axes = hypothesis.laplace.axes
    e = np.array([name == (0, "range") for name in hypothesis.names], float)
    loadings = axes.T @ e
    return axes @ loadings / (np.linalg.norm(loadings) or 1)


def _affordable_factor(wanted: float, cheapest: float, sill_cost: SillCost, budget: float) -> float:
    """The factor that goes from the cheapest towards the wanted one, as far as the budget lasts."""
    if sill_cost.at(wanted) <= budget:
        return wanted
    if sill_cost.at(cheapest) >= budget:
        return cheapest
    return float(brentq(lambda factor: sill_cost.at(factor) - budget, cheapest, wanted))


def _largest_log_factor(hypothesis: Hypothesis, fall: float) -> float:
    """The largest |log f| that the allowance has room for after this fall."""
    if not hypothesis.sill_is_free:
        return 0.0
    return math.sqrt(2 * (_PLAUSIBLE_FALL - max(fall, 0)) / hypothesis.degrees_of_freedom)
