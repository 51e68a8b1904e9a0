"""The mean, or the trend, that kriging estimates: generalised least squares under the model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Callable

import numpy as np
from scipy.special import stdtr

from ..geometry.layout import COVARIATES
from ..geometry.sites import Sites
from ..linalg.singular import with_least_jitter
from ..messages import Message
from ..model.matching import as_modelled, matched
from ..model.model import Model
from ..model.random_function import covariance_of
from ..progress import Progress, chunks, step
from ..samples.covariates import coordinates_of
from ..samples.locations import Locations
from ..samples.samples import Samples
from ..samples.transformed import anchored, values_on
from ..samples.trend import Trend
from .solvers.dense import DenseSolver
from .solvers.system import Observations
from .stability import unsolvable
from .targets import places_in
from .tiles.quadtree import Quadtree
from .tiles.reduced import Reduced
from .tiles.whole_trend import WholeTrend
from .variables import observations_of

_EXACT_UP_TO = 2000


@dataclass(frozen=True, eq=False)
class EstimatedMean:
    """On the scale of the model's transform, in the samples' own coordinates and units."""

    terms: tuple[str, ...]
    estimate: np.ndarray
    covariance: np.ndarray
    freedom: int
    notes: tuple[Message, ...]
    _variable: Message
    _samples: Samples
    _trend: Trend
    _own: np.ndarray
    """The coefficients of the trend's own columns, which keep their digits."""
    _effects: tuple[tuple[float, Callable[[Sites], np.ndarray]], ...] = ()

    @property
    def stderr(self) -> np.ndarray:
        return np.sqrt(np.diag(self.covariance))

    @property
    def t(self) -> np.ndarray:
        return self.estimate / self.stderr

    @property
    def p_value(self) -> np.ndarray:
        """Of each coefficient's being zero, with the model taken as known."""
        return 2 * stdtr(max(self.freedom, 1), -np.abs(self.t))

    def describe(self) -> Message:
        """Each estimate with its standard error."""
        if len(self.terms) == 1:
            return Message(
                "Estimated mean of {variable}: {value} (standard error {error}).",
                variable=self._variable,
                value=float(self.estimate[0]),
                error=float(self.stderr[0]),
            )
        parts = [
            Message(
                "{term} {value} ± {error}", term=term_label(term), value=float(b), error=float(e)
            )
            for term, b, e in zip(self.terms, self.estimate, self.stderr)
        ]
        return Message(
            "Estimated trend of {variable}, with standard errors: {parts}.",
            variable=self._variable,
            parts=parts,
        )

    def at(
        self, xy: Any, covariates: Any = None, *, depth: Any = None, time: Any = None
    ) -> np.ndarray:
        """The trend at (m, 2) places, which are read as in `Predictor.predict`."""
        places, bands = places_in(self._samples, xy, covariates), self._samples.bands(depth, time)
        return self.at_locations(places.on(bands.levels)).reshape(*bands.shape, len(places))

    def at_locations(self, locations: Locations) -> np.ndarray:
        columns = self._trend.columns(locations.xy, self._samples.domain.drift(locations))
        return columns @ self._own + self.effect(locations.covariates)

    def effect(self, covariates: np.ndarray) -> np.ndarray:
        """What those of the covariates that are in the covariance add to the trend."""
        total = np.zeros(len(covariates))
        for part in chunks(len(total) * bool(self._effects), 1024):
            scores = coordinates_of(self._samples.scales, covariates[part])
            anywhere = Sites.at(np.zeros((part.stop - part.start, 2)))
            sites = anywhere.with_block(COVARIATES, scores)
            total[part] = sum(weight * effect(sites) for weight, effect in self._effects)
        return total


def term_label(term: str) -> Message | str:
    return Message("constant") if term == "intercept" else term


