"""What reports say of the local variance, and of the coverage on calm and on rough ground."""

from __future__ import annotations

from ...core.geometry.layout import DEPTH, SPACE
from ...core.kriging.predictor import Predictor
from ...core.model.model import Model
from ...core.model.variance_window import VarianceWindow
from ...core.validation.roughness import coverage_by_ground
from ...core.validation.scores import Validation
from ..framework.text import tr
from .page import ReportPage, TableCell


def local_variance_sentences(model: Model) -> list[str]:
    """Says what scales the model's variance. A model with the classical variance needs no words."""
    if not model.local_variance:
        return []
    sentence = tr(
        "The variance is local: each kriging error is scaled by the leave-one-out errors of "
        "{windows}. The prediction is that of the model alone.",
        windows=[_window_in_words(window) for window in model.local_variance],
    )
    return [sentence]


def _window_in_words(window: VarianceWindow) -> str:
    if window.of == SPACE:
        return tr("the {count} nearest places", count=int(window.size))
    return tr("the same depths") if window.of == DEPTH else tr("the same dates")


def ground_section(page: ReportPage, predictor: Predictor, validation: Validation) -> None:
    """Gives the coverage of the 95% intervals on calm and on rough ground."""
    coverages = coverage_by_ground(predictor, validation)
    if not coverages:
        return
    is_local = validation.prediction.local_excess is not None
    header = [tr("Ground"), tr("Samples"), tr("Inside the 95% interval (%)")]
    if is_local:
        header += [tr("Without the local variance (%)"), tr("Width over the classical one")]
    labels = [tr("The calmest fifth"), tr("The middle"), tr("The roughest fifth")]
    rows = []
    for label, ground in zip(labels, coverages):
        row: list[TableCell] = [label, ground.samples, round(100 * ground.coverage)]
        if is_local:
            row += [round(100 * ground.classical_coverage), round(ground.width, 2)]
        rows.append(row)
    page.heading(tr("Calm and rough ground"))
    page.text(
        tr(
            "Ground is rough where the other samples nearby are hard to predict. Honest intervals "
            "hold about 95% of the samples on every kind."
        )
    )
    page.table(header, rows)
