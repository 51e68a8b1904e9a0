"""Fits a specification by any method, and scores every result by the same likelihood."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..checks import check_option
from ..kriging.mean import described
from ..messages import Caution, Message, PepitaError
from ..model.effect import Effect
from ..model.matching import matched
from ..model.model import Model
from ..progress import Progress, stage, step
from ..samples.covariates import CovariateScale
from ..samples.preparation import require_variance
from ..samples.samples import Samples
from ..samples.transformed import anchored, errors_on, settled, values_on
from ..samples.trend import Trend
from ..transforms.transform import Transform
from ..variogram.empirical import Variogram, variogram_of
from ..variogram.lags import Direction, LagPlan, Lags
from ..variogram.views import pair_by_pair
from .bounds import bound_notes
from .least_squares import LeastSquares
from .likelihood import EXACT_UP_TO, Likelihood
from .maximum_likelihood import THOROUGH, MaximumLikelihood, short_gamma
from .nested import can_grow, grown
from .shapes import RangeLimits
from .specification import BY_EYE, LIKELIHOOD_METHODS, METHODS, EffectSpecification, Specification

FIT_AZIMUTHS = (0.0, 45.0, 90.0, 135.0)
TOO_FEW_TO_FIT = 10
# An automatic choice makes hundreds of evaluations, so it has fewer terms, and fewer exact ones.
_QUICK = 1500, 500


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
    method: str
    """A key of `METHODS`, or "eye" when no parameter was left to estimate."""
    loglik: float
    """Restricted for REML. NaN where the model's covariance matrix is singular."""
    aic: float
    """From the ML formula at the model's own parameters, however it was fitted. For an average,
    this and `loglik` are those of the reported model."""
    parameters: int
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
        return Message(METHODS.get(self.method, BY_EYE))


