"""What the covariates gain, as outputs, in the log and in reports."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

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
from ..parameters.kinds import TABLE, Definition, layer_output, number_outputs
from .page import ReportPage

if TYPE_CHECKING:
    from qgis.core import QgsProcessingOutputDefinition

# The most covariates in a figure or a table. More would make it long, for those that matter least.
_MOST_LISTED = 15
# A smaller share of the map would be shown as 0.0%.
_LEAST_SHARE_LISTED = 5e-4


def gain_outputs() -> list[Definition | QgsProcessingOutputDefinition]:
    """The outputs that `assess_and_log_covariates` fills."""
    label = tr("Importance of the covariates")
    return [
        layer_output("IMPORTANCE", label, TABLE, optional=True, create=False),
        *number_outputs({"GAIN": tr("Fall in the RMSE from the covariates (%)")}),
    ]


def assess_and_log_covariates(
    job: Job, samples: Samples, model: Model, progress: Progress
) -> Gain | None:
    """Finds how much the covariates lower the error, logs it, and fills `gain_outputs`.

    The gain is None without covariates, and after a failure, which must not cost the user the map.
    """
    gain = None
    job.results["GAIN"] = 0.0
    if samples.covariate_names:
        try:
            gain = assess_covariates(samples, model, progress)
        except PepitaError as error:
            job.tell(Caution("The covariates' gain could not be found. {reason}", reason=error))
        job.results["GAIN"] = gain.percent if gain else math.nan
    if gain:
        job.tell(*gain.notes)
    importance = gain.importance if gain else {}
    columns = {"covariate": list(importance), "gain": np.array(list(importance.values()), float)}
    write_columns(job, "IMPORTANCE", columns)
    return gain


def covariates_section(
    page: ReportPage, gain: Gain | None, plausibility: PlausibilityCheck | None = None
) -> None:
    """Shows the covariates' gain, and any extrapolation that `plausibility` saw in the map."""
    if gain is None:
        return
    page.heading(tr("Covariates"))
    page.text(*(render(note) for note in gain.notes))
    if gain.percent >= SLIGHT:
        _importance_figure(page, gain.importance)
    if plausibility is not None and plausibility.outside_note is not None:
        page.text(render(plausibility.outside_note))
        _extrapolation_table(page, plausibility.outside)


def _importance_figure(page: ReportPage, importance: Mapping[str, float]) -> None:
    """Draws the first covariates of `importance`, which has the largest first."""
    leading = dict(list(importance.items())[:_MOST_LISTED])
    caption = tr(
        "Each covariate's part of the gain, by how much the error grows when it is shuffled. "
        "Covariates that tell the same share their part."
    )
    left_out = len(importance) - len(leading)
    if left_out:
        caption += " " + tr("The other {count} have less.", count=left_out)
    height = 1.0 + 0.28 * max(len(leading), 3)
    page.figure(caption, lambda axes: draw_importance(axes, leading), size=(7.2, height))


def _extrapolation_table(page: ReportPage, shares_outside: Mapping[str, float]) -> None:
    """Lists the share of the map outside each covariate's sampled range, if several have one."""
    rows = [
        (name, round(100 * share, 1))
        for name, share in shares_outside.items()
        if share >= _LEAST_SHARE_LISTED
    ]
    if len(rows) > 1:
        page.table([tr("Covariate"), tr("Map outside its sampled range (%)")], rows[:_MOST_LISTED])
