"""The report of pepita:validate."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...core.model.model import Model
from ...core.validation.scores import Validation
from ..figures.canvas import Names
from ..figures.evidence import (
    draw_coverage,
    draw_error_map,
    draw_observed_against_predicted,
    draw_z_scores_against_predicted,
)
from ..figures.samples import draw_histogram
from ..framework.text import tr
from .page import ReportPage
from .sections import calibration_sentence, error_sentence, scores_section

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def validation_answer(
    page: ReportPage,
    validation: Validation,
    between_lines: Validation | None,
    between_sites: Validation | None,
) -> None:
    """Gives the error that the map's users should expect, and how honest its intervals are.

    That is the error with whole sites or lines held out, if either was measured.
    """
    where = tr("At a sample that is held back")
    if between_sites is not None:
        validation, where = between_sites, tr("At a new site")
    elif between_lines is not None:
        validation, where = between_lines, tr("Between the lines")
    scores = validation.scores
    page.answer(
        error_sentence(page, validation, where),
        tr(
            "Of the {count} samples predicted, {percent}% lie inside their 95% interval.",
            count=scores.count,
            percent=round(100 * scores.coverage),
        ),
        calibration_sentence(scores),
    )


def validation_report(
    page: ReportPage, names: Names, validation: Validation, model: Model, scheme: str
) -> None:
    """Shows a validation's scores and diagnostics. `scheme` says how samples were held out."""
    page.sources.use("kriging")
    page.heading(tr("How wrong is the map?"))
    page.text(
        tr("{name}: {text}", name=scheme, text=model.describe()) + ".",
        tr(
            "An error is observed less predicted; its z-score divides it by the kriging standard "
            "deviation."
        ),
    )
    scores_section(page, validation.scores)
    _baselines_section(page, validation)
    _diagnostics_section(page, names, validation)


def _diagnostics_section(page: ReportPage, names: Names, validation: Validation) -> None:
    page.heading(tr("Diagnostics"))

    def draw_accuracy(left: Axes, right: Axes) -> None:
        draw_observed_against_predicted(left, validation, names)
        draw_z_scores_against_predicted(right, validation, names)

    def draw_calibration(left: Axes, right: Axes) -> None:
        zscores = validation.zscore[np.isfinite(validation.zscore)]
        draw_histogram(left, zscores, tr("z-score"), mean=0, standard_deviation=1)
        draw_coverage(right, validation)

    page.figure(
        tr("Points should lie along the diagonal, and z-scores should form an even band."),
        draw_accuracy,
        size=(7.6, 3.6),
        panels=(1, 2),
    )
    if np.isfinite(validation.zscore).any():
        page.figure(
            tr(
                "z-scores should follow the standard normal curve, and intervals should hold what "
                "they promise."
            ),
            draw_calibration,
            size=(7.6, 3.6),
            panels=(1, 2),
        )
    page.figure(
        tr(
            "Errors in space, sized by z-score. Patches of one colour are structure that the "
            "model misses."
        ),
        lambda axes: draw_error_map(axes, validation, names),
        size=(7.2, 5),
    )


def _baselines_section(page: ReportPage, validation: Validation) -> None:
    page.sources.use("idw")
    page.heading(tr("Against simpler methods"))
    predictions_by_method = {
        tr("Kriging"): validation.pred,
        tr("Inverse distance squared"): validation.inverse_distance,
        tr("Local mean"): validation.local_mean,
    }
    errors_by_method = {
        method: validation.errors_of(predictions)
        for method, predictions in predictions_by_method.items()
        if predictions is not None
    }
    page.table(
        [tr("Method"), "ME", "MAE", "RMSE", "R²"],
        [
            [method, errors.me, errors.mae, errors.rmse, errors.r2]
            for method, errors in errors_by_method.items()
        ],
    )
    best_method = min(errors_by_method, key=lambda method: errors_by_method[method].rmse)
    page.text(
        tr(
            "The lowest RMSE belongs to: {method}. Both baselines use the 16 nearest samples.",
            method=best_method.lower(),
        )
    )
