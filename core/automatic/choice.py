"""The automatic model: an average over families, anisotropy and nesting.

docs/benchmarks.md says what each part is worth. Run `make bench-accuracy` after any change here.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..fitting.fitter import TOO_FEW_TO_FIT, Fitter
from ..fitting.specification import Specification, default_family
from ..messages import Caution, Message
from ..model.families import FAMILIES
from ..model.model import Member, Model
from ..progress import Progress, stage
from .chosen_model import ChosenModel, FamilyScore, chosen_average
from .covariates import ModelWithoutCovariates, with_covariates
from .hypotheses import NEGLIGIBLE, Probabilities, weigh_hypotheses
from .members import MOST_MEMBERS, as_member, members_of
from .nearest_curve import NearestCurve, nearest_curve
from .passes import with_pass_errors
from .posterior import Hypothesis
from .transform_choice import with_lambda_held
from .verdicts import has_kappa, reportable

# Fewer samples than this get a warning. A higher limit would warn of many an ordinary survey.
_FEW_SAMPLES = 30
# A Matérn has no classes of dependence, so it is reported only if it lies this much nearer to the
# experimental variogram. A larger handicap would report curves that plainly miss it.
_MATERN_HANDICAP = 0.1
# Above this probability of a Matérn, the user is told that another family stands in for it. A lower
# limit would say so where that family is plausible in its own right.
_CLEARLY_MATERN = 0.95

ScoresByHypothesis = dict[Hypothesis, float]
"""What the hypotheses that could be reported were ranked by, the chosen one first."""


def choose_model(
    fitter: Fitter,
    template: Specification,
    method: str,
    try_anisotropy: bool,
    progress: Progress = None,
) -> ChosenModel:
    """The automatic model that holds what `template` holds. The template's families are ignored.

    The methods "auto" and "bayes" average the hypotheses, and any other fits the most probable.
    With `try_anisotropy`, an isotropic template is also tried with geometric anisotropy.
    """
    if not template.free_count:
        return ChosenModel(fitter.fit(template, "reml", progress))
    average = method in ("auto", "bayes")
    if fitter.degrees_of_freedom < TOO_FEW_TO_FIT:
        return _assumed_model(fitter, template, average)
    fitter.check(template)

    # What all the hypotheses share is settled first: lambda, errors of passes, and covariates.
    notes: list[Message] = []
    shared = with_lambda_held(fitter, template, stage(progress, 0, 0.1))
    if average:
        fitter, shared, pass_notes = with_pass_errors(fitter, shared, stage(progress, 0.1, 0.2))
        notes += pass_notes
    without_covariates = None
    if fitter.samples.scales:
        fitter, shared, without_covariates, covariate_notes = with_covariates(
            fitter, shared, stage(progress, 0.2, 0.35)
        )
        notes += covariate_notes

    probabilities = weigh_hypotheses(
        fitter, shared, try_anisotropy, try_nesting=average, progress=stage(progress, 0.35, 0.7)
    )
    candidates, candidate_notes = reportable(probabilities, need_classes=average)
    last_stage = stage(progress, 0.7, 1)
    if average:
        lambda_estimated = template.transform.free_lambda
        choice, scores = _average(
            probabilities, candidates, without_covariates, lambda_estimated, last_stage
        )
    else:
        most_probable = next(iter(candidates)).specification
        # The method estimates any lambda again, with the chosen family.
        specification = replace(most_probable, transform=template.transform)
        choice = _fit_most_probable(fitter, specification, method, last_stage)
        scores = candidates

    choice = _with_contenders(choice, scores, probabilities)
    if choice.reason is not None:
        notes.append(choice.reason)
    notes += candidate_notes
    return choice.with_notes(before=notes, after=_few_samples_warnings(len(fitter.samples)))


def _average(
    probabilities: Probabilities,
    candidates: Probabilities,
    without_covariates: ModelWithoutCovariates | None,
    lambda_estimated: bool,
    progress: Progress,
) -> tuple[ChosenModel, ScoresByHypothesis]:
    """The average of all the hypotheses, reported by the candidate nearest to the experimental
    variogram; and the candidates' distances from that."""
    curves = {hypothesis: nearest_curve(hypothesis, progress) for hypothesis in candidates}
    distances = _ranked_distances(curves)
    reported = next(iter(distances))
    members = _members(probabilities, reported, without_covariates)
    model = replace(curves[reported].model, members=members)
    choice = chosen_average(reported, model, lambda_estimated)
    reason = Message(
        "Chosen automatically: {family}. Of the models that the samples make plausible, it "
        "follows the variogram's marks best, so it is the one to report.",
        family=choice.fit.model.label,
    )
    choice = replace(choice, reason=reason, criterion=Message("Distance from the marks (%)"))

    matern_probability = sum(
        probability for hypothesis, probability in probabilities.items() if has_kappa(hypothesis)
    )
    if matern_probability > _CLEARLY_MATERN and not has_kappa(reported):
        stand_in = Message(
            "A Matérn model fits these samples clearly better, and the map uses it. The "
            "reported model is the best of the families that have classes of dependence."
        )
        choice = choice.with_notes(before=[stand_in])
    return choice, distances


