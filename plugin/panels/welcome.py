"""What the dialog shows while the project has no points."""

from __future__ import annotations

from typing import Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QVBoxLayout, QWidget

from ...algorithms.framework.listing import plugin_icon
from ...algorithms.framework.text import tr
from ..widgets.controls import STRETCH, paragraph, push_button, row


class WelcomePanel(QWidget):
    """Offers two ways to get points: from a spreadsheet, or the sample data."""

    def __init__(
        self, use_sample: Callable[[], None], open_spreadsheet: Callable[[], None]
    ) -> None:
        super().__init__()
        icon = QLabel()
        icon.setPixmap(plugin_icon().pixmap(72, 72))
        title = paragraph(tr("This project has no point layer."))
        title.setStyleSheet("font-weight: bold")
        text = paragraph(tr("Add your own samples, or try Pepita on zinc in a Dutch flood plain."))
        self.sample = push_button(tr("Load the sample data"), use_sample)
        spreadsheet = push_button(tr("Open a spreadsheet…"), open_spreadsheet)

        column = QVBoxLayout(self)
        column.setSpacing(12)
        column.addStretch()
        for label in (icon, title, text):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            column.addWidget(label)
        column.addLayout(row(STRETCH, spreadsheet, self.sample, STRETCH))
        column.addStretch()
