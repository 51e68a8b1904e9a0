"""Puts the covariates in the covariance, where the likelihood decides how much they count.

A free coefficient for each would fit noise. Here they share two sills and a range, an `Effect`,
which few samples can determine. Each has a weight that says how likely it is to matter: see
`covariate_weights.py`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ..fitting.fitter import Fitter
from ..fitting.specification import EffectSpecification, Specification, default_family
from ..messages import Caution, Detail, Message, first_few
from ..model.model import Model
from ..model.random_function import covariance_of
from ..progress import Progress, stage
from ..samples.covariates import CovariateScale
from ..samples.samples import Samples
from .covariate_weights import CONSTANT, covariate_scores, first_equivalents, weighted_scales
from .posterior import Hypothesis

UNLIKELY = 0.2
"""Less probable than this, the covariates are left out of an average; and so is the model without
them. A lower limit would more often krige twice, for a member that counts for little."""
LIKELY = 2 / 3
"""One model takes the covariates only if they are this probable. A lower limit would let noise harm
more maps, and a higher one would pass over covariates that help."""
# Prior odds that the covariates matter. Under even, since their weights came from the same samples.
_EFFECT_ODDS = 0.5


@dataclass(frozen=True)
class ModelWithoutCovariates:
    """The model without the covariates, and its share of the map."""

    model: Model
    weight: float


class CovariateDecision(NamedTuple):
    """What the automatic choice goes on with, once it has judged the covariates."""

    fitter: Fitter
    """The fitter. If they are used, it has their weights, and variograms of what they leave."""
    template: Specification
    """The template. If they are used, it holds their effect."""
    without_covariates: ModelWithoutCovariates | None
    """A further member for an average, if they are used but in doubt."""
    notes: list[Message]


class EffectComparison(NamedTuple):
    """One structure without the covariates' effect and with it, each at its posterior mode."""

    without_effect: Hypothesis
    with_effect: Hypothesis
    probability: float
    """The probability of the one with the effect."""


def unweighted_scales(samples: Samples) -> tuple[CovariateScale, ...]:
    """A `CovariateScale` of no weight for each covariate that marks no class.

    Samples with these have the covariates out of the trend, and not yet in the covariance.
    """
    return tuple(CovariateScale.of(column) for column in samples.quantities.T)


def with_covariates(
    fitter: Fitter, template: Specification, needed_probability: float, progress: Progress
) -> CovariateDecision:
    """Puts the covariates in the covariance, if their effect has the needed probability.

    The samples have `unweighted_scales`.
    """
    without_effect, with_effect, probability = compare_effect(fitter, template, progress)
    notes = covariate_notes(fitter.samples, used=probability >= needed_probability)
    if probability < needed_probability:
        return CovariateDecision(fitter, template, without_covariates=None, notes=notes)

    plain_model = without_effect.with_expected_sill(without_effect.model_at_mode())
    plain_weight = 1 - probability
    without_covariates = None
    if plain_weight > UNLIKELY:
        without_covariates = ModelWithoutCovariates(plain_model, plain_weight)
    model = with_effect.model_at_mode()
    template = replace(template, effect=with_effect.fitter.held_effect(model))
    fitter = with_effect.fitter.describing(model, progress)
    return CovariateDecision(fitter, template, without_covariates, notes)


def compare_effect(fitter: Fitter, template: Specification, progress: Progress) -> EffectComparison:
    """Weights the covariates, and fits one structure without their effect and with it.

    If every covariate is constant, both hypotheses are the one without, and the probability is 0.
    """
    first_term = template.terms[0]
    term = replace(first_term, family=default_family(first_term.kappa))
    specification = replace(template, terms=(term,))
    without_effect = Hypothesis(fitter, specification).find_mode(progress=stage(progress, 0, 0))
    scales = weighted_scales_in_plane(fitter, without_effect.model_at_mode())
    if not any(scale.weight for scale in scales):
        return EffectComparison(without_effect, without_effect, probability=0.0)
    free_effect = replace(specification, effect=EffectSpecification())
    with_effect = Hypothesis(fitter.on(scales), free_effect)
    with_effect.find_mode([without_effect], stage(progress, 0.2, 0.2))
    probability = probability_of_effect(with_effect.log_evidence, without_effect.log_evidence)
    return EffectComparison(without_effect, with_effect, probability)


def probability_of_effect(log_evidence_with: float, log_evidence_without: float) -> float:
    """The posterior probability that the covariates matter, from the evidence for each model."""
    log_odds = log_evidence_with - log_evidence_without + math.log(_EFFECT_ODDS)
    return float(expit(log_odds))


def weighted_scales_in_plane(fitter: Fitter, plain_model: Model) -> tuple[CovariateScale, ...]:
    """The `weighted_scales` of the fitter's samples, under a model that has no covariates."""
    problem = fitter.maximum_likelihood(Specification.holding(plain_model), "reml")
    transformed = problem.transformed(plain_model.transform)
    covariance = covariance_of(plain_model, fitter.samples.sites.radius)

    def contrasts(columns: np.ndarray) -> np.ndarray:
        return fitter.search_likelihood.contrasts(covariance, columns, transformed.errors)

    power = plain_model.transform.power
    return weighted_scales(
        fitter.samples, transformed.residuals, transformed.variance, contrasts, power
    )


def covariate_notes(samples: Samples, used: bool) -> list[Message]:
    """Notes on the covariates that are constant or repeated, and on whether the others are used."""
    if used:
        verdict = Detail(
            "The covariates are terms of the covariance, so each counts only as far as the samples "
            "bear it out. The variogram is that of what they leave."
        )
    else:
        verdict = Detail("The covariates explain too little, so the model does not use them.")
    return [*_redundancy_notes(samples), verdict]


def _redundancy_notes(samples: Samples) -> list[Message]:
    """A warning of the constant covariates, and then a note on each that repeats an earlier one."""
    names = samples.covariate_names
    originals = first_equivalents(covariate_scores(samples)).tolist()
    notes: list[Message] = []
    constant_names = [name for name, original in zip(names, originals) if original == CONSTANT]
    if constant_names:
        notes.append(
            Caution(
                "Covariates that have one value at all the samples, and are not used: {names}.",
                names=first_few(constant_names),
            )
        )
    for index, original in enumerate(originals):
        if original not in (CONSTANT, index):
            notes.append(
                Message(
                    "The covariate '{name}' repeats '{other}', and is not used.",
                    name=names[index],
                    other=names[original],
                )
            )
    return notes
