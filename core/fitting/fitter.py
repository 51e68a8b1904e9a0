"""Fits a specification by any method, and scores every result by the same likelihood."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..checks import check_option
from ..geometry.sites import Sites
from ..kriging.censoring import equivalents_under
from ..kriging.mean import described
from ..messages import Caution, Detail, Message, PepitaError
from ..model.effect import Effect
from ..model.matching import matched
from ..model.model import Model
from ..model.strata import level_sills, require_sills_in_strata
from ..progress import Progress, stage, step
from ..samples.covariates import CovariateScale
from ..samples.limits import Equivalents
from ..samples.preparation import require_variance
from ..samples.samples import Samples
from ..samples.transformed import anchored, log_jacobian_of, observed_on, residuals_of, settled
from ..samples.trend import Trend
from ..transforms.transform import PLAIN, Transform
from ..variogram.empirical import Variogram, variogram_of
from ..variogram.lags import Direction, LagPlan, Lags
from ..variogram.views import cloud_as_variogram
from .bounds import bound_notes
from .least_squares import LeastSquares
from .likelihood import EXACT_UP_TO, Likelihood
from .maximum_likelihood import QUICK, THOROUGH, MaximumLikelihood
from .nested import can_fit_stepwise, fit_stepwise
from .shapes import RangeLimits
from .short_lag import short_gamma
from .specification import (
    BY_EYE,
    LIKELIHOOD_METHODS,
    METHODS,
    POSTERIOR_METHODS,
    EffectSpecification,
    Specification,
)

TOO_FEW_TO_FIT = 10
"""Under so many degrees of freedom, the automatic model assumes a variogram. With fewer, a fitted
one would be mostly chance."""
# Least squares fits anisotropy to these directions. An ellipse needs three, and more than four
# would leave each with few pairs.
_FIT_AZIMUTHS = (0.0, 45.0, 90.0, 135.0)
# About the most pairs in one experimental variogram. More would take longer, for a curve that is
# already smooth.
_PAIR_BUDGET = 30_000_000
# An automatic choice makes hundreds of evaluations, so its likelihood gives up some precision for
# speed: it has fewer terms, and fewer exact ones.
_QUICK_MOST_TERMS = 1500
_QUICK_EXACT_UP_TO = 500
# Residuals under this share of the values' standard deviation are only rounding.
_NEGLIGIBLE_RESIDUALS = 1e-10
# Censored results' equivalents and the model are found from each other so many times. More rounds
# come nearer to where both settle, and each takes a fit.
CENSORING_ROUNDS = 3


@dataclass(frozen=True, repr=False)
class Fit:
    """What `fit_model` gives. Any verb that takes a model takes it too.

    Attributes
    ----------
    model : Model
        The fitted model.
    loglik, aic : float
        Its log-likelihood, restricted for REML, and Akaike's criterion.
    notes : tuple of Message
        How it was chosen, and any advice.

    Examples
    --------
    >>> from pepita.core import fit_model, prepare_samples
    >>> fit_model(prepare_samples([0, 50, 90], [10, 0, 40], [4, 5, 6]), family="nugget")
    <Fit: Pure nugget by reml, sill 1, range 0>
    """

    model: Model
    recipe: Specification
    """The specification that was fitted: what was held, and what was estimated."""
    method: str
    """A key of `METHODS`, or "eye" when no parameter was left to estimate."""
    loglik: float
    """The log-likelihood, restricted for REML. NaN where the covariance matrix is singular."""
    aic: float
    """The AIC, from the ML formula at the model's own parameters, however it was fitted. For an
    average, this and `loglik` are those of the one model that stands for it."""
    parameters: int
    """How many parameters the AIC charges for, with the trend's."""
    objective: float | None = None
    """The sum of squares, for least squares."""
    notes: tuple[Message, ...] = ()

    def __repr__(self) -> str:
        model = self.model
        return (
            f"<Fit: {model.label} by {self.method}, sill {model.sill:.4g}, range {model.range:.4g}>"
        )

    @property
    def method_label(self) -> Message:
        """The method's name for users."""
        return Message(METHODS.get(self.method, BY_EYE))


