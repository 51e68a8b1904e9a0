"""The variogram dialog: it only lays the panels out and joins them to one study.

data: layer, field, mask, trend, transform
settings | tabs with the plots | model
notes    | scores, candidates  | preview
messages
buttons
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QGroupBox,
    QLayout,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from ..algorithms.display.latest import POINTS, latest
from ..algorithms.framework.listing import plugin_icon
from ..algorithms.framework.text import tr
from ..core.progress import limit_threads
from .panels.actions import ActionsPanel
from .panels.candidates import CandidatesPanel
from .panels.cloud import CloudPage
from .panels.columns import Columns
from .panels.data import DataPanel
from .panels.dependence import DependencePage
from .panels.gain import GainLine
from .panels.lags import LagsPanel
from .panels.mapping import MapPanel
from .panels.messages import MessagesPanel
from .panels.model import ModelPanel
from .panels.notes import NotesPanel
from .panels.options import OptionsPanel
from .panels.page import TabPage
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
from .widgets.controls import fill_column
from .widgets.screen import ScrollingColumn, resize_within_screen, room_on_screen

if TYPE_CHECKING:
    from qgis.gui import QgisInterface
    from qgis.PyQt.QtGui import QHideEvent, QResizeEvent, QShowEvent

# Leaves room for a title bar and a task bar on a screen of 1366 x 768.
_UNFOLDED_SIZE = QSize(1280, 680)
_FIRST_SCREEN_SIZE = QSize(820, 560)
_USUAL_DPI = 96
_MARGIN = 8


class VariogramDialog(QDialog):
    """The plugin's main window. It is not modal, and works only while it is on show."""

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(iface.mainWindow())
        self.setWindowTitle(tr("Pepita: variogram and kriging"))
        self.setWindowIcon(plugin_icon())
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        limit_threads(QgsApplication.maxThreads())

        self.study = Study(self)
        self.editor = Editor(self.study)
        self.layers = Layers(self.study, iface.activeLayer)
        self.kriging = AlgorithmRunner(self.layers)
        self._last_offered_points = latest(POINTS)
        """The toolbox's latest layer of points that the dialog has already taken notice of."""

        self._make_panels(iface)
        self._lay_out()
        self.layers.changed.connect(self._show_welcome_or_study)
        self.study.tasks.polled.connect(self._explain_empty_plots)
        self._choose_first_layer()

        # These change nothing, but announce every topic, so that each panel shows the first state.
        self.study.set_view()
        self.study.set_options()
        self.study.clear(keep_model=True)

    @property
    def idle(self) -> bool:
        """Whether all that was asked for is on show."""
        plots_are_drawn = all(page.plot.idle for page in self.pages.values())
        return self.study.idle and self.layers.idle and plots_are_drawn and not self.kriging.running

    def use_sample(self) -> None:
        """Loads the Meuse data, and starts on its zinc."""
        points, area = load_sample()
        self.layers.choose(points, "zinc")
        self.layers.set_mask(area)
        self.study.set_mean(MeanChoices())

    def open_spreadsheet(self) -> None:
        """Asks for a spreadsheet, whose points are then studied."""
        self.spreadsheet = SpreadsheetDialog(self)
        self.spreadsheet.imported.connect(self.layers.choose)
        self.spreadsheet.open()

    def release(self) -> None:
        """Stops all work and lets go of the project, for unloading."""
        self.close()
        self.kriging.release()
        self.layers.release()
        self.study.tasks.shut_down()
        self.deleteLater()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        # A spontaneous event comes from the window system, as when a minimised window is restored.
        if event.spontaneous():
            return
        # A layer that was cleaned or imported meanwhile is the next thing to map.
        points = latest(POINTS)
        if points is not None and points is not self._last_offered_points:
            self._last_offered_points = points
            self.layers.choose(QgsProject.instance().mapLayer(points.layer), points.field)
        self.layers.wake()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():
            self.layers.sleep()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange(self.width())

    def _make_panels(self, iface: QgisInterface) -> None:
        """Makes the panels, in the order in which they are to hear of the study's changes."""
        study = self.study
        editor = self.editor
        layers = self.layers
        self.messages = MessagesPanel(layers, self.kriging, iface)
        self.data = DataPanel(layers, self.open_spreadsheet)
        self.lags = LagsPanel(study)
        self.mapping = MapPanel(layers)
        self.notes = NotesPanel(study)
        self.options = OptionsPanel(layers, self.kriging)
        self.settings = QTabWidget()
        self.model = ModelPanel(editor)
        self.preview = Preview(study)
        self.scores = ScoresPanel(study)
        self.candidates = CandidatesPanel(editor)
        self.gain = GainLine(study)
        self.welcome = WelcomePanel(self.use_sample, self.open_spreadsheet)
        self.unfolder = Unfolder(study)

        self.tabs = QTabWidget()
        self.pages: dict[str, TabPage] = {}
        """The tabs' pages, each by the name of the study's product that it shows."""
        self._add_page("variograms", tr("Variogram"), VariogramPage(editor))
        self._add_page("cloud", tr("Cloud"), CloudPage(layers))
        self._add_page("surface", tr("Variogram map"), SurfacePage(editor))
        self._add_page("evidence", tr("Validation"), ValidationPage(layers))
        self._add_page("dependence", tr("Dependence"), DependencePage(study))
        page_names = list(self.pages)
        self.tabs.currentChanged.connect(lambda index: study.set_options(page=page_names[index]))

        self.buttons = ActionsPanel(
            editor,
            layers,
            self.kriging,
            current_plot=lambda: self.tabs.currentWidget().plot,
            print_maps=partial(open_layout, iface),
            unfolder=self.unfolder,
        )

    def _add_page(self, product_name: str, title: str, page: TabPage) -> None:
        self.pages[product_name] = page
        self.tabs.addTab(page, title)

    def _lay_out(self) -> None:
        preview_group = QGroupBox(tr("Preview"))
        fill_column(preview_group, [self.preview], stretched=self.preview, margin=6)
        model_and_preview = QWidget()
        fill_column(model_and_preview, [self.model, preview_group], stretched=preview_group)
        self.settings.addTab(ScrollingColumn(self.lags), tr("Lags"))
        self.settings.addTab(ScrollingColumn(self.mapping), tr("Map"))
        self.settings.addTab(ScrollingColumn(self.options), tr("Options"))
        self._body = Columns(self.settings, self.notes, self._middle_column(), model_and_preview)

        self._welcome_or_body = QStackedWidget()
        self._welcome_or_body.addWidget(self.welcome)
        self._welcome_or_body.addWidget(self._body)
        # The message bar is at the bottom, so that it moves no control under the pointer.
        rows = [self.data, self._welcome_or_body, self.messages, self.buttons]
        fill_column(self, rows, stretched=self._welcome_or_body, margin=_MARGIN)

        self.unfolder.changed.connect(self._on_folding_changed)
        self.unfolder.set_foldable(
            [
                self.tabs.tabBar(),
                self.scores,
                self.candidates,
                self.data.foldable,
                *self.buttons.foldable,
            ]
        )

    def _middle_column(self) -> QSplitter:
        """The plots and their scores, over the candidates, with a divider that can be dragged."""
        plots_and_scores = QWidget()
        rows = [self.tabs, self.scores, self.gain, self.unfolder.summary]
        fill_column(plots_and_scores, rows, stretched=self.tabs)
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.setChildrenCollapsible(False)
        splitter.addWidget(plots_and_scores)
        splitter.addWidget(self.candidates)
        splitter.setSizes([480, 115])
        return splitter

    def _choose_first_layer(self) -> None:
        self.layers.choose_likely_layer()

        # If that layer has just come from the toolbox, so does the field.
        layer = self.layers.layer
        points = self._last_offered_points
        if points is not None and layer is not None and points.layer == layer.id():
            self.layers.choose(layer, points.field)

    def _show_welcome_or_study(self) -> None:
        has_layer = self.layers.layer is not None
        self._welcome_or_body.setCurrentWidget(self._body if has_layer else self.welcome)

    def _explain_empty_plots(self) -> None:
        errors = self.study.products.errors
        busy = bool(self.study.tasks.active)
        for product_name, page in self.pages.items():
            page.explain_if_empty(errors.get(product_name) or errors.get("variograms"), busy)

    def _on_folding_changed(self, unfolded: bool) -> None:
        self.data.show_unfolded(unfolded)
        if not unfolded:
            self.tabs.setCurrentWidget(self.pages["variograms"])
        if not self.isMaximized():
            size = _UNFOLDED_SIZE if unfolded else _FIRST_SCREEN_SIZE
            # Larger letters need a larger window.
            size = size * max(self.logicalDpiX() / _USUAL_DPI, 1)
            # The layouts must lower their minimum sizes first, the inner ones before the outer, or
            # the window could not shrink.
            self._arrange(min(size.width(), room_on_screen(self).width()))
            for layout in reversed(self.findChildren(QLayout)):
                layout.activate()
            resize_within_screen(self, size)
        self._arrange(self.width())

    def _arrange(self, window_width: int) -> None:
        """Fits the columns and the buttons to a window of this width."""
        width = window_width - 2 * _MARGIN
        self._body.arrange(self.unfolder.unfolded, width)
        self.buttons.arrange(width)
