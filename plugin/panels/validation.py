"""The leave-one-out plots, in which samples can be selected."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...algorithms.figures.canvas import Names
from ...algorithms.figures.evidence import (
    draw_errors_against_predicted,
    draw_observed_against_predicted,
)
from ...algorithms.framework.text import tr
from ..study.layers import Layers
from ..widgets.brush_plot import BrushPlot
from .cloud import brushing_advice
from .page import TabPage


class ValidationPage(TabPage):
    plot: BrushPlot

    def __init__(self, layers: Layers) -> None:
        super().__init__(BrushPlot(tr("Leave-one-out validation"), 2), brushing_advice())
        self.layers, self.study = layers, layers.study
        self.study.changed.connect(self._sync)
        self.plot.picked.connect(self._select)

    def _sync(self, topic: str) -> None:
        if topic != "evidence":
            return
        evidence = self.study.products.get("evidence")
        self.advice.setText(brushing_advice())
        if evidence is None:
            self.plot.show_figure(None)
            return
        made = evidence.validation

        def draw(left: Any, right: Any) -> None:
            draw_observed_against_predicted(left, made, Names.of(made.samples))
            draw_errors_against_predicted(right, made, Names.of(made.samples))

        pred, zscore = made.pred, made.zscore
        self.plot.show_points(draw, [(pred, made.observed), (pred, zscore)], np.abs(zscore))

    def _select(self, chosen: np.ndarray) -> None:
        evidence = self.study.products.get("evidence")
        if evidence is not None:
            count = self.layers.select(evidence.validation.samples, chosen)
            self.advice.setText(tr("Features selected: {count}.", count=count))
