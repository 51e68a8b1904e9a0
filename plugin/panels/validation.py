"""The leave-one-out plots, in which samples can be selected."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...algorithms.figures.canvas import Names
from ...algorithms.figures.evidence import (
    draw_observed_against_predicted,
    draw_z_scores_against_predicted,
)
from ...algorithms.framework.text import tr
from ..study.evidence import Evidence
from ..study.layers import Layers
from ..widgets.brush_plot import BrushPlot
from .cloud import brushing_advice
from .page import TabPage

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ValidationPage(TabPage):
    """The tab that plots the observed values, and the z-scores, against the predictions."""

    plot: BrushPlot

    def __init__(self, layers: Layers) -> None:
        super().__init__(BrushPlot(tr("Leave-one-out validation"), axes_count=2), brushing_advice())
        self.layers = layers
        self.study = layers.study
        self.study.changed.connect(self._on_study_changed)
        self.plot.picked.connect(self._select_samples)

    def _on_study_changed(self, topic: str) -> None:
        if topic != "evidence":
            return
        evidence: Evidence | None = self.study.products.get("evidence")
        self.advice.setText(brushing_advice())
        if evidence is None:
            self.plot.show_figure(None)
            return
        validation = evidence.validation

        def draw(left_axes: Axes, right_axes: Axes) -> None:
            names = Names.of(validation.samples)
            draw_observed_against_predicted(left_axes, validation, names)
            draw_z_scores_against_predicted(right_axes, validation, names)

        z_scores = validation.zscore
        points = [(validation.pred, validation.observed), (validation.pred, z_scores)]
        self.plot.show_points(draw, points, priorities=np.abs(z_scores))

    def _select_samples(self, rows: np.ndarray) -> None:
        evidence: Evidence | None = self.study.products.get("evidence")
        if evidence is not None:
            count = self.layers.select_samples(evidence.validation.samples, rows)
            self.advice.setText(tr("Features selected: {count}.", count=count))
