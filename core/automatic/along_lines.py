"""The automatic model for samples along lines, whose readings share errors.

A pass has its own calibration, swath and delay. A plain fit takes those for the field's, and finds
it smooth along the passes and rough across them. Here they are part of the nugget.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Callable

import numpy as np

from ..fitting.fitter import Fitter
from ..fitting.held_out import HeldOut, clearly_less
from ..fitting.specification import Specification, TermSpec
from ..geometry.lines import Lines
from ..geometry.sites import Sites
from ..messages import Message
from ..model.covariance import Covariance
from ..model.model import Member, Model
from ..model.structure import Structure
from ..model.terms import Stationary, Term
from ..progress import Progress, advance, stage
from .averaging import Choice
from .laplace import posterior_mode
from .posterior import Hypothesis

# In log-likelihood: shared errors are two more numbers, and must earn their place well.
_NEEDED = 6.0
_FACTORS = (2.0, 4.0, 8.0, 16.0)
# An ellipse along the lines may be their own doing, and paints stripes. It stays only if it brings
# the squared error on held-out lines down to this share.
_CONVINCING = 0.85

Sharing = Callable[[Covariance], Covariance]
"""Turns part of the nugget into noise that is correlated along the lines."""
Chooser = Callable[[Fitter, bool, Progress], Choice]
"""Makes the automatic model with a fitter, with or without anisotropy."""


def between_lines(
    fitter: Fitter, like: Specification, anisotropy: bool, choose: Chooser, progress: Progress
) -> Choice | None:
    """None unless the samples lie along lines and share errors there."""
    lines = fitter.samples.lines
    if lines is None:
        return None
    # What varies over less than the lines' spacing says nothing of the ground between them.
    order = np.argsort(lines.position, kind="stable")
    first = np.unique(lines.position[order] // (0.75 * lines.apart), return_index=True)[1]
    sites = Sites((*fitter.samples.sites.coordinates[:2], lines.position))
    thinned = fitter.likelihood_among(np.sort(order[first]), sites)
    sharing = _shared_errors(
        fitter.fitting_by(thinned, lines.apart), like, lines, stage(progress, 0, 0.2)
    )
    if sharing is None:
        return None
    fitter = fitter.fitting_by(thinned.extended(sharing), lines.apart)
    trials = HeldOut.of_lines(fitter.samples, lines)
    choice = choose(fitter, anisotropy, stage(progress, 0.2, 0.55))
    model, errors = _weighted(choice.fit.model, trials, stage(progress, 0.55, 0.6))
    notes = [
        Message(
            "The samples lie along {count} lines, about {apart} apart, and the readings of a line "
            "share errors. Those count as nugget, so that the model is that of the ground between "
            "the lines.",
            count=lines.count,
            apart=float(f"{lines.apart:.2g}"),
        )
    ]
    if anisotropy and _leans_along(model, lines):
        isotropic = choose(fitter, False, stage(progress, 0.6, 0.95))
        plain_model, plain_errors = _weighted(isotropic.fit.model, trials, stage(progress, 0.95, 1))
        if not clearly_less(errors, _CONVINCING * plain_errors):
            choice, model = isotropic, plain_model
            notes.append(
                Message(
                    "Samples seem alike farther along the lines, but that helps little to predict "
                    "a line from the others, so the model is isotropic."
                )
            )
    if not any(like.sills):
        model, factor = _calibrated(model, trials)
        notes.append(
            Message(
                "The map's variance is multiplied by {factor}, to match the errors on held-out "
                "lines.",
                factor=factor,
            )
        )
    return replace(choice, fit=replace(choice.fit, model=model)).noting(notes)


def _shared_errors(
    fitter: Fitter, like: Specification, lines: Lines, progress: Progress
) -> Sharing | None:
    """What share of the nugget a line's readings have in common, and how far along it."""
    spec = replace(like, terms=(TermSpec("exponential"),))
    plain = Hypothesis(fitter, spec).locate(progress=stage(progress, 0, 0))

    def sharing(scores: np.ndarray) -> Sharing:
        share, reach = 0.99 / (1 + math.exp(-1.5 * scores[0])), 30 * math.exp(1.2 * scores[1])
        along = Stationary(Structure("exponential", 1, reach * lines.step), on=(2,))
        return lambda own: Covariance(
            [
                *own.with_nugget((1 - share) * own.nugget).terms,
                Term(along, share * own.nugget, True),
            ],
            fitter.samples.diameter / 2,
        )

    def log_density(scores: np.ndarray) -> float:
        advance(progress, 0)
        shared = plain.with_likelihood(fitter.maximised.extended(sharing(scores[:2])))
        return shared.evaluate(scores[2:])[1] - scores[:2] @ scores[:2] / 2

    # The plain fit's nugget is far too small to start from.
    start = np.r_[0.5, 0, plain.laplace.mode[0], max(plain.laplace.mode[1], 0)]
    top = posterior_mode(log_density, start, 0.2 * np.eye(4))
    return sharing(top.mode[:2]) if top.log_density > plain.laplace.log_density + _NEEDED else None


def _weighted(model: Model, trials: HeldOut, progress: Progress) -> tuple[Model, np.ndarray]:
    """With the line factor that predicts held-out lines best, and its errors."""
    leading = model.averaged()[0][1]
    errors = trials.errors(leading, progress)
    for factor in _FACTORS:
        trial = trials.errors(replace(leading, line_factor=factor), stage(progress, 1, 1))
        if not trial.sum() < errors.sum():
            break
        model, errors = replace(model, line_factor=factor), trial
    return model, errors


def _calibrated(model: Model, trials: HeldOut) -> tuple[Model, float]:
    """With the members' sills scaled to the errors on held-out lines."""
    squares = trials.errors(model.averaged()[0][1], standardised=True)
    factor = round(float(np.clip(squares.mean(), 0.7, 1.5)), 2) if len(squares) else 1.0
    scaled = ((weight, own.scaled(factor)) for weight, own in model.averaged())
    members = tuple(Member(weight, own.nugget, own.structures) for weight, own in scaled)
    return replace(model, members=members), factor


def _leans_along(model: Model, lines: Lines) -> bool:
    structures = [
        s for own in (model, model.averaged()[0][1]) for s in own.structures if s.ratio < 1
    ]
    return any(lines.run_along(structure.azimuth) for structure in structures)
