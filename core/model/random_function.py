"""What kriging and simulation work from. A `Model` is how people write the common case."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..geometry.sites import LINE, STRATUM
from ..messages import Message
from ..transforms.transform import PLAIN, Transform
from .axes import AxisTerm
from .covariance import Covariance
from .early_stand_ins import with_early_stand_in
from .effect import Effect
from .model import Model, PassErrors
from .structure import Structure
from .terms import Same, Stationary, Term
from .variable_bounds import span
from .variance_window import VarianceWindow

# The lasting noise of a pass is a structure whose range is this many times the fading one's. It
# must be large enough that the noise does not fade along any pass.
_LASTING_RANGE_FACTOR = 1e9


@dataclass(frozen=True, eq=False)
class RandomFunction:
    """One or more weighted covariances, with a trend, a transform and bounds."""

    members: tuple[tuple[float, Covariance], ...]
    """The covariances that a map averages, the heaviest first, with weights that add up to 1."""
    trend: str = "constant"
    transform: Transform = PLAIN
    bounds: tuple[float, float] = (-math.inf, math.inf)
    """The least and the most that the variable can be, in the data's units."""
    line_factor: float = 1.0
    """Kriging weighs the samples as if their nugget were this many times larger."""
    notes: tuple[Message, ...] = ()
    unbiased_errors: bool = False
    """Whether the nugget has no bias in the data's units, rather than on the transform's scale."""
    probed: bool = True
    """Whether a smooth model is tried for wild swings first, which among many samples is slow."""
    local_variance: tuple[VarianceWindow, ...] = ()
    secondary_transforms: tuple[Transform, ...] = ()
    """In cokriging, the transform of each other variable. Empty if none has any."""

    @classmethod
    def of(cls, model: Model) -> RandomFunction:
        """The random function that a model describes."""
        members = tuple((weight, covariance_of(member)) for weight, member in model.averaged())
        # A scale that Pepita chose must not change what the user means by a measurement's error.
        scale_was_chosen = model.fitted.get("scale") == "chosen"
        return cls(
            members=members,
            trend=model.trend,
            transform=model.transform,
            bounds=span(model.minimum, model.maximum),
            line_factor=model.line_factor,
            notes=model.notes,
            unbiased_errors=scale_was_chosen and not model.transform.is_identity,
            local_variance=model.local_variance,
            secondary_transforms=model.secondary_transforms,
        )


def covariance_of(model: Model, radius: float = 0.0) -> Covariance:
    """The covariance of the model itself, and not that of its members.

    Its terms are in this order: the nugget, the structures, the noise of passes, the further terms,
    the strata's levels and the covariates' effect. `radius` is that of `Covariance`.
    """
    nugget, *structure_sills = model.sill_matrices()
    pass_terms = []
    if model.passes is not None:
        pass_sill = nugget * model.passes.share
        nugget = nugget - pass_sill
        pass_terms = _pass_terms(model.passes, pass_sill)
    terms = [Term(None, nugget)]
    for structure, sill in zip(model.structures, structure_sills):
        if model.early_stand_ins:
            structure = with_early_stand_in(structure)
        terms.append(Term(Stationary(structure), sill))
    terms += pass_terms
    terms += model.further_terms
    if model.strata:
        level_sills = np.zeros(model.variables)
        level_sills[: len(model.strata)] = model.strata[: model.variables]
        terms.append(Term(Same(STRATUM), np.diag(level_sills)))
    if model.effect:
        terms += model.effect.terms()
    return Covariance(terms, radius)


def _pass_terms(passes: PassErrors, sill: np.ndarray) -> list[Term]:
    """The noise that the readings of a pass share, with this sill: fading, and then lasting."""
    fading = (1 - passes.lasting, passes.range)
    lasting = (passes.lasting, _LASTING_RANGE_FACTOR * passes.range)
    terms = []
    for share, noise_range in (fading, lasting):
        structure = Structure("exponential", psill=1, range=noise_range)
        if share > 0:
            terms.append(Term(Same(LINE) * Stationary(structure), sill * share, noise=True))
    return terms


def with_fitted(model: Model, terms: Sequence[Term]) -> Model:
    """The model with new values for its terms, which come in the order of `covariance_of`.

    The model must have no passes.
    """
    remaining = iter(terms)

    def take(count: int) -> list[Term]:
        return list(islice(remaining, count))

    nugget_term = next(remaining)
    structure_terms = take(len(model.structures))
    axes = []
    for axis in model.axes:
        axis_terms = [AxisTerm.of(term) for term in take(len(axis.terms))]
        axes.append(replace(axis, terms=axis_terms))
    listed_terms = take(len(model.terms))
    take(1 if model.strata else 0)  # The strata's levels are never fitted.
    effect = Effect.of(list(remaining)) if model.effect else None

    structures = [term.correlation.structure for term in structure_terms]  # type: ignore[union-attr]
    with_new_ranges = replace(model, structures=tuple(structures), along=tuple(axes), effect=effect)
    sills = np.array([term.sill for term in (nugget_term, *structure_terms)])
    return with_new_ranges.with_sills(sills, listed_terms)
