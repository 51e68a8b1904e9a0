"""What kriging and simulation work from. A `Model` is how people write the common case."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..messages import Message
from ..transforms.transform import PLAIN, Transform
from .covariance import Covariance
from .model import Model
from .terms import Stationary, Term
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

    @classmethod
    def of(cls, model: Model) -> RandomFunction:
        members = tuple((weight, covariance_of(own)) for weight, own in model.averaged())
        bounds = span(model.minimum, model.maximum)
        return cls(members, model.trend, model.transform, bounds, model.line_factor, model.notes)


def covariance_of(model: Model, radius: float = 0.0) -> Covariance:
    """Of its own nugget and structures, and not of its members'."""
    correlations = [None, *map(Stationary, model.structures)]
    return Covariance(map(Term, correlations, model.sill_matrices()), radius)