class Fitter:
    """Fits and scores models for one set of samples and one trend.

    It keeps what those fits share: the likelihood and the experimental variograms. A `quick` one
    searches by a cheaper likelihood. It is not for use from two threads at once.
    """

    def __init__(
        self,
        samples: Samples,
        trend: str = "constant",
        *,
        estimator: str = "matheron",
        max_lag: float | None = None,
        lags: LagPlan = None,
        quick: bool = False,
    ) -> None:
        require_variance(samples)
        self.samples = samples
        self.trend = trend
        self.estimator = estimator
        self.lags = Lags.of(samples, max_lag, lags)
        self.limits = RangeLimits.of(samples)
        self.quick = quick
        # By transform and azimuth, which is None for all directions.
        self._variograms: dict[tuple[Transform, float | None], Variogram] = {}
        # By transform. Copies of this fitter share them.
        self._equivalents: dict[Transform, Equivalents | None] = {}
        # The arguments of `thinned_to`, if this fitter came from it.
        self._thinning: tuple[np.ndarray, float] | None = None
        # The last fitter that `on` built, since its likelihood is costly to build again.
        self._with_other_scales: Fitter | None = None

    @cached_property
    def _trend_design(self) -> Trend:
        return Trend(self.samples, self.trend)

    @property
    def trend_count(self) -> int:
        """How many coefficients the trend has."""
        return self._trend_design.at_samples.shape[1]

    @property
    def degrees_of_freedom(self) -> int:
        """The number of samples, less the trend's coefficients."""
        return len(self.samples) - self.trend_count

    @cached_property
    def likelihood(self) -> Likelihood:
        """The likelihood that scores a finished model. It is exact wherever any other fit's is."""
        if self.quick and len(self.samples) > EXACT_UP_TO:
            return self.search_likelihood
        return Likelihood(self.samples.sites, self._trend_design.at_samples, lots=self.samples.lots)

    @cached_property
    def search_likelihood(self) -> Likelihood:
        """The likelihood that searches maximise."""
        if not self.quick or len(self.samples) <= _QUICK_EXACT_UP_TO:
            return self.likelihood
        return self._quick_likelihood(self.samples.sites)

    def _quick_likelihood(self, sites: Sites, subset: np.ndarray | None = None) -> Likelihood:
        return Likelihood(
            sites,
            self._trend_design.at_samples,
            most_terms=_QUICK_MOST_TERMS,
            exact_up_to=_QUICK_EXACT_UP_TO,
            subset=subset,
            lots=self.samples.lots,
        )

    @property
    def fitted_rows(self) -> np.ndarray:
        """The rows of the samples that are fitted to: all, unless this fitter was thinned."""
        if self._thinning is None:
            return np.arange(len(self.samples))
        rows, _ = self._thinning
        return rows

    def thinned_to(self, rows: np.ndarray, line_spacing: float) -> Fitter:
        """A fitter that fits to these rows of samples on lines, but scores as this one does."""
        thinned = copy.copy(self)
        thinned.likelihood = self.likelihood
        thinned.search_likelihood = self._quick_likelihood(self.samples.on_lines.sites, rows)
        thinned.limits = replace(self.limits, spacing=line_spacing)
        thinned._thinning = (rows, line_spacing)
        thinned._with_other_scales = None
        return thinned

    def on(self, scales: tuple[CovariateScale, ...]) -> Fitter:
        """A fitter with the covariates of these scales in the covariance, and any others in the
        trend."""
        if scales == self.samples.scales:
            return self
        if self._with_other_scales is None or self._with_other_scales.samples.scales != scales:
            fitter = self._copy_with(self.samples.with_scales(scales))
            # The trend columns may differ, so what was cached from them is dropped.
            for name in ("_trend_design", "likelihood", "search_likelihood"):
                vars(fitter).pop(name, None)
            if self._thinning is not None:
                fitter = fitter.thinned_to(*self._thinning)
            self._with_other_scales = fitter
        return self._with_other_scales

    def describing(self, model: Model, progress: Progress = None) -> Fitter:
        """A fitter whose experimental variograms are of what the model's covariates leave."""
        fitter = self.on(model.scales)
        if model.effect is None:
            return fitter
        return fitter._copy_with(described(fitter.samples, model, progress))

    def _copy_with(self, samples: Samples) -> Fitter:
        """A copy with these samples, and with no experimental variograms yet."""
        fitter = copy.copy(self)
        fitter.samples = samples
        fitter._variograms = {}
        return fitter

    def held_effect(self, model: Model) -> EffectSpecification | None:
        """The specification that holds the model's effect, for other families to share."""
        if model.effect is None:
            return None
        relative_effect = model.effect.scaled(1 / short_gamma(model, self.limits))
        return EffectSpecification(**vars(relative_effect))

    def variograms(
        self, transform: Transform, directional: bool, progress: Progress = None
    ) -> list[Variogram]:
        """The experimental variogram in all directions, or the four to fit anisotropy to."""
        azimuths = _FIT_AZIMUTHS if directional else (None,)
        for index, azimuth in enumerate(azimuths):
            if (transform, azimuth) not in self._variograms:
                direction = None if azimuth is None else Direction(azimuth)
                self._variograms[transform, azimuth] = variogram_of(
                    self.samples,
                    self.estimator,
                    self.lags,
                    direction,
                    self.trend,
                    transform,
                    step(progress, index, len(azimuths)),
                    budget=_PAIR_BUDGET,
                )
        return [self._variograms[transform, azimuth] for azimuth in azimuths]

    def maximum_likelihood(self, specification: Specification, method: str) -> MaximumLikelihood:
        """The search for this specification by the method "ml" or "reml", not yet run.

        Any censored results have their equivalents under an exponential model, so that all the
        searches on one scale can be compared. Any lambda is then estimated beforehand.
        """
        if not self.samples.censored:
            return self._search(specification, method, equivalents=None)
        transform = settled(self.samples, self.trend, specification.transform)
        if transform not in self._equivalents:
            exponential = Specification.exponential(self.trend, transform)
            start = self._search(exponential, "reml", equivalents=None).fit(QUICK)
            _, self._equivalents[transform] = self._censored_fit(exponential, "reml", start)
        specification = replace(specification, transform=transform)
        return self._search(specification, method, self._equivalents[transform])

    def _search(
        self, specification: Specification, method: str, equivalents: Equivalents | None
    ) -> MaximumLikelihood:
        return MaximumLikelihood(
            self.samples.with_equivalents(equivalents),
            self.search_likelihood,
            specification,
            restricted=method == "reml",
            limits=self.limits,
        )

    def _censored_fit(
        self, specification: Specification, method: str, model: Model
    ) -> tuple[Model, Equivalents | None]:
        """From this model, finds the equivalents and the likeliest model for them in turn."""
        equivalents = None
        for _ in range(CENSORING_ROUNDS):
            equivalents = self._equivalents_under(model, equivalents)
            search = self._search(specification, method, equivalents)
            model = search.best_from([model], QUICK, progress=None).scaled() or model
        return model, equivalents

    def _equivalents_under(
        self, model: Model, start: Equivalents | None = None
    ) -> Equivalents | None:
        return equivalents_under(self._for_samples(model), self.samples.with_equivalents(start))

    def _for_samples(self, model: Model) -> Model:
        """The model with what it must know of the samples that it was fitted to."""
        return replace(
            model,
            unit=self.samples.frame.unit,
            field=self.samples.name,
            covariates=self.samples.covariate_names,
            scales=self.samples.scales,
            barriers=self.samples.frame.way_round,
            strata=level_sills(self.samples, model.transform),
        )

    def fit(
        self, specification: Specification, method: str = "auto", progress: Progress = None
    ) -> Fit:
        """Estimates what is free. "auto" means REML; `Request.fit` uses the posterior."""
        check_option(method, METHODS)
        if method == "auto":
            method = "reml"
        self.check(specification)
        anything_free = specification.free_count > 0 or specification.transform.free_lambda
        objective = None
        notes: list[Message] = []
        if method in LIKELIHOOD_METHODS and anything_free:
            model, notes = self._fit_by_likelihood(specification, method, progress)
        elif specification.free_count:
            model, objective, notes = self._fit_by_least_squares(specification, method, progress)
        else:
            model = self._held_model(specification)
        fit = self.recorded(model, specification, method, objective)
        notes += [*fit.notes, *bound_notes(model, specification, self.limits)]
        return replace(fit, notes=tuple(notes))

    def _fit_by_likelihood(
        self, specification: Specification, method: str, progress: Progress
    ) -> tuple[Model, list[Message]]:
        problem = self.maximum_likelihood(specification, method)
        if len(self.samples) > EXACT_UP_TO and can_fit_stepwise(specification):
            model, notes = fit_stepwise(problem, progress)
        else:
            model, notes = problem.fit(THOROUGH, progress), []
        if self.samples.censored:
            model, _ = self._censored_fit(problem.specification, method, model)
        return model, notes

    def _fit_by_least_squares(
        self, specification: Specification, method: str, progress: Progress
    ) -> tuple[Model, float, list[Message]]:
        """The model, its sum of squares, and the notes on the experimental variograms."""
        transform = settled(self.samples, self.trend, specification.transform)
        pairs_progress = stage(progress, 0, 0.5)
        if method == "cloud":
            max_lag = self.lags.max_lag
            cloud = cloud_as_variogram(self.samples, max_lag, self.trend, transform, pairs_progress)
            variograms = [cloud]
        else:
            variograms = self.variograms(transform, specification.anisotropic, pairs_progress)

        problem = LeastSquares(variograms, specification, method)
        model = problem.fit(self.limits, stage(progress, 0.5, 1))
        objective = problem.objective(model)
        if specification.effect is not None:
            effect = Effect(**vars(specification.effect)).scaled(short_gamma(model, self.limits))
            model = replace(model, scales=self.samples.scales, effect=effect)

        notes = [note for variogram in variograms for note in variogram.notes]
        if self.estimator == "pairwise" and method != "cloud":
            notes.append(
                Detail(
                    "The pairwise variogram has no unit, so it was rescaled to the level of "
                    "Matheron's before the fit."
                )
            )
        return model, objective, notes

    def _held_model(self, specification: Specification) -> Model:
        """The model of a specification that holds its nugget and all of its structures."""
        transform = settled(self.samples, self.trend, specification.transform)
        structures = tuple(term.structure() for term in specification.terms)
        return specification.model(specification.nugget or 0.0, structures, transform)

    def recorded(
        self,
        model: Model,
        specification: Specification,
        method: str,
        objective: float | None = None,
    ) -> Fit:
        """Scores a model just fitted, and writes in it what it was fitted to, and how."""
        parameter_count = specification.aic_parameter_count + self.trend_count
        model = self._for_samples(model)
        fit = self._scored(model, specification, method, parameter_count)
        recorded_method = method if specification.free_count else "eye"
        record = {
            "method": recorded_method,
            "samples": len(self.samples),
            "parameters": fit.parameters,
        }
        if objective is not None:
            record.update(estimator=self.estimator, max_lag=self.lags.max_lag, lags=self.lags.count)
        is_approximate = bool(self.search_likelihood.notes)
        if is_approximate and recorded_method in (*LIKELIHOOD_METHODS, *POSTERIOR_METHODS):
            record.update(likelihood="vecchia")
        if math.isfinite(fit.aic):
            record.update(loglik=fit.loglik, aic=fit.aic)
        model = replace(model, fitted=record)
        return replace(fit, model=model, method=recorded_method, objective=objective)

    def score(self, model: Model) -> Fit:
        """Scores a finished model with this fitter's trend, such as one from a file or by eye."""
        model = matched(model, self.samples).primary()
        if model.scales != self.samples.scales:
            return self.on(model.scales).score(model)
        specification = replace(Specification.holding(model), effect=self.held_effect(model))
        parameter_count = model.fitted.get("parameters")
        if not isinstance(parameter_count, int):
            parameter_count = specification.aic_parameter_count + self.trend_count
        method = str(model.fitted.get("method"))
        if method not in METHODS:
            method = "eye"
        return self._scored(model, specification, method, parameter_count)

    def _scored(
        self, model: Model, specification: Specification, method: str, parameter_count: int
    ) -> Fit:
        """The model with its log-likelihood and AIC, both in the data's units."""
        transform = anchored(self.samples, model.transform)
        samples = self.samples.with_equivalents(self._equivalents_under(model))
        values, errors = observed_on(samples, transform)
        evaluation = self.likelihood.evaluate(model, values - values.mean(), errors)
        notes: tuple[Message, ...]
        if evaluation is None:
            loglik = aic = math.nan
            singular = Caution(
                "This model has no likelihood or AIC here, because its covariance matrix is "
                "singular. A small nugget would cure that."
            )
            notes = (singular,)
        else:
            log_jacobian = log_jacobian_of(samples, transform, self.likelihood.rows)
            loglik = evaluation.loglik(restricted=method == "reml") + log_jacobian
            aic = evaluation.aic(log_jacobian, parameter_count)
            notes = self.likelihood.notes
        return Fit(model, specification, method, loglik, aic, parameter_count, notes=notes)

    def check(self, specification: Specification) -> None:
        """Refuses a specification that these samples cannot determine."""
        if not specification.free_count:
            return
        self.samples.require_variation()
        if self.samples.frame.strata is not None:
            require_sills_in_strata(term.structure() for term in specification.terms)
        if self.degrees_of_freedom < specification.free_count:
            raise PepitaError(
                "{count} samples are too few to estimate this model. Leave the family automatic, "
                "or hold some parameters fixed.",
                count=len(self.samples),
            )
        values = self.samples.values
        if (
            residuals_of(self.samples, self.trend, PLAIN).std()
            < _NEGLIGIBLE_RESIDUALS * values.std()
        ):
            raise PepitaError(
                "The trend explains the values exactly, so nothing is left to model. Check that "
                "no covariate is the field itself, or use a constant trend."
            )
        if self.samples.collinear and any("azimuth" in term.free for term in specification.terms):
            raise PepitaError("The samples lie on one line, so anisotropy cannot be estimated.")
