"""Chooses the scale to krige on: the values themselves, their square root or their log."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Callable

import numpy as np

from ..fitting.fitter import TOO_FEW_TO_FIT, Fitter
from ..fitting.ranking import left_out
from ..fitting.specification import Specification, StructureSpecification
from ..messages import Message
from ..progress import Progress, stage, step
from ..samples.samples import Samples
from ..samples.transformed import settled
from ..transforms.transform import AUTOMATIC, PLAIN, Transform
from .posterior import Hypothesis

# A transform makes sills harder to read, so it must be about seven times as likely as none.
_NEEDED = 2.0
# No power makes a spike of zeros normal. Past this share, what is brought back loses its mean.
_MOST_ZEROS = 1 / 3


def resolve_transform(
    samples: Samples, trend: str, asked: Transform, progress: Progress = None
) -> tuple[Transform, list[Message]]:
    """The transform that was asked for, with a note on anything that was left to Pepita."""
    if asked == AUTOMATIC:
        # The same likelihood for every family and method, so that all get the same scale.
        return choose_transform(Fitter(samples, trend, quick=True), progress)
    transform = settled(samples, trend, asked)
    estimated = Message("Box-Cox lambda was estimated as {value}.", value=transform.power)
    scored = Message(
        "The values were turned into normal scores, with weights that undo any clustering. Equal "
        "values share a score. Beyond the lowest and highest samples the transform goes on "
        "straight, up to any minimum and maximum. Maps come back in the data's units."
    )
    return transform, [] if asked.settled else [scored if asked.of_scores else estimated]


def choose_transform(fitter: Fitter, progress: Progress = None) -> tuple[Transform, list[Message]]:
    samples, trials = fitter.samples, dict[Transform, Hypothesis]()
    if (reason := never_transformed(samples, fitter.freedom)) is not None:
        return PLAIN, [reason]
    for index, transform in enumerate(scales_to_try(samples)):
        spec = Specification(
            (StructureSpecification("exponential"),), None, fitter.trend, transform
        )
        fitter.check(spec)
        last, done = list(trials.values())[-1:], step(progress, index, 4)
        trials[transform] = Hypothesis(fitter, spec, power=1).locate(last, done)
    evidence = {transform: trial.log_evidence for transform, trial in trials.items()}
    return best_scale(
        samples, evidence, lambda t: _score(samples, trials[t], stage(progress, 0.75, 0.75))
    )


def scales_to_try(samples: Samples) -> list[Transform]:
    shift = zero_shift(samples.values)
    return [PLAIN, Transform.read(0.5, shift), Transform.read(0.0, shift)]


def best_scale(
    samples: Samples,
    log_evidence: Mapping[Transform, float],
    left_out_score: Callable[[Transform], float],
) -> tuple[Transform, list[Message]]:
    """A transform must make the samples clearly likelier. Among those that do, and none, the best
    leave-one-out score in the data's units wins: the likelihood alone overrates a log where many
    values are near zero."""
    likelier = [own for own, value in log_evidence.items() if value > log_evidence[PLAIN] + _NEEDED]
    scores = {own: left_out_score(own) for own in ([PLAIN, *likelier] if likelier else [])}
    best = min(scores, key=scores.__getitem__, default=PLAIN)
    if best == PLAIN:
        note = Message("The values were not transformed: a square root or a log does no better.")
        return PLAIN, [note]
    notes = [
        Message(
            "The values are skewed, so they are modelled on {scale}, which predicts left-out "
            "samples {percent}% better. Maps come back in the data's units.",
            scale=best.label,
            percent=round(100 * (1 - scores[best] / scores[PLAIN]), 1),
        )
    ]
    if best.shift and not samples.values.all():
        notes.append(
            Message(
                "Some values are zero, so {shift} is added before the transform, and taken off "
                "afterwards.",
                shift=best.shift,
            )
        )
    return best, notes


def never_transformed(samples: Samples, freedom: int) -> Message | None:
    """Why the scales are not even compared, if so."""
    values = samples.values
    if samples.errors is not None:
        return Message(
            "The values were not transformed, because their errors are known in their own units."
        )
    if values.min() < 0:
        return Message("The values were not transformed, because some are negative.")
    if freedom < TOO_FEW_TO_FIT or len(np.unique(values)) < 3:
        return Message("The values were not transformed: too few of them differ to tell.")
    zeros = Message("The values were not transformed: with so many zeros, totals would be too low.")
    return zeros if np.mean(values == 0) > _MOST_ZEROS else None


def kept_plain() -> Message:
    return Message(
        "The values were not transformed, because a known mean or a sill was given, and its scale "
        "must be known. If it is on another scale, choose that transform."
    )


def zero_shift(values: np.ndarray) -> float:
    """A zero is taken for a small value."""
    return 0.0 if values.min() > 0 else small_value(values)


def small_value(values: np.ndarray) -> float:
    """The tenth percentile of those above zero, to three figures."""
    return float(f"{np.quantile(values[values > 0], 0.1):.3g}")


def _score(samples: Samples, trial: Hypothesis, progress: Progress) -> float:
    return left_out(samples, replace(trial.top(), minimum=0.0), progress).scores.crps
