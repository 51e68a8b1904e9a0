"""What the covariates gain, as outputs, in the log and in reports."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...core.automatic.gain import SLIGHT, Gain, assess_covariates
from ...core.kriging.plausibility import PlausibilityCheck
from ...core.messages import Caution, PepitaError
from ...core.model.model import Model
from ...core.progress import Progress
from ...core.samples.samples import Samples
from ..figures.evidence import draw_importance
from ..framework.job import Job
from ..framework.text import render, tr
from ..io.write.features import write_columns
from ..parameters.kinds import TABLE, layer_output, number_outputs
from .page import ReportPage

_MOST_BARS = 15


def gain_outputs() -> list[Any]:
    return [
        layer_output("IMPORTANCE", tr("Importance of the covariates"), TABLE, True, False),
        *number_outputs({"GAIN": tr("Fall in the RMSE from the covariates (%)")}),
    ]


def told_gain(job: Job, samples: Samples, model: Model, progress: Progress) -> Gain | None:
    """None without covariates, or where it cannot be had, which must not cost the user the map."""
    gain = None
    try:
        gain = assess_covariates(samples, model, progress) if samples.covariate_names else None
    except PepitaError as error:
        job.tell(Caution("The covariates' gain could not be found. {reason}", reason=error))
    job.tell(*(gain.notes if gain else ()))
    job.results["GAIN"] = gain.percent if gain else math.nan
    importance = gain.importance if gain else {}
    columns = {"covariate": list(importance), "gain": np.array(list(importance.values()), float)}
    write_columns(job, "IMPORTANCE", columns)
    return gain


def covariates_section(
    page: ReportPage, gain: Gain | None, seen: PlausibilityCheck | None = None
) -> None:
    """`seen` has watched a map being made."""
    if gain is None:
        return
    page.heading(tr("Covariates"))
    page.text(*map(render, gain.notes))
    if gain.percent >= SLIGHT:
        shown = dict(list(gain.importance.items())[:_MOST_BARS])
        rest = tr("The other {count} have less.", count=len(gain.importance) - len(shown))
        caption = tr(
            "Each covariate's part of the gain, by how much the error grows when it is shuffled. "
            "Covariates that tell the same share their part."
        )
        page.figure(
            " ".join([caption, *[rest] * (len(shown) < len(gain.importance))]),
            lambda axes: draw_importance(axes, shown),
            (7.2, 1.0 + 0.28 * max(len(shown), 3)),
        )
    if seen is not None and seen.outside_note is not None:
        page.text(render(seen.outside_note))
        rows = [
            [name, round(100 * share, 1)] for name, share in seen.outside.items() if share >= 5e-4
        ]
        if len(rows) > 1:
            page.table(
                [tr("Covariate"), tr("Map outside its sampled range (%)")], rows[:_MOST_BARS]
            )
