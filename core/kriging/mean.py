"""The mean, or the trend, that kriging estimates: generalised least squares under the model.

With the samples' trend columns F, covariances K and values z,

    coefficients      = (F' K^-1 F)^-1 F' K^-1 z
    their covariances = (F' K^-1 F)^-1
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Callable, NamedTuple

import numpy as np
from scipy.special import stdtr

from ..geometry.layout import COVARIATES, DEPTH, TIME
from ..geometry.sites import Sites
from ..linalg.singular import with_least_jitter
from ..messages import Detail, Message
from ..model.covariance import Covariance
from ..model.matching import as_modelled, matched
from ..model.model import Model
from ..model.random_function import covariance_of
from ..progress import Progress, chunks, step
from ..samples.covariates import coordinates_of
from ..samples.locations import Locations
from ..samples.samples import Samples
from ..samples.transformed import anchored, observed_on
from ..samples.trend import Trend
from .censoring import equivalents_under
from .solvers.dense import DenseSolver
from .solvers.system import Observations
from .stability import unsolvable
from .targets import point_locations
from .tiles.quadtree import Quadtree
from .tiles.reduced import EigenfunctionBasis
from .tiles.whole_trend import WholeTrend
from .variables import observations_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Up to this many samples, the estimate is exact. Its work grows with their cube, so more go through
# the quadtree, or where that cannot be used, are thinned to this many.
_EXACT_UP_TO = 2000
# The covariates' effect is kriged for this many places at a time. More take more memory.
_EFFECT_BATCH = 1024

_EffectFunction = Callable[[Sites], np.ndarray]
"""Gives what the covariates in the covariance add to the trend, at any sites."""


@dataclass(frozen=True, eq=False)
class EstimatedMean:
    """The estimated coefficients of the trend, with their errors.

    They are on the scale of the model's transform, in the samples' own coordinates and units.
    """

    terms: tuple[str, ...]
    """The name of each coefficient."""
    estimate: np.ndarray
    covariance: np.ndarray
    freedom: int
    """The degrees of freedom: the samples less the coefficients."""
    notes: tuple[Message, ...]
    _variable: Message
    """The transformed variable in words, such as ln(zinc)."""
    _samples: Samples
    _trend: Trend
    _column_coefficients: np.ndarray
    """The coefficients of the trend's centred and scaled columns, which keep their digits."""
    _effects: tuple[tuple[float, _EffectFunction], ...] = ()
    """The weight and the covariates' effect of each member that has one."""

    @property
    def stderr(self) -> np.ndarray:
        """The standard error of each coefficient."""
        return np.sqrt(np.diag(self.covariance))

    @property
    def t(self) -> np.ndarray:
        """Student's t of each coefficient."""
        return self.estimate / self.stderr

    @property
    def p_value(self) -> np.ndarray:
        """The two-sided p-value of each coefficient's being zero, with the model taken as known."""
        return 2 * stdtr(max(self.freedom, 1), -np.abs(self.t))

    def describe(self) -> Message:
        """The estimates in words, each with its standard error."""
        if len(self.terms) == 1:
            return Detail(
                "Estimated mean of {variable}: {value} (standard error {error}).",
                variable=self._variable,
                value=float(self.estimate[0]),
                error=float(self.stderr[0]),
            )
        coefficients = [
            Message(
                "{term} {value} ± {error}",
                term=term_label(term),
                value=float(estimate),
                error=float(stderr),
            )
            for term, estimate, stderr in zip(self.terms, self.estimate, self.stderr)
        ]
        return Detail(
            "Estimated trend of {variable}, with standard errors: {parts}.",
            variable=self._variable,
            parts=coefficients,
        )

    def at(
        self,
        xy: ArrayLike,
        covariates: ArrayLike | None = None,
        *,
        depth: object = None,
        time: object = None,
    ) -> np.ndarray:
        """The trend at (m, 2) places, which are read as in `Predictor.predict`."""
        places = point_locations(self._samples, xy, covariates)
        bands = self._samples.bands(depth, time)
        return self.at_locations(places.on(bands.levels)).reshape(*bands.shape, len(places))

    def at_locations(self, locations: Locations) -> np.ndarray:
        """The trend at locations that each have their own level, with the covariates' effect."""
        columns = self._trend.columns(locations.xy, self._samples.domain.drift(locations))
        return columns @ self._column_coefficients + self.effect(locations.covariates)

    def effect(self, covariates: np.ndarray) -> np.ndarray:
        """What those of the covariates that are in the covariance add to the trend."""
        total = np.zeros(len(covariates))
        if not self._effects:
            return total
        for rows in chunks(len(covariates), _EFFECT_BATCH):
            scores = coordinates_of(self._samples.scales, covariates[rows])
            # The effect does not depend on x and y, so any will do.
            at_origin = Sites.at(np.zeros((rows.stop - rows.start, 2)))
            sites = at_origin.with_block(COVARIATES, scores)
            total[rows] = sum(weight * effect(sites) for weight, effect in self._effects)
        return total


class _MemberTrend(NamedTuple):
    """The trend under one member of a model."""

    coefficients: np.ndarray
    covariance: np.ndarray
    """The covariances of the coefficients."""
    effect: _EffectFunction | None


