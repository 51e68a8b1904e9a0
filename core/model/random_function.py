"""What kriging and simulation work from. A `Model` is how people write the common case."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..geometry.sites import LINE
from ..messages import Message
from ..transforms.transform import PLAIN, Transform
from .covariance import Covariance
from .model import Model
from .structure import Structure
from .terms import Same, Stationary, Term
from .variable_bounds import span


@dataclass(frozen=True, eq=False)
class RandomFunction:
    members: tuple[tuple[float, Covariance], ...]
    """The covariances that a map averages, the heaviest first, with weights that add up to 1."""
    trend: str = "constant"
    transform: Transform = PLAIN
    bounds: tuple[float, float] = (-math.inf, math.inf)
    line_factor: float = 1.0
    notes: tuple[Message, ...] = ()
    unbiased_errors: bool = False
    """Whether the nugget has no bias in the data's units, rather than on the transform's scale."""
    probed: bool = True
    """Whether a smooth model is tried for wild swings first, which among many samples is slow."""

    @classmethod
    def of(cls, model: Model) -> RandomFunction:
        members = tuple((weight, covariance_of(own)) for weight, own in model.averaged())
        bounds = span(model.minimum, model.maximum)
        # A scale that Pepita chose must not change what the user means by a measurement's error.
        chosen = model.fitted.get("scale") == "chosen" and not model.transform.is_identity
        return cls(
            members, model.trend, model.transform, bounds, model.line_factor, model.notes, chosen
        )


def covariance_of(model: Model, radius: float = 0.0) -> Covariance:
    """Of its own nugget and structures, and not of its members'."""
    correlations = [None, *map(Stationary, model.structures)]
    terms = list(map(Term, correlations, model.sill_matrices()))
    if (passes := model.passes) is not None:
        shared = terms[0].sill * passes.share
        terms[0] = Term(None, terms[0].sill - shared)
        for part, reach in (
            (1 - passes.lasting, passes.range),
            (passes.lasting, 1e9 * passes.range),
        ):
            along = Same(LINE) * Stationary(Structure("exponential", 1, reach))
            terms += [Term(along, shared * part, noise=True)] * (part > 0)
    terms += model.along.covariance_terms() if model.along else ()
    return Covariance([*terms, *(model.effect.terms() if model.effect else ())], radius)
