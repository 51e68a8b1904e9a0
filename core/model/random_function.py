"""What kriging and simulation work from. A `Model` is how people write the common case."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..geometry.sites import LINE
from ..messages import Message
from ..transforms.transform import PLAIN, Transform
from .axes import AxisTerm
from .covariance import Covariance
from .effect import Effect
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
    terms += model.further_terms
    return Covariance([*terms, *(model.effect.terms() if model.effect else ())], radius)


def with_fitted(model: Model, terms: Sequence[Term]) -> Model:
    """The inverse of `covariance_of`, for a model without passes whose terms have new values."""
    nugget, *rest = terms

    def next_terms(count: int) -> list[Term]:
        return [rest.pop(0) for _ in range(count)]

    in_plane = next_terms(len(model.structures))
    structures = tuple(term.correlation.structure for term in in_plane)  # type: ignore[union-attr]
    axes = tuple(
        replace(axis, terms=list(map(AxisTerm.of, next_terms(len(axis.terms)))))
        for axis in model.axes
    )
    further = next_terms(len(model.terms))
    shaped = replace(
        model, structures=structures, along=axes, effect=model.effect and Effect.of(rest)
    )
    return shaped.with_sills(np.array([term.sill for term in (nugget, *in_plane)]), further)
