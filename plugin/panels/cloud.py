"""The variogram cloud, in which pairs can be selected."""

from __future__ import annotations

from functools import partial

import numpy as np
from qgis.PyQt.QtWidgets import QCheckBox

from ...algorithms.figures.canvas import Names
from ...algorithms.figures.variograms import draw_cloud
from ...algorithms.framework.text import tr
from ...core.variogram.views import Cloud
from ..study.layers import Layers
from ..widgets.brush_plot import BrushPlot
from ..widgets.controls import row
from .page import TabPage


def brushing_advice() -> str:
    return tr("Click a point or drag a box to select its features on the map. Shift adds.")


class CloudPage(TabPage):
    """The tab with a point for each pair of samples. Picking one selects both on the map."""

    plot: BrushPlot

    def __init__(self, layers: Layers) -> None:
        super().__init__(BrushPlot(tr("Cloud")), brushing_advice())
        self.layers = layers
        self.study = layers.study
        self.robust = QCheckBox(tr("Robust"))
        self.robust.setToolTip(
            tr(
                "The robust cloud: square roots of the differences, which a few outliers cannot "
                "flatten."
            )
        )
        bottom_row = row(self.advice, self.robust)
        bottom_row.setStretchFactor(self.advice, 1)
        self.column.addLayout(bottom_row)
        self.robust.clicked.connect(self._set_robust)
        self.study.changed.connect(self._on_study_changed)
        self.plot.picked.connect(self._select_pairs)

    def _set_robust(self, robust: bool) -> None:
        self.study.set_options(robust=robust)
        self._show_cloud()

    def _on_study_changed(self, topic: str) -> None:
        if topic == "cloud":
            self._show_cloud()
        elif topic == "options":
            self.robust.setChecked(self.study.options.robust)

    def _show_cloud(self) -> None:
        cloud: Cloud | None = self.study.products.get("cloud")
        samples = self.study.samples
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
        self.plot.show_points(draw, [(cloud.pairs.distance, heights)], priorities=heights)

    def _select_pairs(self, pair_indexes: np.ndarray) -> None:
        cloud: Cloud | None = self.study.products.get("cloud")
        samples = self.study.samples
        if cloud is None or samples is None:
            return
        rows = np.union1d(cloud.pairs.first[pair_indexes], cloud.pairs.second[pair_indexes])
        count = self.layers.select_samples(samples, rows)
        self.advice.setText(
            tr("Pairs: {pairs}. Features selected: {count}.", pairs=len(pair_indexes), count=count)
        )
