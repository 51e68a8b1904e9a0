"""Says when an estimate ended on a bound or far beyond the data, with the likely cause."""

from __future__ import annotations

import numpy as np

from ..messages import Caution, Message, Remedy
from ..model.families import FAMILIES
from ..model.model import Model
from ..model.structure import Structure
from ..quantities import quantity
from ..transforms.transform import LAMBDA_BOUNDS
from .shapes import SMALLEST_RATIO, RangeLimits, mean_range
from .specification import Specification, StructureSpecification

# A search may stop just short of a bound. So a range or a ratio up to this many times its lower
# bound counts as on it. Much more would warn of sound estimates.
_NEAR_LOWER_BOUND = 1.01
# Kappa and lambda count as on a bound within this share of it, for the same reason.
_BOUND_TOLERANCE = 1e-3
# A structure adds nothing if it has at most this share of gamma at the diameter. A larger share
# would call a weak structure absent.
_NEGLIGIBLE_SHARE = 1e-3
# A range of more diameters than this gets a warning. Up to it, the samples still see the curve
# bend towards its sill.
_FAR_RANGE = 1.5

TRY_A_TREND = Remedy("Try a linear trend, or a covariate, and compare.", needs="TREND COVARIATES")
"""Several warnings share it, and a run gives it only once."""


def bound_notes(model: Model, specification: Specification, limits: RangeLimits) -> list[Message]:
    """The warnings for a model that was fitted to this specification within these limits."""
    notes: list[Message] = []
    for structure, term in zip(model.structures, specification.terms):
        if _adds_nothing(structure, term, model, limits):
            notes.append(
                Caution(
                    "The {family} structure ended on its lower bound and adds nothing to a "
                    "nugget. Either there is no such dependence, or it is finer than the samples.",
                    family=Message(FAMILIES[term.family].label),
                )
            )
        else:
            notes += _shape_notes(structure, term, limits, model)
    power = model.transform.power
    if specification.transform.free_lambda and _is_on_a_bound(power, LAMBDA_BOUNDS):
        notes.append(
            Caution(
                "Lambda ended on the bound {value}. The values vary too little, relative to their "
                "mean, for Box-Cox to help: use no transform.",
                value=power,
            )
        )
    return notes


def _adds_nothing(
    structure: Structure, term: StructureSpecification, model: Model, limits: RangeLimits
) -> bool:
    """Whether the fit took the structure's partial sill, or its range, as low as it could."""
    correlation = structure.rho(np.array([limits.diameter / structure.range]))[0]
    gamma = structure.psill * (1 - correlation)
    if "psill" in term.free and gamma <= _NEGLIGIBLE_SHARE * float(model.gamma(limits.diameter)):
        return True
    return "range" in term.free and mean_range(structure) <= _NEAR_LOWER_BOUND * limits.shortest


def _shape_notes(
    structure: Structure, term: StructureSpecification, limits: RangeLimits, model: Model
) -> list[Message]:
    """The warnings on a structure's estimated range, kappa and ratio."""
    notes: list[Message] = []
    if "range" in term.free and structure.range > _FAR_RANGE * limits.diameter:
        notes.append(
            Caution(
                "The range, {range}, is far beyond the largest distance between samples, "
                "{diameter}, so range and sill are not well determined. The likely cause is a "
                "trend.",
                range=quantity(structure.range, model.unit),
                diameter=quantity(limits.diameter, model.unit),
            ).advising(_remedy_for_trend(model))
        )
    kappas = FAMILIES[term.family].kappa
    if kappas and "kappa" in term.free and _is_on_a_bound(structure.kappa, kappas.search):
        notes.append(
            Caution(
                "Kappa ended on the bound {kappa}. A high one means a very smooth field or a "
                "trend; a low one, a field that is nearly all nugget.",
                kappa=structure.kappa,
            )
        )
    if "ratio" in term.free and structure.ratio <= _NEAR_LOWER_BOUND * SMALLEST_RATIO:
        notes.append(
            Caution(
                "The anisotropy ratio ended on its bound, {ratio}. The likely cause is a trend or "
                "stripes.",
                ratio=SMALLEST_RATIO,
            ).advising(
                _remedy_for_trend(model),
                Remedy("If the map has stripes, set the anisotropy to none.", needs="ANISOTROPY"),
                Remedy(
                    "If the ground itself is in bands, try zonal anisotropy (ratio 0).",
                    needs="RATIO",
                ),
            )
        )
    return notes


def _remedy_for_trend(model: Model) -> Remedy:
    if model.trend == "constant":
        return TRY_A_TREND
    return Remedy("Try a covariate that follows it.", needs="COVARIATES")


def _is_on_a_bound(estimate: float | None, bounds: tuple[float, float]) -> bool:
    return bool(np.isclose(estimate or 0, bounds, rtol=_BOUND_TOLERANCE).any())
