"""Puts the covariates in the covariance, where the likelihood decides how much they count.

A free coefficient for each would fit noise. Here they share two sills and a range, which few
samples can determine, and each has a weight that says how likely it is to matter.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Callable

import numpy as np
from scipy.special import expit, softmax

from ..fitting.fitter import Fitter
from ..fitting.specification import EffectSpecification, Specification
from ..messages import Caution, Message, first_few
from ..model.model import Model
from ..model.random_function import covariance_of
from ..progress import Progress, stage
from ..samples.covariates import CovariateScale
from ..samples.samples import Samples
from .posterior import Hypothesis

# Prior odds that the covariates matter. Under even, since their weights came from the same samples.
_ODDS = 0.5
# Less probable than this, they are left out; and so is the model without them.
UNLIKELY = 0.2
# One covariate's slope and bend, as shares of the variance; and the shares of them that may matter.
_SLOPE_AND_BEND = np.sqrt([0.15, 0.05])
_SHARES = np.array([0.05, 0.2, 0.5, 0.9])[:, None]
# A covariate that tells nothing alone may still tell something with others.
_LEAST_WEIGHT = 0.03
_BESIDE, _STRONG = 3, 5.0
_REPEATS = 0.9999

Contrasts = Callable[[np.ndarray], np.ndarray]
"""Whitens columns that have a row for each sample, and takes off what the trend explains."""


@dataclass(frozen=True)
class ModelWithoutCovariates:
    """The model without the covariates, and its share of the map."""

    model: Model
    weight: float


def idle_scales(samples: Samples) -> tuple[CovariateScale, ...]:
    """With no weight, so that the covariates are out of the mean and not yet in the covariance."""
    return tuple(map(CovariateScale.of, samples.quantities.T))


def with_covariates(
    fitter: Fitter, like: Specification, progress: Progress
) -> tuple[Fitter, Specification, ModelWithoutCovariates | None, list[Message]]:
    """The fitter's samples have scales with no weight. They keep those unless they are of use."""
    plain, full, probability = with_and_without(fitter, like, progress)
    notes = covariate_notes(fitter.samples, probability >= UNLIKELY)
    if probability < UNLIKELY:
        return fitter, like, None, notes
    rival = ModelWithoutCovariates(plain.expected(plain.top()), 1 - probability)
    own = full.fitter
    held = replace(like, effect=own.held_effect(full.top()))
    return (
        own.describing(full.top(), progress),
        held,
        rival if rival.weight > UNLIKELY else None,
        notes,
    )


def probability_of_effect(log_evidence_with: float, log_evidence_without: float) -> float:
    return float(expit(log_evidence_with - log_evidence_without + math.log(_ODDS)))


def covariate_notes(samples: Samples, used: bool) -> list[Message]:
    """Which of those with a scale cannot count, and whether the others do."""
    verdict = Message("The covariates explain too little, so the model does not use them.")
    if used:
        verdict = Message(
            "The covariates are terms of the covariance, so each counts only as far as the samples "
            "bear it out. The variogram is that of what they leave."
        )
    return [*_idle_notes(samples), verdict]


def with_and_without(
    fitter: Fitter, like: Specification, progress: Progress
) -> tuple[Hypothesis, Hypothesis, float]:
    """One structure without the covariates, the same with them, and the latter's probability."""
    first = like.terms[0]
    spec = replace(
        like, terms=(replace(first, family="exponential" if first.kappa is None else "matern"),)
    )
    plain = Hypothesis(fitter, spec).locate(progress=stage(progress, 0, 0))
    scales = weighted(fitter, plain.top())
    if not any(scale.weight for scale in scales):
        return plain, plain, 0.0
    full = Hypothesis(fitter.on(scales), replace(spec, effect=EffectSpecification()))
    full.locate([plain], stage(progress, 0.2, 0.2))
    return plain, full, probability_of_effect(full.log_evidence, plain.log_evidence)


