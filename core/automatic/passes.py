"""Errors that the readings of a pass share: of calibration, of swath and of delay.

A plain fit takes them for the field's, and finds it smooth along the passes and rough across them.
Here they are a share of the nugget, correlated along each line, that the map filters out.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..fitting.fitter import Fitter
from ..fitting.specification import PassSpecification, Specification, StructureSpecification
from ..geometry.lines import Lines
from ..messages import Message
from ..progress import Progress, stage
from .posterior import Hypothesis

# In log-likelihood: the errors are two more numbers, and make every map slower.
_NEEDED, _LASTING = 1.5, 10.0
# In spacings of the lines. A pattern along them that is narrower than this is their own doing.
_WIDE = 4
_GROUND = StructureSpecification("exponential")
_DRAWN_OUT = (
    StructureSpecification("exponential", ratio=None),
    StructureSpecification("matern", kappa=1.5, ratio=None),
)


def with_pass_errors(
    fitter: Fitter, like: Specification, progress: Progress
) -> tuple[Fitter, Specification, list[Message]]:
    """As they were given, unless the samples lie along lines and share errors there."""
    samples = fitter.samples
    if like.nugget is not None or samples.of_rates or (lines := samples.lines) is None:
        return fitter, like, []
    thinned = along_lines(fitter, lines)

    def located(
        term: StructureSpecification, passes: PassSpecification | None, *starts: Hypothesis
    ) -> Hypothesis:
        spec = replace(like, terms=(term,), passes=passes)
        return Hypothesis(thinned, spec).locate(starts, stage(progress, 0, 0))

    plain, shared = located(_GROUND, None), located(_GROUND, PassSpecification())
    # Errors that last a whole pass must be clear, and likelier than a real band along the passes.
    lasting = located(_GROUND, PassSpecification(lasting=None), shared)
    if lasting.best_fit > shared.best_fit + _LASTING:
        band = located(_DRAWN_OUT[0], PassSpecification(), shared)
        shared = lasting if lasting.best_fit > band.best_fit else shared
    if shared.best_fit < plain.best_fit + _NEEDED:
        return fitter, like, []
    # Where someone laid the lines out, the ground itself may be drawn out along them. That is
    # believed if it spans several, and on a survey's grid unless the samples clearly say otherwise.
    for rival in (located(term, None, plain) for term in _DRAWN_OUT * lines.in_step):
        [ground], lead = rival.top().structures, rival.best_fit - shared.best_fit
        wide = ground.range * ground.ratio > _WIDE * lines.apart
        if (wide and lead > _NEEDED) or (lines.is_grid and lead > -2 * _NEEDED):
            return fitter, like, []
    errors: Any = shared.top().passes
    note = Message(
        "The samples lie along {count} lines, about {apart} apart. The readings of a line share "
        "{percent}% of the nugget, as errors that the map filters out.",
        count=lines.count,
        apart=float(f"{lines.apart:.2g}"),
        percent=round(100 * errors.share),
    )
    return thinned, replace(like, passes=PassSpecification(**vars(errors))), [note]


def along_lines(fitter: Fitter, lines: Lines) -> Fitter:
    """What varies over less than the lines' spacing says nothing of the ground between them."""
    order = np.argsort(lines.position, kind="stable")
    rows = np.sort(order[np.unique(lines.position[order] // (0.75 * lines.apart), True)[1]])
    return fitter.among(rows, lines.apart)


def paints_stripes(hypothesis: Hypothesis) -> bool:
    """Whether its ellipse lies along lines that are known to have errors of their own."""
    lines = hypothesis.fitter.samples.lines if hypothesis.spec.passes else None
    return bool(lines and any(lines.run_along(s.azimuth) for s in hypothesis.top().structures))
