"""The automatic model: an average over families, anisotropy and nesting.

docs/benchmarks.md says what each part is worth. Run `make bench-accuracy` after any change here.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..fitting.fitter import TOO_FEW_TO_FIT, Fitter
from ..fitting.specification import Specification
from ..messages import Caution, Message
from ..model.families import FAMILIES
from ..progress import Progress, stage
from .bayes import ChosenModel, FamilyScore, averaged, with_lambda_held
from .covariates import ModelWithoutCovariates, with_covariates
from .hypotheses import NEGLIGIBLE, Odds, has_kappa, reportable, weighed
from .members import MOST_MEMBERS, member, members_of
from .passes import with_pass_errors
from .posterior import Hypothesis
from .reported import nearest_curve

_FEW = 30
# A Matérn is reported only if it lies this much nearer to the experimental variogram.
_CLASSLESS = 0.1


def choose_model(
    fitter: Fitter, like: Specification, method: str, anisotropy: bool, progress: Progress = None
) -> ChosenModel:
    """The model that keeps what `like` holds. Its terms' families are ignored.

    With `anisotropy`, an isotropic specification is also tried with geometric anisotropy. A named
    method fits the most probable family.
    """
    if not like.free_count:
        return ChosenModel(fitter.fit(like, "reml", progress))
    average, notes = method in ("auto", "bayes"), list[Message]()
    if fitter.freedom < TOO_FEW_TO_FIT:
        return _for_a_handful(fitter, like, average)
    fitter.check(like)
    own, held = fitter, with_lambda_held(fitter, like, stage(progress, 0, 0.1))
    if average:
        own, held, notes = with_pass_errors(fitter, held, stage(progress, 0.1, 0.2))
    rival = None
    if fitter.samples.scales:
        own, held, rival, said = with_covariates(own, held, stage(progress, 0.2, 0.35))
        notes += said
    odds = weighed(own, held, anisotropy, average, stage(progress, 0.35, 0.7))
    (scores, verdict), rest = reportable(odds, average), stage(progress, 0.7, 1)
    if average:
        choice, scores = _as_average(odds, scores, rival, like.transform.free_lambda, rest)
    else:
        choice = _by_method(
            own, replace(next(iter(scores)).spec, transform=like.transform), method, rest
        )
    tried = [h.spec.terms[0] for h in odds if h.spec.terms]
    families, model = dict.fromkeys(term.family for term in tried), choice.fit.model
    if model.structures:
        percents = {h.spec.terms[0].family: 100 * score for h, score in scores.items()}
        rows = (
            FamilyScore(Message(FAMILIES[f].label), percents.get(f)) for f in percents | families
        )
        choice = replace(choice, contenders=tuple(rows))
    else:
        flat = Message(
            "Chosen automatically: {family}, because near samples are no more alike than far ones.",
            family=model.label,
        )
        choice = replace(choice, reason=flat, criterion=None)
    few = Caution(
        "With only {count} samples the model is uncertain, and the map's variance too. "
        "A variogram usually needs 50 to 100.",
        count=len(fitter.samples),
    )
    notes += [*filter(None, [choice.reason]), *verdict]
    choice = choice.recording(families=list(families), anisotropy=len({t.ratio for t in tried}) > 1)
    return choice.with_notes(notes, [few] * (len(fitter.samples) < _FEW))


def _as_average(
    odds: Odds,
    plausible: Odds,
    rival: ModelWithoutCovariates | None,
    own_lambda: bool,
    progress: Progress,
) -> tuple[ChosenModel, Odds]:
    """With each plausible curve's distance from the experimental variogram, the nearest first."""
    curves = {hypothesis: nearest_curve(hypothesis, progress) for hypothesis in plausible}
    least = curves[min(curves, key=lambda h: curves[h][0] + _CLASSLESS * has_kappa(h))][0]
    misfits = {h: c[0] for h, c in sorted(curves.items(), key=lambda p: p[1][0]) if c[0] >= least}
    best, likely = next(iter(misfits)), [h for h in odds if odds[h] > NEGLIGIBLE]
    # Under a log, a larger sill would raise the predictions too, and the highest by most.
    models = [h.top() if h.spec.transform.power == 0 else h.expected(h.top()) for h in likely]
    weights = np.array([odds[h] for h in likely])
    # With covariates each member costs twice as much, and the variogram matters less.
    most = 1 if best.spec.effect else MOST_MEMBERS
    members = members_of(models, weights / weights.sum(), best.fitter.samples, most)
    if rival is not None:
        members = (
            *(replace(own, weight=own.weight * (1 - rival.weight)) for own in members),
            member(rival.weight, rival.model),
        )
    choice = averaged(best, replace(curves[best][1], members=members), own_lambda)
    reason = Message(
        "Chosen automatically: {family}. Of the models that the samples make plausible, it "
        "follows the variogram's marks best, so it is the one to report.",
        family=choice.fit.model.label,
    )
    stand_in = Message(
        "A Matérn model fits these samples clearly better, and the map uses it. The "
        "reported model is the best of the families that have classes of dependence."
    )
    smoother = sum(odds[h] for h in odds if has_kappa(h)) > 0.95 and not has_kappa(best)
    choice = replace(choice, reason=reason, criterion=Message("Distance from the marks (%)"))
    return choice.with_notes([stand_in] * smoother), misfits


def _by_method(fitter: Fitter, spec: Specification, method: str, progress: Progress) -> ChosenModel:
    fit = fitter.fit(spec, method, progress)
    reason = Message(
        "Chosen automatically: {family}, the family that the samples make most probable.",
        family=fit.model.label,
    )
    return ChosenModel(fit, reason, Message("Probability (%)"))


def _for_a_handful(fitter: Fitter, like: Specification, average: bool) -> ChosenModel:
    first, samples = like.terms[0], fitter.samples
    term = replace(
        first,
        family="exponential" if first.kappa is None else "matern",
        range=first.range or samples.diameter,
        ratio=1.0 if first.ratio is None else first.ratio,
        azimuth=first.azimuth or 0.0,
    )
    repeated = len(set(map(tuple, samples.xy))) < len(samples)
    spec = replace(like, terms=(term,), nugget=like.nugget if repeated else like.nugget or 0.0)
    fit = fitter.fit(spec)
    wide = Hypothesis(fitter, spec).expected(fit.model)
    model = replace(fit.model, members=(member(1, wide),) * average)
    note = Caution(
        "{count} samples are too few to estimate a variogram. A model that reaches across them "
        "was assumed, and only its sill was fitted. Treat the map as a sketch.",
        count=len(samples),
    )
    return ChosenModel(replace(fit, model=model)).recording(assumed=True).with_notes([note])
