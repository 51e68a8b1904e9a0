"""Fits a model with terms in depth, in time or of a new kind, by the general fitter."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import numpy as np

from ..checks import check_bounds, check_option
from ..fitting.any_terms import Posterior, compact_blocks
from ..fitting.fitter import TOO_FEW_TO_FIT, Fit
from ..fitting.likelihood import Likelihood
from ..fitting.specification import METHODS
from ..fitting.station_blocks import likelihood_blocks, spread_rows, station_weight
from ..geometry.layout import SPACE
from ..kriging.prediction import Prediction
from ..kriging.solvers.dense import DenseSolver
from ..kriging.solvers.system import Observations
from ..kriging.variables import observations_of
from ..messages import Caution, Message, PepitaError
from ..model.axes import AxisModel
from ..model.effect import Effect
from ..model.matching import with_axes
from ..model.model import Model
from ..model.random_function import covariance_of, with_fitted
from ..progress import Progress, stage, step
from ..refusals import NEW_TERMS, OTHER_FITS, require_compatible
from ..samples.covariates import CovariateScale
from ..samples.preparation import require_variance
from ..samples.samples import Samples
from ..samples.transformed import anchored, values_on
from ..transforms.transform import AUTOMATIC, PLAIN, Transform
from ..validation.scores import crps
from .covariates import UNLIKELY, covariate_notes, idle_scales, probability_of_effect, weighted_by
from .priors import axes_of, prior_model
from .request import DRIFTS, Request, with_floor
from .transform_choice import (
    best_scale,
    kept_plain,
    never_transformed,
    resolve_transform,
    scales_to_try,
    small_value,
)

# The scale and the covariates are decided on so many blocks, and the model fitted on all.
_BLOCKS_FOR_CHOICES = 4
_EXACT_UP_TO = 1500
_FEW_PLACES = 15
# The medians of the priors of the covariates' two sills, as shares of the variance in space, and
# of their range. They are those of the plane.
_EFFECT_SHARE, _EFFECT_RANGE = 0.5, 3.5


def fit_samples(samples: Samples, request: Request, progress: Progress = None) -> Fit:
    """The way in to every fit: the samples say which terms it needs."""
    if samples.levels or request.terms:
        return _fit_by_terms(samples, request, progress)
    return request.fit(request.fitter(samples), progress).fit


def _fit_by_terms(samples: Samples, request: Request, progress: Progress) -> Fit:
    _check(samples, request)
    axes = axes_of(samples)
    samples = with_axes(samples, Model(1, along=axes))
    blocks = likelihood_blocks(samples.sites) if axes else compact_blocks(samples.sites, None)
    if request.drift == request.family == "auto":
        samples = samples.with_scales(idle_scales(samples))
    rough, notes = _on_its_scale(samples, axes, request, blocks, stage(progress, 0, 0.5))
    start = prior_model(samples, axes, request, rough.transform)
    if samples.scales:
        done = stage(progress, 0.5, 0.6)
        samples, start, rough = _with_covariates(samples, start, request, blocks, rough, done)
        notes += covariate_notes(samples, start.effect is not None)
    if len(samples) <= _EXACT_UP_TO:
        blocks = [np.arange(len(samples))]
    mode = _Mode(samples, start, request, blocks, rough, stage(progress, 0.6, 0.97))
    record = {"method": "reml", "samples": len(samples)}
    if request.transform == AUTOMATIC and not rough.transform.is_identity:
        record["scale"] = "chosen"
    model = replace(
        mode.model,
        covariates=samples.covariate_names,
        scales=samples.scales,
        minimum=request.minimum,
        maximum=request.maximum,
        fitted=record,
    )
    model, floor = with_floor(model, samples)
    return mode.scored(model, [*notes, *floor, *_advice(samples)])


def _check(samples: Samples, request: Request) -> None:
    check_option(request.method, METHODS)
    check_option(request.drift, DRIFTS)
    check_bounds(request.minimum, request.maximum)
    structures = request.spec().terms
    estimates_anisotropy = any(
        "azimuth" in term.free or "ratio" in term.free for term in structures
    )
    if request.method not in ("auto", "reml") or len(structures) > 1 or estimates_anisotropy:
        require_compatible(OTHER_FITS, *(samples.levels.kinds or [NEW_TERMS]))
    require_variance(samples)
    samples.require_variation()
    if len(samples) < TOO_FEW_TO_FIT:
        raise PepitaError(
            "A model in depth or time, or with further terms, needs at least {least} samples, and "
            "there are {count}.",
            least=TOO_FEW_TO_FIT,
            count=len(samples),
        )


def _on_its_scale(
    samples: Samples,
    axes: tuple[AxisModel, ...],
    request: Request,
    blocks: list[np.ndarray],
    progress: Progress,
) -> tuple[_Mode, list[Message]]:
    def mode_on(transform: Transform, before: _Mode | None, done: Progress) -> _Mode:
        start = prior_model(samples, axes, request, transform)
        return _Mode(samples, start, request, blocks[:_BLOCKS_FOR_CHOICES], before, done)

    if request.transform != AUTOMATIC:
        transform, notes = resolve_transform(samples, request.trend, request.transform)
        return mode_on(transform, None, progress), notes
    sill_given = request.nugget or request.psill or request.terms
    if reason := kept_plain() if sill_given else never_transformed(samples, len(samples)):
        return mode_on(PLAIN, None, progress), [reason]
    scales = _scales(samples)
    modes: dict[Transform, _Mode] = {}
    last = None
    for at, transform in enumerate(scales):
        last = modes[transform] = mode_on(transform, last, step(progress, at, len(scales)))
    evidence = {transform: mode.log_density(blocks) for transform, mode in modes.items()}
    best, notes = best_scale(samples, evidence, lambda transform: modes[transform].left_out(blocks))
    return modes[best], notes


def _with_covariates(
    samples: Samples,
    start: Model,
    request: Request,
    blocks: list[np.ndarray],
    plain: _Mode,
    progress: Progress,
) -> tuple[Samples, Model, _Mode]:
    """With the covariates in the covariance, if they very probably matter."""
    scales = weighted_by_terms(samples, plain.model)
    if not any(scale.weight for scale in scales):
        return samples, start, plain
    sill = _EFFECT_SHARE * _variance_in_space(plain.model, samples)
    weighted = samples.with_scales(scales)
    with_effect = replace(start, scales=scales, effect=Effect(sill, sill, _EFFECT_RANGE))
    full = _Mode(weighted, with_effect, request, blocks[:_BLOCKS_FOR_CHOICES], plain, progress)
    # In the plane, a doubtful effect shares the map with the model that lacks it. Here there is
    # one model, so the effect must be as probable as it needs to be there to stand alone.
    if probability_of_effect(full.log_evidence, plain.log_evidence) > 1 - UNLIKELY:
        return weighted, with_effect, full
    return samples, start, plain


def weighted_by_terms(samples: Samples, plain: Model) -> tuple[CovariateScale, ...]:
    """The samples' scales, weighted under a model that does not use their covariates."""
    known = observations_of(samples, plain.trend, anchored(samples, plain.transform))
    covariance = covariance_of(plain, known.sites.radius)
    contrasts = partial(_likelihood(known).contrasts, covariance, errors=known.sites.error)
    return weighted_by(samples, known.values, _variance_in_space(plain, samples), contrasts)


