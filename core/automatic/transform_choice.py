"""Chooses the scale to krige on: the values themselves, their root, their log or their scores."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ..fitting.fitter import TOO_FEW_TO_FIT, Fitter
from ..fitting.maximum_likelihood import QUICK
from ..fitting.ranking import quick_validation
from ..fitting.specification import Specification, StructureSpecification
from ..messages import Detail, Message, Remedy
from ..progress import Progress, stage, step
from ..samples.samples import Samples
from ..samples.transformed import settled, transforms_to_try
from ..transforms.transform import AUTOMATIC, ESTIMATED, PLAIN, Transform
from .posterior import Hypothesis
from .scale_score import ScaleScore

# A transform makes sills harder to read, so it must lead by this in log evidence: it must make the
# samples about seven times as likely as none does.
_NEEDED_LOG_EVIDENCE = 2.0
# No power makes a spike of zeros normal. Past this share, what is brought back loses its mean.
_MOST_ZEROS = 1 / 3
# Normal scores keep such a spike, up to this share. Past it, their table rests on so few values
# that totals are worse than with no transform.
_MOST_ZEROS_FOR_SCORES = 0.75
# They also need so many distinct values. Fewer are counts or grades, and nearly all ties.
_FEWEST_DISTINCT_FOR_SCORES = 10
# With fewer distinct values than this, any transform is only a change of unit and origin.
_FEWEST_DISTINCT_VALUES = 3
# The structures under which scales are tried.
_ROUGH = StructureSpecification("exponential")
_SMOOTH = StructureSpecification("matern", kappa=2.5)


def resolve_transform(
    samples: Samples, trend: str, requested: Transform, progress: Progress = None
) -> tuple[Transform, list[Message]]:
    """The transform that was asked for, with a note on anything that was left to Pepita."""
    if requested == AUTOMATIC:
        # The same likelihood for every family and method, so that all get the same scale.
        return choose_transform(Fitter(samples, trend, quick=True), progress)
    transform = settled(samples, trend, requested)
    if requested.settled:
        return transform, []
    note: Message
    if requested.of_scores:
        note = Detail(
            "The values were turned into normal scores, with weights that undo any clustering. "
            "Equal values share a score. Beyond the lowest and highest samples the transform goes "
            "on straight, up to any minimum and maximum. Maps come back in the data's units."
        )
    else:
        note = Message("Box-Cox lambda was estimated as {value}.", value=transform.power)
    return transform, [note]


def with_lambda_held(
    fitter: Fitter, specification: Specification, progress: Progress
) -> Specification:
    """The specification with any free lambda estimated, under an exponential model, and held.

    The members of an average must share one scale, so lambda cannot be averaged over.
    """
    if not specification.transform.free_lambda:
        return specification
    exponential = Specification.exponential(specification.trend, ESTIMATED)
    fitter.check(exponential)
    model = fitter.maximum_likelihood(exponential, "reml").fit(QUICK, progress)
    return replace(specification, transform=model.transform)


def choose_transform(fitter: Fitter, progress: Progress = None) -> tuple[Transform, list[Message]]:
    """The automatic transform of samples in the plane, and the notes that say why."""
    samples = fitter.samples
    if needs_scores(samples):
        note = Detail(
            "Many values are zero, which no root or log can make normal. So they are modelled as "
            "normal scores. Maps come back in the data's units."
        )
        return settled(samples, fitter.trend, Transform.read("scores")), [note]
    reason = reason_not_to_transform(samples, fitter.degrees_of_freedom)
    if reason is not None:
        return PLAIN, [reason]

    transforms = transforms_to_try(samples)
    rough = _trials(fitter, transforms, _ROUGH, stage(progress, 0, 0.75))
    waiting = stage(progress, 0.75, 0.75)
    best, notes = _best_of(rough, waiting)
    likeliest = max(rough, key=lambda transform: rough[transform].log_evidence)
    if not _is_clearly_likelier(rough[likeliest], rough[best]):
        return best, notes
    # On smooth ground, such as a plume, a rough model has far too much variance between samples.
    # That raises the mean on a strong scale, which is then turned down for the model's fault.
    smooth = _trials(fitter, [likeliest], _SMOOTH, waiting)
    if not _is_clearly_likelier(smooth[likeliest], rough[likeliest]):
        return best, notes
    others = [transform for transform in transforms if transform != likeliest]
    return _best_of({**_trials(fitter, others, _SMOOTH, waiting), **smooth}, waiting)


def _trials(
    fitter: Fitter,
    transforms: Sequence[Transform],
    structure: StructureSpecification,
    progress: Progress,
) -> dict[Transform, Hypothesis]:
    """A nugget and this structure, at their posterior mode on each scale."""
    hypotheses = {}
    previous: list[Hypothesis] = []
    for index, transform in enumerate(transforms):
        exponential = Specification.exponential(fitter.trend, transform)
        specification = replace(exponential, terms=(structure,))
        fitter.check(specification)
        hypothesis = Hypothesis(fitter, specification, likelihood_power=1)
        hypothesis.find_mode(previous, step(progress, index, len(transforms)))
        hypotheses[transform] = hypothesis
        previous = [hypothesis]
    return hypotheses


def _is_clearly_likelier(first: Hypothesis, second: Hypothesis) -> bool:
    return first.log_evidence > second.log_evidence + _NEEDED_LOG_EVIDENCE


def _best_of(
    trials: Mapping[Transform, Hypothesis], progress: Progress
) -> tuple[Transform, list[Message]]:
    samples = trials[PLAIN].fitter.samples

    def leave_one_out(transform: Transform) -> ScaleScore:
        model = replace(trials[transform].model_at_mode(), minimum=0.0)
        validation = quick_validation(samples, model, progress)
        return ScaleScore.of(validation.prediction, validation.samples)

    log_evidence = {transform: trials[transform].log_evidence for transform in trials}
    return best_transform(samples, log_evidence, leave_one_out)


def best_transform(
    samples: Samples,
    log_evidence: Mapping[Transform, float],
    leave_one_out: Callable[[Transform], ScaleScore],
) -> tuple[Transform, list[Message]]:
    """The best of the transforms in `log_evidence`, and the notes that say why.

    A transform must make the samples clearly likelier than none does. Among those that do, and
    none, the one that best predicts left-out samples and their total wins: the likelihood alone
    overrates a log where many values are near zero.
    """
    needed = log_evidence[PLAIN] + _NEEDED_LOG_EVIDENCE
    likelier = [transform for transform in log_evidence if log_evidence[transform] > needed]
    if likelier:
        scores = {transform: leave_one_out(transform) for transform in [PLAIN, *likelier]}
        plain = scores[PLAIN]
        best = min(scores, key=lambda transform: scores[transform].loss(plain.mean))
        if best != PLAIN:
            improvement = 1 - scores[best].crps / plain.crps
            return best, _transform_notes(samples, best, improvement)
    note = Detail("The values were not transformed: a square root or a log does no better.")
    return PLAIN, [note]


def _transform_notes(samples: Samples, transform: Transform, improvement: float) -> list[Message]:
    """The notes on a chosen transform, which lowers the CRPS by the share `improvement`."""
    notes: list[Message] = [
        Detail(
            "The values are skewed, so they are modelled on {scale}, which predicts left-out "
            "samples {percent}% better. Maps come back in the data's units.",
            scale=transform.label,
            percent=round(100 * improvement, 1),
        )
    ]
    if transform.shift and np.any(samples.values == 0):
        notes.append(
            Detail(
                "Some values are zero, so {shift} is added before the transform, and taken off "
                "afterwards.",
                shift=transform.shift,
            )
        )
    return notes


def needs_scores(samples: Samples) -> bool:
    """Whether samples in the plane have so many zeros that only normal scores suit them."""
    values = samples.values
    return bool(
        samples.errors is None
        and values.min() == 0
        and _MOST_ZEROS < np.mean(values == 0) <= _MOST_ZEROS_FOR_SCORES
        and len(np.unique(values)) > _FEWEST_DISTINCT_FOR_SCORES
    )


def reason_not_to_transform(samples: Samples, degrees_of_freedom: int) -> Message | None:
    """Why transforms are not even compared for these samples, or None if they are."""
    values = samples.values
    if samples.errors is not None:
        return Detail(
            "The values were not transformed, because their errors are known in their own units."
        )
    if values.min() < 0:
        return Detail("The values were not transformed, because some are negative.")
    if degrees_of_freedom < TOO_FEW_TO_FIT or len(np.unique(values)) < _FEWEST_DISTINCT_VALUES:
        return Detail("The values were not transformed: too few of them differ to tell.")
    if np.mean(values == 0) > _MOST_ZEROS:
        return Detail(
            "The values were not transformed: with so many zeros, totals would be too low."
        )
    return None


def untransformed_note() -> Message:
    """The note for an automatic transform that a given mean or sill has ruled out."""
    return Detail(
        "The values were not transformed, because a known mean or a sill was given, and "
        "its scale must be known."
    ).advising(Remedy("If it is on another scale, choose that transform.", needs="TRANSFORM"))