def weighted(fitter: Fitter, plain: Model) -> tuple[CovariateScale, ...]:
    """The scales of the fitter's samples, as `weighted_by` weights them."""
    problem = fitter.maximum_likelihood(Specification.holding(plain), "reml")
    values, variance, _ = problem.values(plain.transform)
    covariance = covariance_of(plain, fitter.samples.sites.radius)
    contrasts = partial(fitter.maximised.contrasts, covariance, errors=problem.errors)
    return weighted_by(fitter.samples, values, variance, contrasts)


def weighted_by(
    samples: Samples, values: np.ndarray, variance: float, contrasts: Contrasts
) -> tuple[CovariateScale, ...]:
    """The samples' scales, each weighted by the probability that its covariate matters.

    That comes from what it adds to the model without any, which gives the `contrasts`. The
    `variance` is how much of the `values` covariates could explain. The weights add up to 1.
    """
    scales, scores = samples.scales, _scores(samples)
    used = np.flatnonzero(_originals(scores) == np.arange(len(scales)))
    weights = np.zeros(len(scales))
    if len(used):
        log_factors = _log_factors(values, variance, scores[:, used], contrasts)
        factors = np.exp(np.minimum(log_factors, 50))
        chances = 1 - _SHARES + _SHARES * factors
        weights[used] = softmax(np.log(chances).sum(axis=1)) @ (_SHARES * factors / chances)
        weights[used] += _LEAST_WEIGHT * weights.max()
        weights /= weights.sum()
    return tuple(replace(s, weight=weight) for s, weight in zip(scales, weights.tolist()))


def _log_factors(
    values: np.ndarray, variance: float, scores: np.ndarray, contrasts: Contrasts
) -> np.ndarray:
    """Each column's Bayes factor, for a slope and a bend."""
    bends = np.abs(scores) - np.abs(scores).mean(axis=0)
    bends /= np.maximum(bends.std(axis=0), 0.1)
    whitened = contrasts(np.c_[values, scores, bends])
    own, columns = whitened[:, 0], whitened[:, 1:].reshape(len(whitened), 2, -1).transpose(2, 0, 1)
    columns = columns * _SLOPE_AND_BEND * math.sqrt(variance)
    factors = best = _alone(own, columns)
    # A strong covariate hides weaker ones, so they are judged again beside the strongest few.
    for _ in range(_BESIDE):
        if best.max() < _STRONG:
            break
        basis = np.linalg.qr(columns[best.argmax()])[0]
        own, columns = own - basis @ (basis.T @ own), columns - basis @ (basis.T @ columns)
        best = _alone(own, columns)
        factors = np.where(best > np.maximum(factors, _STRONG), best, factors)
    return factors


def _alone(own: np.ndarray, columns: np.ndarray) -> np.ndarray:
    normal, along = columns.swapaxes(1, 2) @ columns + np.eye(2), own @ columns
    explained = (along * np.linalg.solve(normal, along[..., None])[..., 0]).sum(axis=1)
    left = np.maximum(1 - explained / max(own @ own, 1e-300), 1e-300)
    return -(np.linalg.slogdet(normal)[1] + (len(own) - 1) * np.log(left)) / 2


def _scores(samples: Samples) -> np.ndarray:
    return np.column_stack([s.at(own) for s, own in zip(samples.scales, samples.covariates.T)])


def _originals(scores: np.ndarray) -> np.ndarray:
    """For each column, the first that it repeats, which may be itself; -1 if it is constant."""
    centred = scores - scores.mean(axis=0)
    centred /= np.maximum(np.linalg.norm(centred, axis=0), 1e-6)
    same = np.abs(centred.T @ centred) > _REPEATS
    return np.where(same.any(axis=0), same.argmax(axis=0), -1)


def _idle_notes(samples: Samples) -> list[Message]:
    names, originals = samples.covariate_names, _originals(_scores(samples)).tolist()
    constant = [name for name, own in zip(names, originals) if own < 0]
    flat = Caution(
        "Covariates that have one value at all the samples, and are not used: {names}.",
        names=first_few(constant),
    )
    repeats = (
        Message(
            "The covariate '{name}' repeats '{other}', and is not used.",
            name=names[at],
            other=names[own],
        )
        for at, own in enumerate(originals)
        if 0 <= own != at
    )
    return [*[flat] * bool(constant), *repeats]
