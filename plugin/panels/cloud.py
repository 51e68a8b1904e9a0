"""The variogram cloud, in which pairs can be selected."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...algorithms.figures.canvas import Names
from ...algorithms.figures.variograms import draw_cloud
from ...algorithms.framework.text import tr
from ..study.layers import Layers
from ..widgets.brush_plot import BrushPlot
from .page import Page


def brushing_advice() -> str:
    return tr("Click a point or drag a box to select its features on the map. Shift adds.")


class CloudPage(Page):
    plot: BrushPlot

    def __init__(self, layers: Layers) -> None:
        super().__init__(BrushPlot(tr("Cloud")), brushing_advice())
        self.layers, self.study = layers, layers.study
        self.study.changed.connect(self._sync)
        self.plot.picked.connect(self._select)

    def _sync(self, topic: str) -> None:
        if topic != "cloud":
            return
        cloud, samples = self.study.products.get("cloud"), self.study.samples
        self.advice.setText(brushing_advice())
        if cloud is None or samples is None:
            self.plot.show_figure(None)
            return
        scale = self.study.products.get("variograms")[0].scale
        draw = partial(draw_cloud, cloud=cloud, names=Names.of(samples), scale=scale)
        self.plot.show_points(draw, [(cloud.pairs.distance, cloud.gamma)], cloud.gamma)

    def _select(self, chosen: np.ndarray) -> None:
        cloud, samples = self.study.products.get("cloud"), self.study.samples
        if cloud is not None and samples is not None:
            rows = np.union1d(cloud.pairs.first[chosen], cloud.pairs.second[chosen])
            count = self.layers.select(samples, rows)
            self.advice.setText(
                tr("Pairs: {pairs}. Features selected: {count}.", pairs=len(chosen), count=count)
            )
