"""Says when an estimate ended on a bound or far beyond the data, with the likely cause."""

from __future__ import annotations

import numpy as np

from ..messages import Caution, Message
from ..model.families import FAMILIES
from ..model.model import Model
from ..transforms.transform import LAMBDA_BOUNDS
from .shapes import SMALLEST_RATIO, RangeLimits, mean_range
from .specification import Specification


def bound_notes(model: Model, spec: Specification, limits: RangeLimits) -> list[Message]:
    notes: list[Message] = []
    for structure, term in zip(model.structures, spec.terms):
        shape = FAMILIES[term.family].kappa
        rise = structure.psill * (
            1 - structure.rho(np.array([limits.diameter / structure.range]))[0]
        )
        idle = "psill" in term.free and rise <= 1e-3 * float(model.gamma(limits.diameter))
        if idle or ("range" in term.free and mean_range(structure) <= 1.01 * limits.shortest):
            notes.append(
                Caution(
                    "The {family} structure ended on its lower bound and adds nothing to a "
                    "nugget. Either there is no such dependence, or it is finer than the samples.",
                    family=Message(FAMILIES[term.family].label),
                )
            )
            continue
        if "range" in term.free and structure.range > 1.5 * limits.diameter:
            notes.append(
                Caution(
                    "The range, {range}, is far beyond the largest distance between samples, "
                    "{diameter}, so range and sill are not well determined. The likely cause is a "
                    "trend: try a linear one, or a covariate.",
                    range=structure.range,
                    diameter=limits.diameter,
                )
            )
        if (
            shape
            and "kappa" in term.free
            and np.isclose(structure.kappa or 0, shape.search, 1e-3).any()
        ):
            notes.append(
                Caution(
                    "Kappa ended on the bound {kappa}. A high one means a very smooth field or a "
                    "trend; a low one, a field that is nearly all nugget.",
                    kappa=structure.kappa,
                )
            )
        if "ratio" in term.free and structure.ratio <= 1.01 * SMALLEST_RATIO:
            notes.append(
                Caution(
                    "The anisotropy ratio ended on its bound, {ratio}. The likely cause is a trend "
                    "or stripes: try a linear trend, or zonal anisotropy (ratio 0).",
                    ratio=SMALLEST_RATIO,
                )
            )
    if (
        spec.transform.free_lambda
        and np.isclose(model.transform.power or 0, LAMBDA_BOUNDS, 1e-3).any()
    ):
        notes.append(
            Caution(
                "Lambda ended on the bound {value}. The values vary too little, relative to their "
                "mean, for Box-Cox to help: use no transform.",
                value=model.transform.power,
            )
        )
    return notes
