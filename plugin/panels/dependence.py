"""The test of spatial dependence."""

from __future__ import annotations

from functools import partial

from ...algorithms.figures.evidence import draw_null
from ...algorithms.framework.text import tr
from ...algorithms.reports.evidence import verdict
from ...core.dependence.replicates import MOST_REPLICATES
from ...core.dependence.significance import TEST_KINDS
from ..study.study import Study
from ..widgets.controls import Choice, button, caption, row, whole_box
from ..widgets.plot import Plot
from .page import TabPage


class DependencePage(TabPage):
    def __init__(self, study: Study) -> None:
        super().__init__(Plot(tr("Spatial dependence")), "")
        self.study = study
        self.invitation = tr(
            "Is there spatial dependence at all? The test compares the data with replicates "
            "that have none."
        )
        self.kind = Choice(TEST_KINDS, lambda _: None)
        self.kind.setAccessibleName(tr("Test"))
        self.count = whole_box(1, MOST_REPLICATES, 999)
        self.run = button(
            tr("Run the test"), lambda: study.test_dependence(self.kind.key, self.count.value())
        )
        controls = row(self.kind, caption(tr("Replicates"), self.count), self.count, self.run)
        controls.setStretch(0, 1)
        self.column.insertLayout(0, controls)
        study.changed.connect(self._sync)

    def _sync(self, topic: str) -> None:
        self.run.setEnabled(self.study.products.get("variograms") is not None)
        if topic == "dependence":
            test = self.study.products.get("dependence")
            self.plot.show_figure(test and partial(draw_null, test=test))
            self.advice.setText(verdict(test) if test else "")