def term_label(term: str) -> Message | str:
    """What users see as the name of one of the trend's terms."""
    labels = {"intercept": Message("constant"), DEPTH: Message("depth"), TIME: Message("time")}
    return labels.get(term, term)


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
    EstimatedMean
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
    model = matched(model, samples).primary()
    samples = as_modelled(samples, model)
    samples = samples.with_equivalents(equivalents_under(model, samples))
    transform = anchored(samples, model.transform)
    trend = Trend(samples, model.trend)
    observations = observations_of(samples, model.trend, transform)
    notes: list[Message] = []
    if len(samples) > _EXACT_UP_TO and (model.terms or not samples.domain.is_plane):
        # A quadtree's cells would lie across the barriers, or mix the levels.
        shuffled = np.random.default_rng(0).permutation(len(samples))
        observations = observations[np.sort(shuffled[:_EXACT_UP_TO])]
        notes.append(Detail("The mean is that of a seeded {count} samples.", count=_EXACT_UP_TO))

    weights, members = zip(*model.averaged())
    has_covariates = bool(samples.covariate_names)
    member_trends = [
        _member_trend(observations, member, has_covariates, step(progress, index, len(members)))
        for index, member in enumerate(members)
    ]
    coefficients, column_covariance = _averaged_trend(member_trends, weights)
    # The observations were centred, so the constant gets back what was taken off.
    values, _ = observed_on(samples, transform)
    coefficients[0] += values.mean() + transform.offset
    covariance = trend.to_users @ column_covariance @ trend.to_users.T
    if not model.has_sill:
        covariance[0, 0] = np.nan
        notes.append(
            Detail(
                "A model without a sill has no mean of its own, so the constant has no standard "
                "error."
            )
        )
    effects = [
        (weight, member.effect) for weight, member in zip(weights, member_trends) if member.effect
    ]
    return EstimatedMean(
        terms=tuple(trend.terms),
        estimate=trend.to_users @ coefficients,
        covariance=covariance,
        freedom=len(samples) - len(coefficients),
        notes=tuple(notes),
        _variable=model.transform.formula(samples.name or "z"),
        _samples=samples,
        _trend=trend,
        _column_coefficients=coefficients,
        _effects=tuple(effects),
    )


def described(samples: Samples, model: Model, progress: Progress = None) -> Samples:
    """The samples whose experimental variogram a matched model's curve describes.

    If the model has covariates in its covariance, their kriged effect is marked as explained.
    """
    samples = samples.with_scales(model.scales)
    if model.effect is None:
        return samples
    mean = estimate_mean(samples, replace(model, members=()), progress)
    return replace(samples, explained=mean.effect(samples.covariates))


def _averaged_trend(
    members: Sequence[_MemberTrend], weights: Sequence[float]
) -> tuple[np.ndarray, np.ndarray]:
    """The weighted mean of the members' coefficients, and its covariances."""
    average = np.average([member.coefficients for member in members], axis=0, weights=weights)
    covariances = []
    for member in members:
        # The members' disagreement is part of the variance.
        departure = member.coefficients - average
        covariances.append(member.covariance + np.outer(departure, departure))
    return average, np.average(covariances, axis=0, weights=weights)


def _member_trend(
    observations: Observations, model: Model, has_covariates: bool, progress: Progress
) -> _MemberTrend:
    """Estimates the trend under a single model, adding a trace of nugget if it is singular."""

    def attempt(jitter: float) -> _MemberTrend:
        covariance = covariance_of(model, observations.sites.radius)
        nugget = max(covariance.nugget * model.line_factor, jitter * model.psill)
        covariance = covariance.with_nugget(nugget)
        has_effect = model.effect is not None
        if len(observations.values) <= _EXACT_UP_TO:
            return _exact_trend(observations, covariance, has_effect, progress)
        return _quadtree_trend(observations, covariance, has_effect, has_covariates)

    try:
        return with_least_jitter(attempt)
    except np.linalg.LinAlgError:
        raise unsolvable() from None


def _exact_trend(
    observations: Observations, covariance: Covariance, has_effect: bool, progress: Progress
) -> _MemberTrend:
    """The trend from all the samples in one system."""
    solver = DenseSolver(observations, covariance, progress)
    weights, coefficient_covariance = solver.trend_estimator()
    effect = None
    if has_effect:
        on_covariates, _ = covariance.split()
        effect = solver.part(on_covariates)
    return _MemberTrend(weights @ observations.values, coefficient_covariance, effect)


def _quadtree_trend(
    observations: Observations, covariance: Covariance, has_effect: bool, has_covariates: bool
) -> _MemberTrend:
    """The trend of many samples, from the means of a quadtree's cells.

    Any terms on covariates become further trend columns, whose coefficients give the effect.
    """
    trend_count = observations.columns.shape[1]
    values = observations.values
    reduced = None
    if has_effect:
        reduced = EigenfunctionBasis(observations, covariance)
        observations = reduced.observations
        covariance = reduced.covariance
    tree = Quadtree(observations.sites, covariance.metric())
    estimator = WholeTrend(observations, covariance, tree, has_covariates)
    coefficients = estimator.coefficients(values[:, None])[:, 0]
    coefficient_covariance = estimator.mixing.T @ estimator.mixing
    effect = None
    if reduced is not None:
        effect = partial(_reduced_effect, reduced, coefficients[trend_count:])
    return _MemberTrend(
        coefficients[:trend_count], coefficient_covariance[:trend_count, :trend_count], effect
    )


def _reduced_effect(
    reduced: EigenfunctionBasis, coefficients: np.ndarray, sites: Sites
) -> np.ndarray:
    return reduced.at(sites) @ coefficients
