"""The test of spatial dependence."""

from __future__ import annotations

from functools import partial

from ...algorithms.figures.evidence import draw_null
from ...algorithms.framework.text import tr
from ...algorithms.reports.dependence import verdict
from ...core.dependence.replicates import MOST_REPLICATES
from ...core.dependence.significance import TEST_KINDS, DependenceTest
from ..study.study import Study
from ..widgets.controls import ChoiceBox, caption, integer_box, push_button, row
from ..widgets.plot import Plot
from .page import TabPage

# The smallest p-value is 1 / (replicates + 1), and each replicate costs a variogram and a fit.
_SUGGESTED_REPLICATES = 999


class DependencePage(TabPage):
    """The tab that runs the test, and plots its statistic against the null distribution."""

    def __init__(self, study: Study) -> None:
        super().__init__(Plot(tr("Spatial dependence")))
        self.study = study
        self.invitation = tr(
            "Is there spatial dependence at all? The test compares the data with replicates "
            "that have none."
        )
        self.kind = ChoiceBox(TEST_KINDS, on_chosen=lambda _: None)
        self.kind.setAccessibleName(tr("Test"))
        self.count = integer_box(low=1, high=MOST_REPLICATES, value=_SUGGESTED_REPLICATES)
        self.run = push_button(tr("Run the test"), self._run_test)
        top_row = row(self.kind, caption(tr("Replicates"), self.count), self.count, self.run)
        top_row.setStretchFactor(self.kind, 1)
        self.column.insertLayout(0, top_row)
        study.changed.connect(self._on_study_changed)

    def _run_test(self) -> None:
        self.study.test_dependence(self.kind.key, self.count.value())

    def _on_study_changed(self, topic: str) -> None:
        self.run.setEnabled(self.study.products.get("variograms") is not None)
        if topic != "dependence":
            return
        test: DependenceTest | None = self.study.products.get("dependence")
        if test is None:
            self.plot.show_figure(None)
            self.advice.setText("")
        else:
            self.plot.show_figure(partial(draw_null, test=test))
            self.advice.setText(verdict(test))
