"""The reports of dependence and validate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.dependence.indexes import Indexes
from ...core.dependence.replicates import Envelope
from ...core.dependence.significance import TEST_KINDS, DependenceTest, no_class
from ...core.model.model import Model
from ...core.validation.scores import Validation
from ..figures import evidence as plots
from ..figures.canvas import RED, Names
from ..figures.samples import draw_histogram
from ..figures.variograms import draw_dependence_area, draw_envelope, draw_variograms
from ..framework.text import p_statement, render, tr
from .page import ReportPage
from .sections import scores_section


def verdict(test: DependenceTest) -> str:
    if test.found:
        return tr("There is spatial dependence ({p}).", p=p_statement(test.p_value))
    return tr(
        "There is no evidence of spatial dependence ({p}). It may still exist at distances "
        "shorter than the sampling.",
        p=p_statement(test.p_value),
    )


def dependence_report(
    page: ReportPage,
    names: Names,
    test: DependenceTest,
    model: Model,
    indexes: Sequence[Indexes],
    simulated: Envelope | None,
) -> None:
    page.sources.use("dependence", "envelope", test.variogram.estimator)
    page.heading(tr("Is there spatial dependence?"))
    page.text(
        verdict(test),
        tr(
            "{kind}, with {count} replicates. The statistic is the area of dependence of a "
            "least-squares fit, made in the same way for the data ({statistic}) and for each "
            "replicate, with the range bounded by the largest lag.",
            kind=tr(TEST_KINDS[test.kind]),
            count=len(test.null),
            statistic=test.statistic,
        ),
    )
    page.figure(
        tr("The statistic against its distribution without dependence."),
        lambda axes: plots.draw_null(axes, test),
        (7.2, 3.4),
    )

    def enveloped(axes: Any, envelope: Envelope, curve: Model | None, *colour: str) -> None:
        draw_variograms(axes, [test.variogram], names, curve)
        draw_envelope(axes, envelope, tr("95% of the replicates"), *colour)

    page.figure(
        tr("The envelope without dependence. Marks below it at short lags show dependence."),
        lambda axes: enveloped(axes, test.envelope, None),
    )
    page.sources.use("rd", "ide1", "ade", "ide3", "integral")
    page.heading(tr("How strong is it?"))
    page.text(tr("Model: {model}.", model=model.describe()))
    if not test.found:
        page.text(render(no_class()))
    elif not model.psill:
        page.text(tr("The dependence that the test finds is too weak for the model to measure."))
    if indexes:
        _indexes(page, names, model, indexes, test.found)
    if simulated is not None:
        page.heading(tr("Is the model plausible?"))
        gamma = test.variogram.gamma
        outside = int(((gamma < simulated.lower) | (gamma > simulated.upper)).sum())
        page.text(
            tr(
                "Lags outside the envelope of fields simulated from the model: {count} of {total}. "
                "A good model leaves few outside.",
                count=outside,
                total=len(gamma),
            )
        )
        page.figure(
            tr("The envelope of the model."), lambda axes: enveloped(axes, simulated, model, RED)
        )


def _indexes(
    page: ReportPage, names: Names, model: Model, indexes: Sequence[Indexes], classed: bool
) -> None:
    rows = {
        "range": names.with_unit(tr("Range")),
        "model_factor": tr("Model factor (FM)"),
        "ade": tr("Area of dependence (ADE)"),
        "rd": tr("RD, Cambardella's nugget ratio (%)"),
        "rd_class": tr("Dependence by RD"),
        "ide1": tr("IDE1, Biondi's structured share (%)"),
        "ide2": "IDE2 (%)",
        "ide3": tr("IDE3, Seidel and Oliveira's index (%)"),
        "ide3_class": tr("Dependence by IDE3"),
        "corrected_range": names.with_unit(tr("Corrected range")),
        "integral_scale": names.with_unit(tr("Integral scale, along a line")),
        "areal_scale": names.with_unit(tr("Integral scale, over the plane")),
    }

    def cell(value: Any) -> Any:
        return tr(value) if isinstance(value, str) else value

    header = [
        tr("Value") if i.azimuth is None else tr("Azimuth {value}°", value=round(i.azimuth))
        for i in indexes
    ]
    page.table(
        [tr("Index"), *header],
        [
            [text, *(cell(getattr(i, key)) for i in indexes)]
            for key, text in rows.items()
            if classed or not key.endswith("_class")
        ],
    )
    first = indexes[0]
    page.text(
        tr(
            "IDE3 is the recommended index: it weighs the range and the model's shape as well as "
            "the nugget."
        ),
        ""
        if first.ide3_class or not classed
        else tr(
            "Its classes exist only for one spherical, exponential or Gaussian structure, with p "
            "= 3 and q = 0.5."
        ),
    )
    if first.range:
        page.figure(
            tr("The area of spatial dependence, along the major axis."),
            lambda axes: draw_dependence_area(axes, model, first.range, first.azimuth, names),
        )


def validation_report(
    page: ReportPage, names: Names, validation: Validation, model: Model, scheme: str
) -> None:
    page.sources.use("kriging")
    page.heading(tr("How wrong is the map?"))
    page.text(
        tr("{name}: {text}", name=scheme, text=render(model.describe())) + ".",
        tr(
            "An error is observed less predicted; its z-score divides it by the kriging standard "
            "deviation."
        ),
    )
    scores_section(page, validation.scores)
    _baselines(page, validation)
    page.heading(tr("Diagnostics"))

    def fit(left: Any, right: Any) -> None:
        plots.draw_observed_against_predicted(left, validation, names)
        plots.draw_errors_against_predicted(right, validation, names)

    def calibration(left: Any, right: Any) -> None:
        draw_histogram(left, validation.zscore[np.isfinite(validation.zscore)], tr("z-score"), 0, 1)
        plots.draw_coverage(right, validation)

    page.figure(
        tr("Points should lie along the diagonal, and z-scores should form an even band."),
        fit,
        (7.6, 3.6),
        (1, 2),
    )
    if np.isfinite(validation.zscore).any():
        page.figure(
            tr(
                "z-scores should follow the standard normal curve, and intervals should hold what "
                "they promise."
            ),
            calibration,
            (7.6, 3.6),
            (1, 2),
        )
    page.figure(
        tr(
            "Errors in space, sized by z-score. Patches of one colour are structure that the "
            "model misses."
        ),
        lambda axes: plots.draw_error_map(axes, validation, names),
        (7.2, 5),
    )


def _baselines(page: ReportPage, validation: Validation) -> None:
    page.sources.use("idw")
    page.heading(tr("Against simpler methods"))
    methods = {
        tr("Kriging"): validation.pred,
        tr("Inverse distance squared"): validation.inverse_distance,
        tr("Local mean"): validation.local_mean,
    }
    errors = {
        name: validation.errors_of(made) for name, made in methods.items() if made is not None
    }
    page.table(
        [tr("Method"), "ME", "MAE", "RMSE", "R²"],
        [[name, *vars(e).values()] for name, e in errors.items()],
    )
    page.text(
        tr(
            "The lowest RMSE belongs to: {method}. Both baselines use the 16 nearest samples.",
            method=min(errors, key=lambda name: errors[name].rmse).lower(),
        )
    )
