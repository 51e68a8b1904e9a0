"""The report of pepita:dependence."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...core.dependence.indexes import Indexes
from ...core.dependence.replicates import Envelope
from ...core.dependence.significance import TEST_KINDS, DependenceTest, no_class_note
from ...core.model.model import Model
from ...core.samples.samples import Samples
from ...core.variogram.empirical import Variogram
from ..figures.canvas import RED, Names
from ..figures.evidence import (
    draw_null,
)
from ..figures.variograms import draw_dependence_area, draw_envelope, draw_variograms
from ..framework.text import p_statement, render, tr
from .page import ReportPage, TableCell
from .sections import nugget_sentence, reach_sentence

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def verdict(test: DependenceTest) -> str:
    """The outcome of the test of spatial dependence, in words."""
    if test.found:
        return tr("There is spatial dependence ({p}).", p=p_statement(test.p_value))
    return tr(
        "There is no evidence of spatial dependence ({p}). It may still exist at distances "
        "shorter than the sampling.",
        p=p_statement(test.p_value),
    )


def dependence_report(
    page: ReportPage,
    samples: Samples,
    test: DependenceTest,
    model: Model,
    indexes: Sequence[Indexes],
    model_envelope: Envelope | None,
) -> None:
    """Says whether there is spatial dependence, how strong it is, and if the model is plausible.

    `indexes` has an entry for each axis of the model, the major one first.
    """
    names = Names.of(samples)
    _answer(page, samples, test, model, indexes)
    _test_section(page, names, test)
    _strength_section(page, names, model, indexes, has_dependence=test.found)
    if model_envelope is not None:
        _plausibility_section(page, names, test.variogram, model, model_envelope)


def _answer(
    page: ReportPage,
    samples: Samples,
    test: DependenceTest,
    model: Model,
    indexes: Sequence[Indexes],
) -> None:
    if not test.found:
        # This verdict is two sentences.
        page.answer(verdict(test), tr("A map would show little more than the mean."))
        return
    strength = ""
    if indexes and model.psill and indexes[0].ide3_class:
        strength = tr(
            "By the index IDE3, which is {percent}%, the dependence is {strength}.",
            strength=tr(indexes[0].ide3_class),
            percent=round(indexes[0].ide3, 1),
        )
    elif indexes and model.psill:
        strength = nugget_sentence(model)
    page.answer(verdict(test), reach_sentence(model, samples), strength)


def _area_label(names: Names) -> str:
    """The area of dependence lies under a variogram, so it is a sill times a distance."""
    return tr("Area of dependence, ADE (sill × {unit})", unit=names.length_unit)


def _test_section(page: ReportPage, names: Names, test: DependenceTest) -> None:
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
        lambda axes: draw_null(axes, test, _area_label(names)),
        size=(7.2, 3.4),
    )

    def draw_variogram(axes: Axes) -> None:
        draw_variograms(axes, [test.variogram], names)
        draw_envelope(axes, test.envelope, tr("95% of the replicates"))

    page.figure(
        tr("The envelope without dependence. Marks below it at short lags show dependence."),
        draw_variogram,
    )


def _strength_section(
    page: ReportPage, names: Names, model: Model, indexes: Sequence[Indexes], has_dependence: bool
) -> None:
    page.sources.use("rd", "ide1", "ade", "ide3", "integral")
    page.heading(tr("How strong is it?"))
    page.text(tr("Model: {model}.", model=model.describe()))
    if not has_dependence:
        page.text(render(no_class_note()))
    elif not model.psill:
        page.text(tr("The dependence that the test finds is too weak for the model to measure."))
    if not indexes:
        return

    _indexes_table(page, names, indexes, with_classes=has_dependence)
    major = indexes[0]
    sentences = [
        tr(
            "IDE3 is the recommended index: it weighs the range and the model's shape as well as "
            "the nugget."
        )
    ]
    if has_dependence and not major.ide3_class:
        sentences.append(
            tr(
                "Its classes exist only for one spherical, exponential or Gaussian structure, with "
                "a range at 95% of the sill (p = 3) that is set against half the largest distance "
                "(q = 0.5)."
            )
        )
    page.text(*sentences)
    if major.range:
        page.figure(
            tr("The area of spatial dependence, along the major axis."),
            lambda axes: draw_dependence_area(axes, model, major.range, major.azimuth, names),
        )


def _indexes_table(
    page: ReportPage, names: Names, indexes: Sequence[Indexes], with_classes: bool
) -> None:
    """Gives each index a row, and each axis of the model a column.

    `core/dependence/indexes.py` defines them. Most start from the area between the model and
    its sill.
    """
    labels_by_attribute = {
        "range": names.with_unit(tr("Range")),
        "model_factor": tr("Model factor (FM)"),
        "ade": _area_label(names),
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

    header = [tr("Index")]
    for axis in indexes:
        if axis.azimuth is None:
            header.append(tr("Value"))
        else:
            header.append(tr("Azimuth {value}°", value=round(axis.azimuth)))

    rows = []
    for attribute, label in labels_by_attribute.items():
        if attribute.endswith("_class") and not with_classes:
            continue
        row: list[TableCell] = [label]
        for axis in indexes:
            value = getattr(axis, attribute)
            row.append(tr(value) if isinstance(value, str) else value)
        rows.append(row)
    page.table(header, rows)


def _plausibility_section(
    page: ReportPage, names: Names, variogram: Variogram, model: Model, envelope: Envelope
) -> None:
    """Sets the experimental variogram against those of fields simulated from the model."""
    page.heading(tr("Is the model plausible?"))
    is_outside = (variogram.gamma < envelope.lower) | (variogram.gamma > envelope.upper)
    page.text(
        tr(
            "Lags outside the envelope of fields simulated from the model: {count} of {total}. "
            "A good model leaves few outside.",
            count=int(is_outside.sum()),
            total=len(variogram.gamma),
        )
    )

    def draw(axes: Axes) -> None:
        draw_variograms(axes, [variogram], names, model)
        draw_envelope(axes, envelope, tr("95% of the replicates"), colour=RED)

    page.figure(tr("The envelope of the model."), draw)