def estimate_mean(samples: Samples, model: Model, progress: Progress = None) -> EstimatedMean:
    """The coefficients of the trend and the covariates, by generalised least squares.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    model : Model
        It gives the trend, the transform and the residuals' covariance.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Mean
        With the `terms`, and each one's `estimate`, `stderr`, `t` and `p_value`. Its `at(xy)` gives
        the trend surface.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import Model, Structure, estimate_mean, prepare_samples
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + y / 50)
    >>> model = Model(0.01, [Structure("spherical", 1, 80)], trend="linear")
    >>> len(estimate_mean(samples, model).estimate)
    3
    """
    model, made = matched(model, samples).primary(), []
    samples = as_modelled(samples, model)
    transform, trend = anchored(samples, model.transform), Trend(samples, model.trend)
    known = observations_of(samples, model.trend, transform)
    notes = list[Message]()
    if len(samples) > _EXACT_UP_TO and (model.terms or not samples.domain.is_plane):
        # A quadtree's cells would lie across the barriers, or mix the levels.
        known = known[np.sort(np.random.default_rng(0).permutation(len(samples))[:_EXACT_UP_TO])]
        notes.append(Message("The mean is that of a seeded {count} samples.", count=_EXACT_UP_TO))
    weights, members = zip(*model.averaged())
    for index, member in enumerate(members):
        done = step(progress, index, len(members))
        made.append(_estimated(known, member, bool(samples.covariate_names), done))
    own = np.average([each for each, *_ in made], axis=0, weights=weights)
    # The members' disagreement is part of the variance.
    errors = np.average(
        [c + np.outer(b - own, b - own) for b, c, _ in made], axis=0, weights=weights
    )
    own[0] += values_on(samples, transform).mean() + transform.offset
    covariance = trend.to_users @ errors @ trend.to_users.T
    if not model.has_sill:
        covariance[0, 0] = np.nan
        notes.append(
            Message(
                "A model without a sill has no mean of its own, so the constant has no standard "
                "error."
            )
        )
    freedom = len(samples) - len(own)
    return EstimatedMean(
        tuple(trend.terms),
        trend.to_users @ own,
        covariance,
        freedom,
        tuple(notes),
        model.transform.formula(samples.name or "z"),
        samples,
        trend,
        own,
        tuple((weight, effect) for weight, (*_, effect) in zip(weights, made) if effect),
    )


def described(samples: Samples, model: Model, progress: Progress = None) -> Samples:
    """The samples whose variogram a matched model's curve describes."""
    samples = samples.with_scales(model.scales)
    if model.effect is None:
        return samples
    mean = estimate_mean(samples, replace(model, members=()), progress)
    return replace(samples, explained=mean.effect(samples.covariates))


def _estimated(
    known: Observations, model: Model, covariates: bool, progress: Progress
) -> tuple[np.ndarray, np.ndarray, Any]:
    """The coefficients, their covariances, and any effect of covariates as a function of sites."""

    def attempt(jitter: float) -> tuple[np.ndarray, np.ndarray, Any]:
        own = covariance_of(model, known.sites.radius)
        covariance = own.with_nugget(max(own.nugget * model.line_factor, jitter * model.psill))
        if len(known.values) <= _EXACT_UP_TO:
            solver = DenseSolver(known, covariance, progress)
            weights, errors = solver.trend_estimator()
            return (
                weights @ known.values,
                errors,
                model.effect and solver.part(covariance.split()[0]),
            )
        reduced, free = model.effect and Reduced(known, covariance), known.columns.shape[1]
        wide, spatial = (
            (reduced.observations, reduced.covariance) if reduced else (known, covariance)
        )
        whole = WholeTrend(wide, spatial, Quadtree(wide.sites, spatial.metric()), covariates)
        found, errors = (
            whole.coefficients(known.values[:, None])[:, 0],
            whole.mixing.T @ whole.mixing,
        )
        effect = reduced and partial(_summed, reduced, found[free:])
        return found[:free], errors[:free, :free], effect

    try:
        return with_least_jitter(attempt)
    except np.linalg.LinAlgError:
        raise unsolvable() from None


def _summed(reduced: Reduced, coefficients: np.ndarray, sites: Sites) -> np.ndarray:
    return reduced.at(sites) @ coefficients
