"""The report of plansamples."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

import numpy as np

from ...core.decisions.planning import Plan
from ...core.geometry.frame import METRES_PER_UNIT
from ...core.model.model import Model
from ...core.samples.samples import Samples
from ..figures.canvas import Names
from ..figures.decisions import draw_error_curve, draw_plan
from ..framework.text import tr
from .page import ReportPage


def plan_report(
    page: ReportPage,
    plan: Plan,
    crs: str,
    samples: Samples | None,
    model: Model | None,
    target: float | None,
) -> None:
    frame, existing = plan.frame, np.empty((0, 2)) if samples is None else samples.xy
    names = Names("", frame.unit)
    xy = frame.project(plan.xy, crs) if len(plan.xy) else plan.xy
    rows: list[Any] = [[tr("New samples"), len(xy)], [tr("Close pairs"), int(plan.close.sum())]]
    rows += [[tr("Existing samples"), len(existing)]] * bool(len(existing))
    if frame.unit in METRES_PER_UNIT:
        rows.append([tr("Area (ha)"), plan.ground.area * METRES_PER_UNIT[frame.unit] ** 2 / 1e4])
    rows.append([names.with_unit(tr("Walk")), plan.walk])
    page.sources.use("coverage")
    page.heading(tr("The plan"))
    page.table(["", tr("Value")], rows)
    if plan.zones:
        page.table([tr("Zone"), tr("New samples")], sorted(Counter(plan.zones).items()))
    straight = tr(
        "The new samples, numbered along the walk, which goes straight from each to the next."
    )
    roundabout = tr("The new samples, numbered along the walk. Its length goes round the barriers.")
    page.figure(
        straight if frame.paths is None else roundabout,
        lambda axes: draw_plan(axes, plan, xy, existing, names),
        (7.6, 6),
    )
    if model is None:
        page.text(
            tr("Without a model the error is unknown. The variogram of these samples will tell it.")
        )
        return
    page.sources.use("design")
    page.heading(tr("The error to expect"))
    pairs = (tr("Before"), plan.variance_before), (tr("After"), plan.variance_after)
    page.table(
        ["", tr("Mean kriging variance"), tr("Its root")],
        [[text, variance, math.sqrt(variance)] for text, variance in pairs],
    )
    page.text(
        tr("These hold as far as the model does, and include its nugget."),
        tr("Semivariances and sills are on {scale}.", scale=model.transform.label),
    )
    if target is not None:
        floor = math.sqrt(sum(weight * member.nugget for weight, member in model.averaged()))
        page.figure(
            tr("The error against the number of new samples."),
            lambda axes: draw_error_curve(axes, plan, target, floor),
        )
