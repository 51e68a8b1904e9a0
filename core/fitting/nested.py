"""Nested structures for many samples, by ML or REML, added one structure at a time.

With many samples the likelihood is ruled by the shortest distances. A free search may spend every
structure on them, and leave the long ones, which fill the gaps, to an absurd range.
"""

from __future__ import annotations

import itertools
from dataclasses import replace

from ..messages import Caution, Message
from ..model.model import Model
from ..model.structure import Structure
from ..progress import Progress, stage
from .held_out import HeldOut, clearly_less
from .maximum_likelihood import THOROUGH, MaximumLikelihood
from .shapes import LONGEST_RANGE, mean_range
from .specification import Specification

# Evaluations on many samples are slow, so only the best start is polished, and less finely.
_POLISH_EFFORT = replace(THOROUGH, polish_count=1, tolerance=0.02)
# A structure is split into a long one and a short one, with its range times each pair of these
# factors. More pairs make a better start likelier, at two evaluations each.
_LONG_RANGE_FACTORS = (1, 4)
_SHORT_RANGE_FACTORS = (0.03, 0.1, 0.3)
# The short one's partial sill shrinks as its range to this power. At 1 it would leave the origin
# as steeply as the structure that was split, and below 1 it is somewhat steeper.
_SHORT_PSILL_EXPONENT = 0.8


def can_fit_stepwise(specification: Specification) -> bool:
    """Whether the last of several structures is free to start small, or to add nothing."""
    return len(specification.terms) > 1 and specification.terms[-1].psill is None


def fit_stepwise(problem: MaximumLikelihood, progress: Progress) -> tuple[Model, list[Message]]:
    """Fits without the last structure and then adds it, and gives the model with any warnings.

    If the last structure makes the predictions across gaps clearly worse, it gets no sill.
    """
    specification = problem.specification
    limits = problem.limits
    simpler, notes = _fit_without_last(problem, stage(progress, 0, 0.4))
    last = simpler.structures[-1]
    added = specification.terms[-1].structure(
        range=last.range, azimuth=last.azimuth, ratio=last.ratio
    )
    with_no_sill = replace(simpler, structures=(*simpler.structures, replace(added, psill=0.0)))
    starts = [with_no_sill, *_splits_of_last(simpler, added, limits.diameter)]

    nearer_limits = replace(limits, longest=LONGEST_RANGE * limits.diameter)
    bounded_problem = problem.with_specification(specification, nearer_limits)
    nested = bounded_problem.best_from(starts, _POLISH_EFFORT, stage(progress, 0.4, 0.9)).scaled()

    gaps = HeldOut.of_gaps(problem.samples)
    if nested is not None:
        simpler_errors = gaps.errors(simpler, stage(progress, 0.9, 0.9))
        nested_errors = gaps.errors(nested, stage(progress, 0.9, 0.9))
        if not clearly_less(simpler_errors, nested_errors):
            return nested, notes
    warning = Caution(
        "With structure {number}, the model predicted worse across gaps in the samples, so that "
        "structure was given no sill.",
        number=len(specification.terms),
    )
    return with_no_sill, [*notes, warning]


def _fit_without_last(
    problem: MaximumLikelihood, progress: Progress
) -> tuple[Model, list[Message]]:
    """The fit with one structure fewer, and its warnings."""
    specification = replace(problem.specification, terms=problem.specification.terms[:-1])
    simpler_problem = problem.with_specification(specification, problem.limits)
    if can_fit_stepwise(specification):
        return fit_stepwise(simpler_problem, progress)
    return simpler_problem.fit(THOROUGH, progress), []


def _splits_of_last(model: Model, added: Structure, diameter: float) -> list[Model]:
    """Starts in which the model's last structure and the added one are a long and a short one."""
    *earlier, last = model.structures
    # A range beyond the samples is first cut back to them, with its sill, which keeps its slope.
    cut = min(1, diameter / mean_range(last))
    base_range = last.range * cut
    base_psill = last.psill * cut
    starts = []
    for long_factor, short_factor in itertools.product(_LONG_RANGE_FACTORS, _SHORT_RANGE_FACTORS):
        long = (base_range * long_factor, base_psill)
        short = (base_range * short_factor, base_psill * short_factor**_SHORT_PSILL_EXPONENT)
        # The two may differ in their family or in what they hold, so each is tried in both roles.
        for (last_range, last_psill), (added_range, added_psill) in ((long, short), (short, long)):
            structures = (
                *earlier,
                replace(last, range=last_range, psill=last_psill),
                replace(added, range=added_range, psill=added_psill),
            )
            starts.append(replace(model, structures=structures))
    return starts