def _ranked_distances(curves: dict[Hypothesis, NearestCurve]) -> ScoresByHypothesis:
    """The curves' distances from the experimental variogram, the nearest first.

    A Matérn that would be first, but not by its handicap, is left out.
    """
    distances = {hypothesis: curve.distance for hypothesis, curve in curves.items()}

    def with_handicap(hypothesis: Hypothesis) -> float:
        handicap = _MATERN_HANDICAP if has_kappa(hypothesis) else 0.0
        return distances[hypothesis] + handicap

    winning_distance = distances[min(distances, key=with_handicap)]
    return {
        hypothesis: distances[hypothesis]
        for hypothesis in sorted(distances, key=lambda hypothesis: distances[hypothesis])
        if distances[hypothesis] >= winning_distance
    }


def _members(
    probabilities: Probabilities,
    reported: Hypothesis,
    without_covariates: ModelWithoutCovariates | None,
) -> tuple[Member, ...]:
    """The few models that stand for all the hypotheses in the map."""
    likely = [hypothesis for hypothesis in probabilities if probabilities[hypothesis] > NEGLIGIBLE]
    models = [_model_for_map(hypothesis) for hypothesis in likely]
    weights = np.array([probabilities[hypothesis] for hypothesis in likely])
    # With covariates each member costs twice as much, and the variogram matters less.
    most = MOST_MEMBERS if reported.specification.effect is None else 1
    members = members_of(models, weights / weights.sum(), reported.fitter.samples, most)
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


def _fit_most_probable(
    fitter: Fitter, specification: Specification, method: str, progress: Progress
) -> ChosenModel:
    """The fit of the most probable hypothesis's specification, by a method that the user named."""
    fit = fitter.fit(specification, method, progress)
    reason = Message(
        "Chosen automatically: {family}, the family that the samples make most probable.",
        family=fit.model.label,
    )
    return ChosenModel(fit, reason, criterion=Message("Probability (%)"))


def _with_contenders(
    choice: ChosenModel, scores: ScoresByHypothesis, probabilities: Probabilities
) -> ChosenModel:
    """The choice with an account of what was weighed: for its report, and in its model's record."""
    tried_terms = [
        hypothesis.specification.terms[0]
        for hypothesis in probabilities
        if hypothesis.specification.terms
    ]
    tried_families = list(dict.fromkeys(term.family for term in tried_terms))
    tried_anisotropy = len({term.ratio for term in tried_terms}) > 1
    choice = choice.with_record(families=tried_families, anisotropy=tried_anisotropy)

    model = choice.fit.model
    if not model.structures:
        reason = Message(
            "Chosen automatically: {family}, because near samples are no more alike than far ones.",
            family=model.label,
        )
        return replace(choice, reason=reason, criterion=None)
    percents = {
        hypothesis.specification.terms[0].family: 100 * score
        for hypothesis, score in scores.items()
    }
    ruled_out = [family for family in tried_families if family not in percents]
    contenders = tuple(
        FamilyScore(Message(FAMILIES[family].label), percents.get(family))
        for family in [*percents, *ruled_out]
    )
    return replace(choice, contenders=contenders)


def _few_samples_warnings(sample_count: int) -> list[Message]:
    if sample_count >= _FEW_SAMPLES:
        return []
    warning = Caution(
        "With only {count} samples the model is uncertain, and the map's variance too. "
        "A variogram usually needs 50 to 100.",
        count=sample_count,
    )
    return [warning]


def _assumed_model(fitter: Fitter, template: Specification, average: bool) -> ChosenModel:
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

    expected_model = Hypothesis(fitter, specification).with_expected_sill(fit.model)
    members = (as_member(1, expected_model),) if average else ()
    warning = Caution(
        "{count} samples are too few to estimate a variogram. A model that reaches across them "
        "was assumed, and only its sill was fitted. Treat the map as a sketch.",
        count=len(samples),
    )
    choice = ChosenModel(fit).with_model(replace(fit.model, members=members))
    return choice.with_record(assumed=True).with_notes(before=[warning])
