"""The automatic model: one that stands for an average over families, anisotropy and nesting.

docs/benchmarks.md says what each part is worth. Run `make bench-accuracy` after any change here.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..fitting.fitter import TOO_FEW_TO_FIT, Fit, Fitter
from ..fitting.specification import (
    LIKELIHOOD_METHODS,
    POSTERIOR_METHODS,
    Specification,
    default_family,
)
from ..messages import Caution, Detail, Message
from ..model.families import FAMILIES, NUGGET_LABEL
from ..model.model import Member, Model
from ..progress import Progress, stage
from .chosen_model import ChosenModel, FamilyProbability, from_posterior
from .covariates import LIKELY, UNLIKELY, ModelWithoutCovariates, with_covariates
from .hypotheses import NEGLIGIBLE, Probabilities, weigh_hypotheses
from .map_cost import MapCost
from .members import MOST_MEMBERS, as_member, members_of
from .one_model import one_model
from .passes import with_pass_errors
from .posterior import Hypothesis
from .transform_choice import with_lambda_held
from .verdicts import eligible, most_probable, verdict_notes

# Fewer samples than this get a warning. A higher limit would warn of many an ordinary survey.
_FEW_SAMPLES = 30
# A hypothesis with less than this share of the probability has no say in the one model. A lower
# limit would krige with more of them, and let the variogram pick one that the samples rule out.
_LEAST_PLAUSIBLE = 0.01


def choose_model(
    fitter: Fitter,
    template: Specification,
    method: str,
    try_anisotropy: bool,
    progress: Progress = None,
) -> ChosenModel:
    """The automatic model that holds what `template` holds. The template's families are ignored.

    The method "auto" gives one model, and "bayes" gives it with the members of an average. Any
    other method fits the most probable hypothesis.
    With `try_anisotropy`, an isotropic template is also tried with geometric anisotropy.
    """
    if not template.free_count:
        return ChosenModel(fitter.fit(template, "reml", progress))
    if fitter.degrees_of_freedom < TOO_FEW_TO_FIT:
        return _assumed_model(fitter, template, method)
    fitter.check(template)

    # What all the hypotheses share is settled first: lambda, errors of passes, and covariates.
    by_posterior = method in POSTERIOR_METHODS
    notes: list[Message] = []
    shared = with_lambda_held(fitter, template, stage(progress, 0, 0.1))
    if by_posterior:
        fitter, shared, pass_notes = with_pass_errors(fitter, shared, stage(progress, 0.1, 0.2))
        notes += pass_notes
    without_covariates = None
    if fitter.samples.scales:
        # An average can hold a doubtful effect at its weight. One model must take it or leave it.
        needed_probability = UNLIKELY if method == "bayes" else LIKELY
        fitter, shared, without_covariates, covariate_notes = with_covariates(
            fitter, shared, needed_probability, stage(progress, 0.2, 0.35)
        )
        notes += covariate_notes

    probabilities = weigh_hypotheses(
        fitter,
        shared,
        try_anisotropy,
        try_nesting=by_posterior,
        progress=stage(progress, 0.35, 0.7),
    )
    last_stage = stage(progress, 0.7, 1)
    if by_posterior:
        hypothesis, model = _model_for_average(probabilities, without_covariates, last_stage)
        if method == "bayes":
            model = replace(model, members=_members(probabilities, hypothesis, without_covariates))
        choice = from_posterior(hypothesis, model, method, template.transform.free_lambda)
    else:
        # The method estimates any lambda again, with the chosen family.
        specification = most_probable(probabilities).specification
        specification = replace(specification, transform=template.transform)
        fit = fitter.fit(specification, method, last_stage)
        if specification.anisotropic and not template.anisotropic:
            fit = _isotropic_if_better(fitter, fit, method, stage(progress, 1, 1))
        choice = ChosenModel(fit)

    reason = _reason(choice.fit.model, by_posterior)
    choice = _with_contenders(replace(choice, reason=reason), probabilities)
    notes += [reason, *verdict_notes(probabilities, choice.fit.model)]
    return choice.with_notes(before=notes, after=_few_samples_warnings(len(fitter.samples)))


def _isotropic_if_better(fitter: Fitter, fit: Fit, method: str, progress: Progress) -> Fit:
    """Drops an automatic anisotropy if least squares fits the samples better without it, by AIC.

    It was the likelihood that found the ellipse. Four noisy variograms may not pin it down, and it
    then grows until the map is stripes.
    """
    if method in LIKELIHOOD_METHODS:
        return fit
    terms = tuple(replace(term, ratio=1.0) for term in fit.recipe.terms)
    isotropic = fitter.fit(replace(fit.recipe, terms=terms), method, progress)
    return isotropic if isotropic.aic < fit.aic else fit


def _model_for_average(
    probabilities: Probabilities,
    without_covariates: ModelWithoutCovariates | None,
    progress: Progress,
) -> tuple[Hypothesis, Model]:
    """The one model that maps as the average of the hypotheses would, and its own hypothesis."""
    averaged = _plausible(probabilities)
    models = [_model_for_map(hypothesis) for hypothesis in averaged]
    weights = list(averaged.values())
    if without_covariates is not None:
        # The one model's sills then allow for the doubt about the covariates.
        models.append(without_covariates.model)
        weights = [weight * (1 - without_covariates.weight) for weight in weights]
        weights.append(without_covariates.weight)
    map_cost = MapCost(next(iter(averaged)).fitter, models, weights)
    return one_model(list(_plausible(eligible(probabilities))), map_cost, progress)


def _plausible(probabilities: Probabilities) -> Probabilities:
    """The hypotheses that have a fair share of these probabilities, and their new shares."""
    least = _LEAST_PLAUSIBLE * sum(probabilities.values())
    kept = [hypothesis for hypothesis in probabilities if probabilities[hypothesis] >= least]
    total = sum(probabilities[hypothesis] for hypothesis in kept)
    return {hypothesis: probabilities[hypothesis] / total for hypothesis in kept}


def _members(
    probabilities: Probabilities,
    chosen: Hypothesis,
    without_covariates: ModelWithoutCovariates | None,
) -> tuple[Member, ...]:
    """The few models that stand for all the hypotheses in the map."""
    likely = [hypothesis for hypothesis in probabilities if probabilities[hypothesis] > NEGLIGIBLE]
    models = [_model_for_map(hypothesis) for hypothesis in likely]
    weights = np.array([probabilities[hypothesis] for hypothesis in likely])
    # With covariates each member costs twice as much, and the variogram matters less.
    most = MOST_MEMBERS if chosen.specification.effect is None else 1
    members = members_of(models, weights / weights.sum(), chosen.fitter.samples, most)
    if without_covariates is None:
        return members
    remaining_weight = 1 - without_covariates.weight
    return (
        *(replace(member, weight=member.weight * remaining_weight) for member in members),
        as_member(without_covariates.weight, without_covariates.model),
    )


def _model_for_map(hypothesis: Hypothesis) -> Model:
    """The model at the posterior mode, with its sills raised to allow for their uncertainty."""
    model = hypothesis.model_at_mode()
    if hypothesis.specification.transform.power == 0:
        # Under a log, a larger sill would raise the predictions too, and the highest by most.
        return model
    return hypothesis.with_expected_sill(model)


def _reason(model: Model, by_posterior: bool) -> Message:
    """Says why the model's family was chosen."""
    if not model.structures:
        return Detail(
            "Chosen automatically: {family}, because near samples are no more alike than far ones.",
            family=model.label,
        )
    if by_posterior:
        return Detail(
            "Chosen automatically: {family}. Of the models that fit the samples, it is among "
            "those that map best, and of those it follows the variogram's marks best.",
            family=model.label,
        )
    return Detail(
        "Chosen automatically: {family}, the family that the samples make most probable.",
        family=model.label,
    )


