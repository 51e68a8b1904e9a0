"""The variogram cloud, in which pairs can be selected."""

from __future__ import annotations

from functools import partial

import numpy as np
from qgis.PyQt.QtWidgets import QCheckBox

from ...algorithms.figures.canvas import Names
from ...algorithms.figures.variograms import draw_cloud
from ...algorithms.framework.text import tr
from ..study.layers import Layers
from ..widgets.brush_plot import BrushPlot
from ..widgets.controls import row
from .page import TabPage


def brushing_advice() -> str:
    return tr("Click a point or drag a box to select its features on the map. Shift adds.")


class CloudPage(TabPage):
    plot: BrushPlot

    def __init__(self, layers: Layers) -> None:
        super().__init__(BrushPlot(tr("Cloud")), brushing_advice())
        self.layers, self.study = layers, layers.study
        self.robust = QCheckBox(tr("Robust"))
        self.robust.setToolTip(
            tr(
                "The robust cloud: square roots of the differences, which a few outliers cannot "
                "flatten."
            )
        )
        line = row(self.advice, self.robust)
        line.setStretch(0, 1)
        self.column.addLayout(line)
        self.robust.clicked.connect(self._set_robust)
        self.study.changed.connect(self._sync)
        self.plot.picked.connect(self._select)

    def _set_robust(self, on: bool) -> None:
        self.study.set_options(robust=on)
        self._sync("cloud")

    def _sync(self, topic: str) -> None:
        if topic != "cloud":
            return
        cloud, samples = self.study.products.get("cloud"), self.study.samples
        self.advice.setText(brushing_advice())
        if cloud is None or samples is None:
            self.plot.show_figure(None)
            return
        transform = self.study.products.get("variograms")[0].transform
        robust = self.study.options.robust
        draw = partial(
            draw_cloud, cloud=cloud, names=Names.of(samples), transform=transform, robust=robust
        )
        heights = cloud.root if robust else cloud.gamma
        self.plot.show_points(draw, [(cloud.pairs.distance, heights)], heights)

    def _select(self, chosen: np.ndarray) -> None:
        cloud, samples = self.study.products.get("cloud"), self.study.samples
        if cloud is not None and samples is not None:
            rows = np.union1d(cloud.pairs.first[chosen], cloud.pairs.second[chosen])
            count = self.layers.select(samples, rows)
            self.advice.setText(
                tr("Pairs: {pairs}. Features selected: {count}.", pairs=len(chosen), count=count)
            )
