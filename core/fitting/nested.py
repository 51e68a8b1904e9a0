"""Nested structures for many samples, by ML or REML, grown one structure at a time.

With many samples the likelihood is ruled by the shortest distances. A free search may spend every
structure on them, and leave the long ones, which fill the gaps, to an absurd range.
"""

from __future__ import annotations

import itertools
from dataclasses import replace

from ..messages import Caution, Message
from ..model.model import Model
from ..progress import Progress, stage
from .held_out import HeldOut, clearly_less
from .maximum_likelihood import THOROUGH, MaximumLikelihood
from .shapes import LONGEST_RANGE, mean_range
from .specification import Specification

_POLISH = replace(THOROUGH, polished=1, tolerance=0.02)


def can_grow(spec: Specification) -> bool:
    """Whether the last of several structures is free to start small, or to add nothing."""
    return len(spec.terms) > 1 and spec.terms[-1].psill is None


def grown(problem: MaximumLikelihood, progress: Progress) -> tuple[Model, list[Message]]:
    """It predicts across gaps no worse than the fit without its last structure."""
    spec, limits = problem.spec, problem.shapes.limits
    smaller = problem.of(replace(spec, terms=spec.terms[:-1]), limits)
    if can_grow(smaller.spec):
        simple, notes = grown(smaller, stage(progress, 0, 0.4))
    else:
        simple, notes = smaller.fit(THOROUGH, stage(progress, 0, 0.4)), []
    *others, last = simple.structures
    like = {name: getattr(last, name) for name in ("range", "azimuth", "ratio")}
    added = spec.terms[-1].structure(**like)
    without = replace(simple, structures=(*simple.structures, replace(added, psill=0.0)))
    starts, reach = [without], min(1, limits.diameter / mean_range(last))
    for stretch, shrink, swap in itertools.product((1, 4), (0.03, 0.1, 0.3), (False, True)):
        long = {"range": last.range * reach * stretch, "psill": last.psill * reach}
        short = {"range": last.range * reach * shrink, "psill": last.psill * reach * shrink**0.8}
        one, other = (short, long) if swap else (long, short)
        pair = replace(last, **one), replace(added, **other)
        starts.append(replace(simple, structures=(*others, *pair)))
    near = problem.of(spec, replace(limits, longest=LONGEST_RANGE * limits.diameter))
    model, trials = (
        near.from_starts(starts, _POLISH, stage(progress, 0.4, 0.9)),
        HeldOut.of_gaps(problem.samples),
    )
    done = stage(progress, 0.9, 0.9)
    if model is not None and not clearly_less(
        trials.errors(simple, done), trials.errors(model, done)
    ):
        return model, notes
    note = Caution(
        "With structure {number}, the model predicted worse across gaps in the samples, so that "
        "structure was given no sill.",
        number=len(spec.terms),
    )
    return without, [*notes, note]
