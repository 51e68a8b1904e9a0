"""Adapts a user's model and samples to each other for kriging, and reports what that changed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..messages import Detail, Message
from ..model.matching import (
    as_modelled,
    matched,
    matched_variables,
    stand_in_notes,
    unused_covariate_notes,
    with_axes,
)
from ..model.model import Member, Model
from ..model.random_function import RandomFunction, covariance_of
from ..model.strata import level_sills
from ..model.variable_bounds import bound_notes
from ..samples.collocation import require_same_frame
from ..samples.other_variables import on_their_scales
from ..samples.samples import Samples
from ..samples.trend import Trend
from .problem import KnownMean


def joined_model(
    model: Model, samples: Samples, others: Sequence[Samples], mean: KnownMean
) -> tuple[Model, Samples, list[Samples]]:
    """The model in the samples' unit, and every variable on the model's coordinates."""
    model, others = matched_variables(model, others)
    model = matched(model, samples)
    if model.scales and mean is not None:
        trend_terms = Trend(as_modelled(samples, model), model.trend).terms
        if np.size(mean) > len(trend_terms):
            # A known trend with a coefficient for each covariate says what they do.
            model = model.with_linear_drift()
    for variable in others:
        require_same_frame(samples, variable)
    samples = as_modelled(samples, model)
    others = [with_axes(variable, model) for variable in others]
    if model.strata and others:
        rescaled = on_their_scales(others, model.secondary_transforms)
        model = replace(model, strata=level_sills(samples, model.transform, rescaled))
    return model, samples, others


def model_notes(model: Model, samples: Samples) -> list[Message]:
    """What the user should know of how this model acts on these samples."""
    notes = [*unused_covariate_notes(model, samples), *bound_notes(samples, model)]
    if model.line_factor > 1:
        notes.append(
            Detail(
                "The readings of a line share errors, so the map weighs {count} of them as one. "
                "That smooths out stripes.",
                count=model.line_factor,
            )
        )
    return [*notes, *stand_in_notes(model, samples)]


def with_raised_nuggets(model: Model, function: RandomFunction) -> Model:
    """The model with whatever was added to its nuggets, in the function, to keep kriging stable."""
    members = model.averaged()
    increases = [
        stabilised.sills(nugget=True) - covariance_of(member).sills(nugget=True)
        for (_, member), (_, stabilised) in zip(members, function.members)
    ]
    if not np.any(increases):
        return model
    if model.members:
        raised = tuple(
            Member(weight, member.nugget + increase.item(), member.structures, member.effect)
            for (weight, member), increase in zip(members, increases)
        )
        return replace(model, members=raised)
    # A single model may have several variables, and so a matrix of nuggets.
    sills = model.sill_matrices()
    sills[0] += increases[0]
    return model.with_sills(sills)
