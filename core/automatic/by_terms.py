"""Fits a model with terms in depth, in time or of a new kind, by the general fitter.

There is no average here, only one posterior mode. The transform and the covariates are decided by
rough fits to a few blocks of the samples, and the last of those starts the fit to all of them.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..checks import check_bounds, check_option
from ..fitting.any_terms import compact_blocks
from ..fitting.fitter import TOO_FEW_TO_FIT, Fit
from ..fitting.specification import METHODS
from ..fitting.station_blocks import likelihood_blocks
from ..kriging.variables import observations_of
from ..messages import Caution, Message, PepitaError
from ..model.axes import AxisModel
from ..model.effect import Effect
from ..model.matching import with_axes
from ..model.model import Model
from ..model.random_function import covariance_of
from ..progress import Progress, stage, step
from ..refusals import NEW_TERMS, OTHER_FITS, require_compatible
from ..samples.covariates import CovariateScale
from ..samples.preparation import require_variance
from ..samples.samples import Samples
from ..samples.transformed import anchored, shift_for_zeros, transforms_to_try
from ..transforms.transform import AUTOMATIC, PLAIN, Transform
from .covariate_weights import weighted_scales
from .covariates import UNLIKELY, covariate_notes, probability_of_effect, unweighted_scales
from .implied_bounds import with_implied_bounds
from .level_priors import axes_of, prior_model
from .local_variance import with_local_variance
from .request import DRIFTS, Request
from .terms_mode import ONE_BLOCK_UP_TO, TermsMode, exact_likelihood
from .transform_choice import (
    best_transform,
    reason_not_to_transform,
    resolve_transform,
    untransformed_note,
)

# A rough fit takes so many blocks. More would decide more surely, and there are up to five fits.
_ROUGH_BLOCK_COUNT = 4
# Fewer stations than this get a warning, since so few hardly show a variogram across space.
_FEW_STATIONS = 15
# The prior median of each of the covariates' two sills, as a share of the variance in space, and
# that of their range. They match the medians in `plane_priors.py`.
_EFFECT_SILL_SHARE = 0.5
_EFFECT_RANGE = 3.5


def fit_samples(samples: Samples, request: Request, progress: Progress = None) -> Fit:
    """Fits any samples: in the plane as the request does, and otherwise by the general fitter."""
    if samples.levels or request.terms:
        return _fit_by_terms(samples, request, progress)
    return request.fit(request.fitter(samples), progress).fit


def _fit_by_terms(samples: Samples, request: Request, progress: Progress) -> Fit:
    _check(samples, request)
    axes = axes_of(samples)
    # Only the axes of this model are used.
    samples = with_axes(samples, Model(nugget=1, along=axes))
    if axes:
        blocks = likelihood_blocks(samples.sites)
    else:
        blocks = compact_blocks(samples.sites, metric=None)
    if request.covariates_in_covariance:
        samples = samples.with_scales(unweighted_scales(samples))

    rough_mode, notes = _choose_transform(samples, axes, request, blocks, stage(progress, 0, 0.5))
    medians = prior_model(samples, axes, request, rough_mode.transform)
    if samples.scales:
        samples, medians, rough_mode = _with_covariates(
            samples, medians, request, blocks, rough_mode, stage(progress, 0.5, 0.6)
        )
        notes += covariate_notes(samples, used=medians.effect is not None)

    if len(samples) <= ONE_BLOCK_UP_TO:
        blocks = [np.arange(len(samples))]
    mode = TermsMode(samples, medians, request, blocks, rough_mode, stage(progress, 0.6, 0.97))
    record = {"method": "reml", "samples": len(samples)}
    if request.transform == AUTOMATIC and not rough_mode.transform.is_identity:
        record["scale"] = "chosen"
    model = replace(
        mode.model,
        covariates=samples.covariate_names,
        scales=samples.scales,
        minimum=request.minimum,
        maximum=request.maximum,
        fitted=record,
    )
    model, bounds_notes = with_implied_bounds(model, samples)
    if request.tries_local_variance:
        model, local_notes = with_local_variance(model, samples)
        notes += local_notes
    return mode.as_fit(model, [*notes, *bounds_notes, *_few_stations_warnings(samples)])


def _check(samples: Samples, request: Request) -> None:
    """Refuses options that the general fitter lacks, and samples that cannot be fitted."""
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


def _choose_transform(
    samples: Samples,
    axes: tuple[AxisModel, ...],
    request: Request,
    blocks: list[np.ndarray],
    progress: Progress,
) -> tuple[TermsMode, list[Message]]:
    """A rough fit under the requested or the best transform, and the notes on that transform."""

    def rough_fit(
        transform: Transform, fit_progress: Progress, previous: TermsMode | None = None
    ) -> TermsMode:
        medians = prior_model(samples, axes, request, transform)
        few_blocks = blocks[:_ROUGH_BLOCK_COUNT]
        return TermsMode(samples, medians, request, few_blocks, previous, fit_progress)

    if request.transform != AUTOMATIC:
        transform, notes = resolve_transform(samples, request.trend, request.transform)
        return rough_fit(transform, progress), notes
    sill_given = request.nugget or request.psill or request.terms
    reason = untransformed_note() if sill_given else reason_not_to_transform(samples, len(samples))
    if reason is not None:
        return rough_fit(PLAIN, progress), [reason]

    transforms = _transforms_to_try(samples)
    modes: dict[Transform, TermsMode] = {}
    previous = None
    for index, transform in enumerate(transforms):
        modes[transform] = rough_fit(transform, step(progress, index, len(transforms)), previous)
        previous = modes[transform]
    # Each mode is judged on all the blocks, and its density there stands in for its evidence.
    log_densities = {transform: mode.log_density(blocks) for transform, mode in modes.items()}
    best, notes = best_transform(
        samples, log_densities, lambda transform: modes[transform].leave_one_out(blocks)
    )
    return modes[best], notes


def _transforms_to_try(samples: Samples) -> list[Transform]:
    """The transforms of the plane, with a shifted log even where no value is zero.

    A long series always has a few readings near zero, which would spoil a plain log.
    """
    plain, square_root, log = transforms_to_try(samples)
    if log.shift:
        return [plain, square_root, log]
    shifted_log = Transform.read(0.0, shift_for_zeros(samples.values))
    return [plain, square_root, shifted_log, log]


def _with_covariates(
    samples: Samples,
    medians: Model,
    request: Request,
    blocks: list[np.ndarray],
    plain_mode: TermsMode,
    progress: Progress,
) -> tuple[Samples, Model, TermsMode]:
    """The samples, the priors' medians and the rough fit to go on with.

    They have the covariates in the covariance if those very probably matter. Otherwise they are
    returned as they are.
    """
    scales = weighted_scales_by_terms(samples, plain_mode.model)
    if not any(scale.weight for scale in scales):
        return samples, medians, plain_mode
    sill = _EFFECT_SILL_SHARE * _variance_in_space(plain_mode.model, samples)
    effect = Effect(linear=sill, smooth=sill, range=_EFFECT_RANGE)
    weighted_samples = samples.with_scales(scales)
    effect_medians = replace(medians, scales=scales, effect=effect)
    few_blocks = blocks[:_ROUGH_BLOCK_COUNT]
    effect_mode = TermsMode(
        weighted_samples, effect_medians, request, few_blocks, plain_mode, progress
    )
    # In the plane, a doubtful effect shares the map with the model that lacks it. Here there is
    # one model, so the effect must be as probable as it needs to be there to stand alone.
    if probability_of_effect(effect_mode.log_evidence, plain_mode.log_evidence) > 1 - UNLIKELY:
        return weighted_samples, effect_medians, effect_mode
    return samples, medians, plain_mode


def weighted_scales_by_terms(samples: Samples, plain_model: Model) -> tuple[CovariateScale, ...]:
    """The samples' `weighted_scales`, under a model of any terms that has no covariates."""
    transform = anchored(samples, plain_model.transform)
    observations = observations_of(samples, plain_model.trend, transform)
    covariance = covariance_of(plain_model, observations.sites.radius)
    likelihood = exact_likelihood(observations)

    def contrasts(columns: np.ndarray) -> np.ndarray:
        return likelihood.contrasts(covariance, columns, observations.sites.error)

    variance = _variance_in_space(plain_model, samples)
    return weighted_scales(samples, observations.values, variance, contrasts, transform.power)


def _variance_in_space(model: Model, samples: Samples) -> float:
    """The variance from place to place at one level, which is what a raster can explain."""
    return float(model.gamma(samples.diameter / 2))


def _few_stations_warnings(samples: Samples) -> list[Message]:
    if not samples.levels or len(samples.stations) >= _FEW_STATIONS:
        return []
    warning = Caution(
        "There are only {count} places, so the variation across space is poorly known, and the "
        "maps are rough. Gaps at those places can still be filled well.",
        count=len(samples.stations),
    )
    return [warning]
