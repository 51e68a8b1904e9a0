"""The report of pepita:plansamples."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from ...core.decisions.planning import Plan
from ...core.geometry.frame import METRES_PER_UNIT
from ...core.model.model import Model
from ...core.samples.samples import Samples
from ..figures.canvas import Names
from ..figures.planning import draw_error_curve, draw_plan
from ..framework.text import tr
from .page import ReportPage, TableCell
from .sections import scale_sentence

_SQUARE_METRES_PER_HECTARE = 1e4


def plan_report(
    page: ReportPage,
    plan: Plan,
    crs: str,
    samples: Samples | None,
    model: Model | None,
    target_error: float | None,
) -> None:
    """Shows a plan, whose places are in `crs`, and with a model the error to expect from it."""
    effort = tr(
        "New samples to take: {count}, along a walk of {distance}.",
        count=len(plan.xy),
        distance=Names("", plan.frame.unit).length(plan.walk),
    )
    _plan_section(page, plan, crs, samples)
    if model is None:
        page.answer(
            effort,
            tr(
                "Without a model the error is unknown. The variogram of these samples will tell it."
            ),
        )
        return
    error = tr(
        "They take the typical error of the map from {before} to {after}, on {scale}.",
        before=math.sqrt(plan.variance_before),
        after=math.sqrt(plan.variance_after),
        scale=model.transform.label,
    )
    page.answer(effort, error)
    _error_section(page, plan, model, target_error)


def _plan_section(page: ReportPage, plan: Plan, crs: str, samples: Samples | None) -> None:
    frame = plan.frame
    names = Names("", frame.unit)
    existing_xy = np.empty((0, 2)) if samples is None else samples.xy
    new_xy = frame.project(plan.xy, crs) if len(plan.xy) else plan.xy

    rows: list[list[TableCell]] = [
        [tr("New samples"), len(new_xy)],
        [tr("Close pairs"), int(plan.close.sum())],
    ]
    if len(existing_xy):
        rows.append([tr("Existing samples"), len(existing_xy)])
    if frame.unit in METRES_PER_UNIT:
        square_metres = plan.ground.area * METRES_PER_UNIT[frame.unit] ** 2
        rows.append([tr("Area (ha)"), square_metres / _SQUARE_METRES_PER_HECTARE])
    rows.append([names.with_unit(tr("Walk")), plan.walk])
    page.sources.use("coverage")
    page.heading(tr("The plan"))
    page.table(["", tr("Value")], rows)
    if plan.zones:
        page.table([tr("Zone"), tr("New samples")], sorted(Counter(plan.zones).items()))

    if not frame.way_round:
        caption = tr(
            "The new samples, numbered along the walk, which goes straight from each to the next."
        )
    else:
        caption = tr(
            "The new samples, numbered along the walk. Its length goes round the barriers."
        )
    page.figure(
        caption, lambda axes: draw_plan(axes, plan, new_xy, existing_xy, names), size=(7.6, 6)
    )


def _error_section(page: ReportPage, plan: Plan, model: Model, target_error: float | None) -> None:
    page.sources.use("design")
    page.heading(tr("The error to expect"))
    page.table(
        ["", tr("Mean kriging variance"), tr("Its root")],
        [
            [tr("Before"), plan.variance_before, math.sqrt(plan.variance_before)],
            [tr("After"), plan.variance_after, math.sqrt(plan.variance_after)],
        ],
    )
    page.text(
        tr("These hold as far as the model does, and include its nugget."),
        scale_sentence(model.transform),
    )
    if target_error is not None:
        # No number of samples brings the variance below the nugget.
        mean_nugget = sum(weight * member.nugget for weight, member in model.averaged())
        nugget_error = math.sqrt(mean_nugget)
        page.figure(
            tr("The error against the number of new samples."),
            lambda axes: draw_error_curve(axes, plan, target_error, nugget_error),
        )