def _with_contenders(choice: ChosenModel, probabilities: Probabilities) -> ChosenModel:
    """The choice with an account of what was weighed: for its report, and in its model's record."""
    tried_terms = [
        hypothesis.specification.terms[0]
        for hypothesis in probabilities
        if hypothesis.specification.terms
    ]
    tried_families = list(dict.fromkeys(term.family for term in tried_terms))
    tried_anisotropy = len({term.ratio for term in tried_terms}) > 1
    choice = choice.with_record(families=tried_families, anisotropy=tried_anisotropy)

    by_label: dict[str, float] = {}
    # The chosen family comes first.
    by_label[_family_label(choice.fit.recipe)] = 0.0
    for hypothesis in sorted(probabilities, key=lambda hypothesis: -probabilities[hypothesis]):
        label = _family_label(hypothesis.specification)
        by_label[label] = by_label.get(label, 0.0) + probabilities[hypothesis]
    contenders = tuple(
        FamilyProbability(Message(label), probability) for label, probability in by_label.items()
    )
    return replace(choice, contenders=contenders)


def _family_label(specification: Specification) -> str:
    if not specification.terms:
        return NUGGET_LABEL
    return FAMILIES[specification.terms[0].family].label


def _few_samples_warnings(sample_count: int) -> list[Message]:
    if sample_count >= _FEW_SAMPLES:
        return []
    warning = Caution(
        "With only {count} samples the model is uncertain, and the map's variance too. "
        "A variogram usually needs 50 to 100.",
        count=sample_count,
    )
    return [warning]


def _assumed_model(fitter: Fitter, template: Specification, method: str) -> ChosenModel:
    """The model for too few samples to fit: one structure across them all, with a fitted sill."""
    samples = fitter.samples
    first_term = template.terms[0]
    term = replace(
        first_term,
        family=default_family(first_term.kappa),
        range=first_term.range or samples.diameter,
        ratio=1.0 if first_term.ratio is None else first_term.ratio,
        azimuth=first_term.azimuth or 0.0,
    )
    # Only samples that share a place call for a nugget. Without one their matrix is singular.
    place_count = len({tuple(place) for place in samples.xy})
    nugget = template.nugget
    if place_count == len(samples):
        nugget = template.nugget or 0.0
    specification = replace(template, terms=(term,), nugget=nugget)
    fit = fitter.fit(specification)

    if method in POSTERIOR_METHODS:
        expected_model = Hypothesis(fitter, specification).with_expected_sill(fit.model)
        fit = replace(fitter.recorded(expected_model, specification, "auto"), notes=fit.notes)
    warning = Caution(
        "{count} samples are too few to estimate a variogram. A model that reaches across them "
        "was assumed, and only its sill was fitted. Treat the map as a sketch.",
        count=len(samples),
    )
    return ChosenModel(fit).with_record(assumed=True).with_notes(before=[warning])
