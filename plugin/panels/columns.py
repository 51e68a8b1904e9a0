"""The dialog's three columns, of which a narrow window has only two."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QHBoxLayout, QTabBar, QTabWidget, QWidget

from ...algorithms.framework.text import tr
from ..widgets.controls import fill_column
from ..widgets.screen import ScrollingColumn

# The side columns, in pixels. What they gain in width, the plot loses.
_NARROWEST_SIDE = 290
_TAB_FRAME = 8
# The plots' column must be as wide as so many digits, or the model's column gives way to it. Fewer
# would crowd the variogram's labels, and more would take the model from beside the settings sooner.
_NARROWEST_PLOTS_DIGITS = 56


class Columns(QWidget):
    """The settings over the notes, the plots, and the model.

    Where that would leave the plots too little width, the model becomes a tab of the settings.
    """

    def __init__(
        self, settings: QTabWidget, notes: QWidget, plots: QWidget, model: QWidget
    ) -> None:
        super().__init__()
        self._settings = settings
        self._plots = plots
        self._settings_side = QWidget()
        fill_column(self._settings_side, [settings, notes], stretched=notes)
        self._model_column = ScrollingColumn(model)
        self._model_side = QWidget()
        fill_column(self._model_side, [self._model_column], stretched=self._model_column)
        self._settings_width = max(self._settings_side.minimumSizeHint().width(), _NARROWEST_SIDE)
        self._model_width = max(self._model_column.minimumSizeHint().width(), _NARROWEST_SIDE)
        self._model_side.setFixedWidth(self._model_width)

        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._settings_side)
        layout.addWidget(ScrollingColumn(plots), stretch=1)
        layout.addWidget(self._model_side)

    def arrange(self, unfolded: bool, width: int) -> None:
        """Shows the plots alone or, if `unfolded`, as many columns as suit this width."""
        gaps = 2 * self.layout().spacing()
        plots_width = width - self._settings_width - self._model_width - gaps
        digits_width = _NARROWEST_PLOTS_DIGITS * self.fontMetrics().horizontalAdvance("0")
        titles_width = self._plots.findChild(QTabBar).sizeHint().width()
        is_narrow = plots_width < max(digits_width, titles_width)
        if unfolded:
            self._place_model(as_tab=is_narrow)
        self._settings_side.setVisible(unfolded)
        self._model_side.setVisible(unfolded and not is_narrow)

    def _place_model(self, as_tab: bool) -> None:
        settings = self._settings
        is_tab = settings.indexOf(self._model_column) >= 0
        if as_tab and not is_tab:
            settings.setCurrentIndex(settings.insertTab(0, self._model_column, tr("Model")))
        elif is_tab and not as_tab:
            settings.removeTab(0)
            self._model_side.layout().addWidget(self._model_column)
            self._model_column.show()
        widest = max(self._settings_width, self._model_width + _TAB_FRAME)
        self._settings_side.setFixedWidth(widest if as_tab else self._settings_width)
