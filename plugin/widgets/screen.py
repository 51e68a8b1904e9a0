"""Keeps windows, and what they hold, within a small screen."""

from __future__ import annotations

from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import QFrame, QScrollArea, QStyle, QWidget


def room_on_screen(window: QWidget) -> QSize:
    """The largest size that leaves the window's title bar and the system's task bar in view."""
    frame = window.frameSize() - window.size()
    # A window has no frame until it is on show.
    title_bar = window.style().pixelMetric(QStyle.PixelMetric.PM_TitleBarHeight)
    return window.screen().availableSize() - frame.expandedTo(QSize(0, title_bar))


def resize_within_screen(window: QWidget, size: QSize) -> None:
    """Resizes a window as far as its screen allows, and moves it back if it then sticks out."""
    window.resize(size.boundedTo(room_on_screen(window)))
    if not window.isVisible():
        # Qt places it when it is shown.
        return
    screen = window.screen().availableGeometry()
    frame = window.frameGeometry()
    frame.moveRight(min(frame.right(), screen.right()))
    frame.moveBottom(min(frame.bottom(), screen.bottom()))
    window.move(max(frame.left(), screen.left()), max(frame.top(), screen.top()))


class ScrollingColumn(QScrollArea):
    """Shows a widget whole where there is room, and scrolls it up and down where there is not."""

    def __init__(self, content: QWidget) -> None:
        super().__init__()
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        # What it stands on, such as a tab's page, shows through.
        content.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)

    def sizeHint(self) -> QSize:
        return self.widget().sizeHint()

    def minimumSizeHint(self) -> QSize:
        width = self.widget().minimumSizeHint().width()
        scroll_bar_width = self.verticalScrollBar().sizeHint().width()
        return QSize(width + scroll_bar_width, super().minimumSizeHint().height())