class Fitter:
    """Keeps what fits to the same samples and trend share: the likelihood and the variograms.

    It is not for use from two threads at once.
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
        self.samples, self.trend, self.estimator = samples, trend, estimator
        self.lags = Lags.of(samples, max_lag, lags)
        self.limits = RangeLimits.of(samples)
        self.quick = quick
        self._variograms: dict[tuple[Transform, float | None], Variogram] = {}
        self._thinned: tuple[np.ndarray, float] | None = None
        self._other: Fitter | None = None

    @cached_property
    def _mean(self) -> Trend:
        return Trend(self.samples, self.trend)

    @cached_property
    def likelihood(self) -> Likelihood:
        """The one that scores. It is exact wherever that of any other fit is."""
        if self.quick and len(self.samples) > EXACT_UP_TO:
            return self.maximised
        return Likelihood(self.samples.sites, self._mean.at_samples)

    @cached_property
    def maximised(self) -> Likelihood:
        """The one that fits go by."""
        if not self.quick or len(self.samples) <= _QUICK[1]:
            return self.likelihood
        return Likelihood(self.samples.sites, self._mean.at_samples, *_QUICK)

    def among(self, rows: np.ndarray, spacing: float) -> Fitter:
        """One that fits to these rows of lines so far apart, but scores as this one does."""
        other, sites = copy.copy(self), self.samples.on_lines.sites
        other.likelihood, other.limits = self.likelihood, replace(self.limits, spacing=spacing)
        other.maximised = Likelihood(sites, self._mean.at_samples, *_QUICK, among=rows)
        other._thinned, other._other = (rows, spacing), None
        return other

    def on(self, scales: tuple[CovariateScale, ...]) -> Fitter:
        """One that has these of the covariates in the covariance, and any others in the mean."""
        if scales == self.samples.scales:
            return self
        if self._other is None or self._other.samples.scales != scales:
            other = copy.copy(self)
            for name in ("_mean", "likelihood", "maximised"):
                vars(other).pop(name, None)
            other.samples, other._variograms = self.samples.with_scales(scales), {}
            self._other = other.among(*self._thinned) if self._thinned else other
        return self._other

    def describing(self, model: Model, progress: Progress = None) -> Fitter:
        """One whose variograms are of what the model's covariates leave."""
        if model.effect is None:
            return self.on(model.scales)
        other = copy.copy(self.on(model.scales))
        other.samples, other._variograms = described(other.samples, model, progress), {}
        return other

    def held_effect(self, model: Model) -> EffectSpecification | None:
        """The model's effect, for other families to share."""
        if model.effect is None:
            return None
        return EffectSpecification(**vars(model.effect.scaled(1 / short_gamma(model, self.limits))))

    @property
    def freedom(self) -> int:
        """Samples less trend terms."""
        return len(self.samples) - self._mean.at_samples.shape[1]

    def variograms(
        self, transform: Transform, directional: bool, progress: Progress = None
    ) -> list[Variogram]:
        """In all directions, or in the four that anisotropy is fitted to."""
        azimuths = FIT_AZIMUTHS if directional else (None,)
        for index, azimuth in enumerate(azimuths):
            if (transform, azimuth) not in self._variograms:
                self._variograms[transform, azimuth] = variogram_of(
                    self.samples,
                    self.estimator,
                    self.lags,
                    None if azimuth is None else Direction(azimuth),
                    self.trend,
                    transform,
                    step(progress, index, len(azimuths)),
                    budget=30_000_000,
                )
        return [self._variograms[transform, azimuth] for azimuth in azimuths]

    def maximum_likelihood(self, spec: Specification, method: str) -> MaximumLikelihood:
        return MaximumLikelihood(self.samples, self.maximised, spec, method == "reml", self.limits)

    def fit(
        self,
        spec: Specification,
        method: str = "auto",
        progress: Progress = None,
    ) -> Fit:
        """Automatic means REML. The Bayesian average is made by `Request.fit`."""
        check_option(method, METHODS)
        method = "reml" if method == "auto" else method
        self.check(spec)
        objective, notes = None, list[Message]()
        many = len(self.samples) > EXACT_UP_TO
        if method in LIKELIHOOD_METHODS and many and can_grow(spec):
            model, notes = grown(self.maximum_likelihood(spec, method), progress)
        elif method in LIKELIHOOD_METHODS and (spec.free_count or spec.transform.free_lambda):
            model = self.maximum_likelihood(spec, method).fit(THOROUGH, progress)
        elif spec.free_count:
            transform = settled(self.samples, self.trend, spec.transform)
            directional = any(term.ratio != 1 for term in spec.terms)
            early, reach = stage(progress, 0, 0.5), self.lags.max_lag
            variograms = (
                [pair_by_pair(self.samples, reach, self.trend, transform, early)]
                if method == "cloud"
                else self.variograms(transform, directional, early)
            )
            problem = LeastSquares(variograms, spec, method)
            model = problem.fit(self.limits, stage(progress, 0.5, 1))
            objective = problem.objective(model)
            if spec.effect is not None:
                effect = Effect(**vars(spec.effect)).scaled(short_gamma(model, self.limits))
                model = replace(model, scales=self.samples.scales, effect=effect)
            notes += [note for variogram in variograms for note in variogram.notes]
            if self.estimator == "pairwise" and method != "cloud":
                notes.append(
                    Message(
                        "The pairwise variogram has no unit, so it was rescaled to the level of "
                        "Matheron's before the fit."
                    )
                )
        else:
            transform = settled(self.samples, self.trend, spec.transform)
            structures = tuple(term.structure() for term in spec.terms)
            model = spec.model(spec.nugget or 0.0, structures, transform)
        fit = self.recorded(model, spec, method, objective)
        notes += [*fit.notes, *bound_notes(model, spec, self.limits)]
        return replace(fit, notes=tuple(notes))

    def recorded(
        self, model: Model, spec: Specification, method: str, objective: float | None = None
    ) -> Fit:
        """Scores a model just fitted, and writes in it what it was fitted to, and how."""
        fit = self._scored(model, spec, method, spec.counted + self._mean.at_samples.shape[1])
        name = method if spec.free_count else "eye"
        record = {"method": name, "samples": len(self.samples), "parameters": fit.parameters}
        if objective is not None:
            record.update(estimator=self.estimator, max_lag=self.lags.max_lag, lags=self.lags.count)
        if self.maximised.notes and name in (*LIKELIHOOD_METHODS, "bayes"):
            record.update(likelihood="vecchia")
        if math.isfinite(fit.aic):
            record.update(loglik=fit.loglik, aic=fit.aic)
        model = replace(
            model,
            unit=self.samples.frame.unit,
            field=self.samples.name,
            covariates=self.samples.covariate_names,
            scales=self.samples.scales,
            barriers=self.samples.frame.way_round,
            fitted=record,
        )
        return replace(fit, model=model, method=name, objective=objective)

    def score(self, model: Model) -> Fit:
        """A finished model with this fitter's trend, such as one from a file or set by eye."""
        model = matched(model, self.samples).primary()
        if model.scales != self.samples.scales:
            return self.on(model.scales).score(model)
        spec = replace(Specification.holding(model), effect=self.held_effect(model))
        counted = model.fitted.get("parameters")
        if not isinstance(counted, int):
            counted = spec.counted + self._mean.at_samples.shape[1]
        method = str(model.fitted.get("method"))
        return self._scored(model, spec, method if method in METHODS else "eye", counted)

    def _scored(self, model: Model, spec: Specification, method: str, parameters: int) -> Fit:
        transform = anchored(self.samples, model.transform)
        values = values_on(self.samples, transform)
        parts = self.likelihood.evaluate(
            model, values - values.mean(), errors_on(self.samples, transform)
        )
        if parts is None:
            singular = Caution(
                "This model has no likelihood or AIC here, because its covariance matrix is "
                "singular. A small nugget would cure that."
            )
            return Fit(model, spec, method, math.nan, math.nan, parameters, notes=(singular,))
        jacobian = transform.log_jacobian(self.samples.values[self.likelihood.rows])
        aic = -2 * (parts.loglik(False) + jacobian) + 2 * parameters
        loglik = parts.loglik(method == "reml") + jacobian
        return Fit(model, spec, method, loglik, aic, parameters, notes=self.likelihood.notes)

    def check(self, spec: Specification) -> None:
        """Refuses a specification that these samples cannot determine."""
        if not spec.free_count:
            return
        self.samples.require_variation()
        if self.freedom < spec.free_count:
            raise PepitaError(
                "{count} samples are too few to estimate this model. Leave the family automatic, "
                "or hold some parameters fixed.",
                count=len(self.samples),
            )
        if self._mean.residuals(self.samples.values).std() < 1e-10 * self.samples.values.std():
            raise PepitaError(
                "The trend explains the values exactly, so nothing is left to model. Check that "
                "no covariate is the field itself, or use a constant trend."
            )
        if self.samples.collinear and any("azimuth" in term.free for term in spec.terms):
            raise PepitaError("The samples lie on one line, so anisotropy cannot be estimated.")
