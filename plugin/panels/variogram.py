"""The variogram's tab, which says whether the map is an average or the curve alone."""

from __future__ import annotations

from ...algorithms.framework.text import tr
from ..study.editor import Editor
from .page import TabPage
from .variogram_plot import VariogramPlot


class VariogramPage(TabPage):
    """The first tab: the experimental variograms, with the model to drag."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(VariogramPlot(editor))
        self.study = editor.study
        self.study.changed.connect(self._on_study_changed)

    def _on_study_changed(self, topic: str) -> None:
        # A text of another length could move the plot under the mouse.
        if topic != "model" or self.study.dragging:
            return
        model = self.study.model
        if model is not None and model.members:
            text = tr("The map averages the models in the band. Drag a ring to use your own curve.")
        else:
            text = tr(
                "The map uses this curve alone. Drag the rings or the dashed lines to change it."
            )
        self.advice.setText(text)