def _variance_in_space(model: Model, samples: Samples) -> float:
    """What differs from place to place at one level, which is what a raster can explain."""
    return float(model.gamma(samples.diameter / 2))


def _likelihood(known: Observations) -> Likelihood:
    """Exact. Of many samples, it is that of some spread over them all."""
    rows = np.arange(len(known.values))
    if len(rows) > _EXACT_UP_TO:
        rows = spread_rows(known.sites, _EXACT_UP_TO)
    return Likelihood(known.sites, known.columns, exact_up_to=len(rows), among=rows)


def _scales(samples: Samples) -> list[Transform]:
    """A long series always has a few readings near zero, which would spoil a plain log. So the
    log with a shift is tried even where none is zero."""
    *lighter, log = scales_to_try(samples)
    return list(dict.fromkeys([*lighter, Transform.read(0.0, small_value(samples.values)), log]))


class _Mode:
    """Of the posterior whose priors' medians are the `start`. It climbs from the mode `before`."""

    def __init__(
        self,
        samples: Samples,
        start: Model,
        request: Request,
        blocks: list[np.ndarray],
        before: _Mode | None,
        progress: Progress,
    ) -> None:
        self.transform, self._samples, self._request = start.transform, samples, request
        self._anchored = anchored(samples, start.transform)
        self._known = observations_of(samples, start.trend, self._anchored)
        self._start = covariance_of(start)
        self._posterior = self._posterior_on(blocks)
        if before is not None:
            self._posterior.start_from(before._posterior)
        self.model = with_fitted(start, self._posterior.climb(progress).covariance.terms)
        self.log_evidence = self._posterior.log_evidence

    def _posterior_on(self, blocks: list[np.ndarray]) -> Posterior:
        weight = station_weight(self._known.sites, blocks)
        return Posterior(self._known, self._start, blocks, weight, self._is_held)

    def _is_held(self, term: int, name: Hashable) -> bool:
        """The nugget is the first term, and the structure in space the second."""
        request = self._request
        if name == ("range", SPACE):
            return request.range is not None
        given = request.nugget, request.psill
        return term < len(given) and name == ("sill", 0, 0) and given[term] is not None

    def log_density(self, blocks: list[np.ndarray]) -> float:
        """In the data's own units, so that scales can be compared."""
        posterior, used = self._posterior_on(blocks), np.concatenate(blocks)
        # The trend's coefficients are integrated out, each in the scale's own unit.
        spent = self._known.columns.shape[1] * len(blocks) / len(used)
        jacobian = (1 - spent) * self._anchored.log_jacobian(self._samples.values[used])
        return posterior.weight * jacobian - posterior.deviance_at(self._posterior.scores) / 2

    def left_out(self, blocks: list[np.ndarray]) -> float:
        """The mean CRPS of each sample from the others in its block, in the data's units."""
        level, scores = values_on(self._samples, self._anchored).mean(), []
        for rows in blocks:
            solver = DenseSolver(self._known[rows], self._posterior.covariance)
            made = solver.leave_out(np.arange(len(rows)))
            prediction = Prediction(made.estimate + level, made.variance, self._anchored, floor=0.0)
            scores.append(crps(prediction, self._samples.values[rows]))
        return float(np.nanmean(np.concatenate(scores)))

    def scored(self, model: Model, notes: list[Message]) -> Fit:
        known, likelihood = self._known, _likelihood(self._known)
        parts = likelihood.of(self._posterior.covariance, known.values, known.sites.error)
        count = len(self._posterior.scores) + known.columns.shape[1] + self.transform.free_lambda
        loglik = aic = math.nan
        if parts is not None:
            jacobian = self._anchored.log_jacobian(self._samples.values[likelihood.rows])
            loglik = parts.loglik(True) + jacobian
            aic = -2 * (parts.loglik(False) + jacobian) + 2 * count
        recipe = replace(self._request.spec(), transform=self.transform)
        return Fit(model, recipe, "reml", loglik, aic, count, notes=tuple(notes))


def _advice(samples: Samples) -> list[Message]:
    places = len(samples.stations)
    note = Caution(
        "There are only {count} places, so the variation across space is poorly known, and the "
        "maps are rough. Gaps at those places can still be filled well.",
        count=places,
    )
    return [note] if samples.levels and places < _FEW_PLACES else []
