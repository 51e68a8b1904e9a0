"""The variogram dialog: it only lays the panels out and joins them to one study."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFrame,
    QGroupBox,
    QHBoxLayout,
    QScrollArea,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.display.latest import POINTS, latest
from ..algorithms.framework.base import plugin_icon
from ..algorithms.framework.text import tr
from ..core.progress import limit_threads
from .panels.actions import ActionsPanel
from .panels.candidates import CandidatesPanel
from .panels.cloud import CloudPage
from .panels.data import DataPanel
from .panels.dependence import DependencePage
from .panels.gain import GainLine
from .panels.lags import LagsPanel
from .panels.mapping import MapPanel
from .panels.messages import MessagesPanel
from .panels.model import ModelPanel
from .panels.notes import NotesPanel
from .panels.options import OptionsPanel
from .panels.preview import Preview
from .panels.scores import ScoresPanel
from .panels.surface import SurfacePage
from .panels.unfolding import Unfolder
from .panels.validation import ValidationPage
from .panels.variogram import VariogramPage
from .panels.welcome import WelcomePanel
from .printing.action import open_layout
from .sample import load_sample
from .spreadsheet import SpreadsheetDialog
from .study.editor import Editor
from .study.kriging import AlgorithmRunner
from .study.layers import Layers
from .study.state import MeanChoices
from .study.study import Study

# Leaves room for a title bar and a task bar on a screen of 1366 x 768.
SIZE, _FIRST_SIZE = QSize(1280, 680), QSize(820, 560)


class VariogramDialog(QDialog):
    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        self.setWindowTitle(tr("Pepita: variogram and kriging"))
        self.setWindowIcon(plugin_icon())
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        limit_threads(QgsApplication.maxThreads())
        self.study = study = Study(self)
        self.editor, self.layers = editor, layers = Editor(study), Layers(study)
        self.kriging = AlgorithmRunner(layers)
        self.messages, self.data = (
            MessagesPanel(layers, self.kriging, iface),
            DataPanel(layers, self.open_spreadsheet),
        )
        self.lags, self.mapping, self.notes = LagsPanel(study), MapPanel(layers), NotesPanel(study)
        self.options, self.settings = OptionsPanel(layers, self.kriging), QTabWidget()
        self.model, self.preview = ModelPanel(editor), Preview(study)
        self.scores, self.candidates = ScoresPanel(study), CandidatesPanel(editor)
        self.gain = GainLine(study)
        self.welcome = WelcomePanel(self.use_sample, self.open_spreadsheet)
        self.unfolder, self._offered = Unfolder(study), latest(POINTS)
        self.pages: dict[str, Any] = {}
        self.tabs = QTabWidget()
        for key, title, page in (
            ("variograms", tr("Variogram"), VariogramPage(editor)),
            ("cloud", tr("Cloud"), CloudPage(layers)),
            ("surface", tr("Variogram map"), SurfacePage(editor)),
            ("evidence", tr("Validation"), ValidationPage(layers)),
            ("dependence", tr("Dependence"), DependencePage(study)),
        ):
            self.pages[key] = page
            self.tabs.addTab(page, title)
        self.tabs.currentChanged.connect(lambda at: study.set_options(page=list(self.pages)[at]))
        self.buttons = ActionsPanel(
            editor,
            layers,
            self.kriging,
            lambda: self.tabs.currentWidget().plot,
            partial(open_layout, iface),
            self.unfolder,
        )
        self._lay_out()
        layers.changed.connect(self._sync)
        study.tasks.polled.connect(self._explain_blanks)
        if iface.activeLayer() in map(self.data.layer.layer, range(self.data.layer.count())):
            self.data.layer.setLayer(iface.activeLayer())
        layers.choose(self.data.layer.currentLayer())
        if self._offered and layers.layer is not None and self._offered.layer == layers.layer.id():
            layers.choose(layers.layer, self._offered.field)
        study.set_view()
        study.set_options()
        study.clear(keep_model=True)

    @property
    def idle(self) -> bool:
        """Whether all that was asked for is on show."""
        parts: list[Any] = [self.study, self.layers, *(p.plot for p in self.pages.values())]
        return all(part.idle for part in parts) and not self.kriging.running

    def use_sample(self) -> None:
        points, area = load_sample()
        self.layers.choose(points, "zinc")
        self.layers.set_mask(area)
        self.study.set_mean(MeanChoices())

    def open_spreadsheet(self) -> None:
        self.spreadsheet = SpreadsheetDialog(self)
        self.spreadsheet.imported.connect(self.layers.choose)
        self.spreadsheet.open()

    def release(self) -> None:
        """Stops all work and lets go of the project, for unloading."""
        self.close()
        self.data.layer.blockSignals(True)
        self.kriging.release()
        self.layers.release()
        self.study.tasks.shut_down()
        self.deleteLater()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        if not event.spontaneous():
            # A layer that was cleaned or imported meanwhile is the next thing to map.
            if (own := latest(POINTS)) is not None and own is not self._offered:
                self._offered = own
                self.layers.choose(QgsProject.instance().mapLayer(own.layer), own.field)
            self.layers.wake()

    def hideEvent(self, event: Any) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self.layers.sleep()

    def _sync(self) -> None:
        self._stack.setCurrentIndex(int(self.layers.layer is not None))

    def _explain_blanks(self) -> None:
        errors, busy = self.study.products.errors, bool(self.study.tasks.active)
        for key, page in self.pages.items():
            page.explain(errors.get(key) or errors.get("variograms"), busy)

    def _lay_out(self) -> None:
        preview = QGroupBox(tr("Preview"))
        _column(self.preview, parent=preview, margin=6)
        self.settings.addTab(self.lags, tr("Lags"))
        self.settings.addTab(self.mapping, tr("Map"))
        self.settings.addTab(self.options, tr("Options"))
        top = _column(self.tabs, self.scores, self.gain, self.unfolder.warning, stretch=0)
        middle = QSplitter(Qt.Orientation.Vertical)
        middle.setChildrenCollapsible(False)
        middle.addWidget(top)
        middle.addWidget(self.candidates)
        middle.setStretchFactor(0, 1)
        middle.setSizes([470, 125])
        body = QWidget()
        columns = QHBoxLayout(body)
        columns.setContentsMargins(0, 0, 0, 0)
        sides = self._side(self.settings, self.notes), self._side(self.model, preview)
        columns.addWidget(sides[0])
        columns.addWidget(middle, 1)
        columns.addWidget(sides[1])
        self._stack = QStackedWidget()
        self._stack.addWidget(self.welcome)
        self._stack.addWidget(body)
        # The message bar is at the bottom, so that it moves no control under the pointer.
        _column(
            self.data, self._stack, self.messages, self.buttons, parent=self, margin=8, stretch=1
        )
        self.unfolder.changed.connect(self._unfolded)
        self.unfolder.take(
            [
                *sides,
                self.tabs.tabBar(),
                self.scores,
                self.candidates,
                self.data.more,
                *self.buttons.folded,
            ]
        )

    def _unfolded(self, unfolded: bool) -> None:
        self.data.show_unfolded(unfolded)
        if not unfolded:
            self.tabs.setCurrentIndex(0)
        if not self.isMaximized():
            self.layout().activate()
            self.resize(
                (SIZE if unfolded else _FIRST_SIZE).boundedTo(self.screen().availableSize())
            )

    def _side(self, *parts: QWidget) -> QScrollArea:
        """It scrolls only with large fonts or on a small screen."""
        area = QScrollArea()
        area.setWidget(_column(*parts))
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        needed = area.widget().minimumSizeHint().width() + 16
        area.setFixedWidth(max(needed, 290))
        return area


def _column(
    *parts: QWidget, parent: QWidget | None = None, margin: int = 0, stretch: int = -1
) -> QWidget:
    """`stretch` is the position of the part that takes the spare room."""
    parent = QWidget() if parent is None else parent
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        layout.addWidget(part, int(part is parts[stretch]))
    return parent
