"""The plugin object that QGIS loads and unloads.

The dialog, the print layouts and the practice files are imported only when they are asked for, so
that QGIS starts quickly, and starts even without the packages that they need.
"""

from __future__ import annotations

import functools
import html
from contextlib import suppress
from typing import TYPE_CHECKING, Callable

from qgis.core import Qgis, QgsApplication
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtWidgets import QAction, QFileDialog, QMenu

from ..algorithms.examples import EXAMPLES, example_model
from ..algorithms.framework.listing import plugin_icon
from ..algorithms.framework.packages import importing
from ..algorithms.framework.text import RESOURCES, install_translator, render, tr
from ..algorithms.framework.threads import keep_pooled_threads
from ..algorithms.provider import Provider
from ..core.messages import PepitaError
from ..core.packages import require
from .help import open_manual
from .sample import load_covariates, load_layer, load_sample
from .study.storage import migrate_on_arrival
from .study.toolbox import open_in_model_builder

if TYPE_CHECKING:
    from pathlib import Path

    from qgis.core import QgsMapLayer, QgsProject
    from qgis.gui import QgisInterface
    from qgis.PyQt.QtGui import QIcon

    from .dialog import VariogramDialog

_MENU = "&Pepita"
# All that the dialog's plots need, so that none fails while it is painted.
_PLOTTING_MODULES = ("matplotlib.figure", "matplotlib.backends.backend_agg")


def _showing_errors(method: Callable[..., None]) -> Callable[..., None]:
    """Makes a method of the plugin put any `PepitaError` in the message bar."""

    @functools.wraps(method)
    def guarded(plugin: PepitaPlugin, *arguments: str) -> None:
        try:
            method(plugin, *arguments)
        except PepitaError as error:
            plugin.show_error(error)

    return guarded


class PepitaPlugin:
    """Adds the Processing provider, the menu and the toolbar's button, and removes them again."""

    def __init__(self, iface: QgisInterface) -> None:
        self.iface = iface
        self.translator = install_translator()
        self.provider: Provider | None = None
        self.actions: list[QAction] = []
        """The menu's entries. The first opens the dialog, and is on the toolbar too."""
        self.dialog: VariogramDialog | None = None
        self._clean_ups: list[Callable[[], object]] = []
        """Calls that undo what was changed in QGIS itself, to be made on unloading."""

    def initProcessing(self) -> None:
        """Adds the algorithms. It is all that qgis_process calls, which has no interface."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._clean_ups = [keep_pooled_threads(), migrate_on_arrival()]
        # If this cannot be imported, then nor can any algorithm, and no layer will be reloaded.
        with suppress(PepitaError), importing():
            from ..algorithms.display.loaded import watch_reloads

            self._clean_ups.append(watch_reloads(_renew_pages))
        self.actions = self._make_actions()
        self.iface.addToolBarIcon(self.actions[0])
        for action in self.actions:
            self.iface.addPluginToMenu(_MENU, action)

    def unload(self) -> None:
        if self.dialog is not None:
            self.dialog.release()
            self.dialog = None
        for action in self.actions:
            self.iface.removePluginMenu(_MENU, action)
            self.iface.removeToolBarIcon(action)
            # A submenu owns its action.
            owner = action.menu() or action
            owner.deleteLater()
        self.actions = []
        while self._clean_ups:
            clean_up = self._clean_ups.pop()
            clean_up()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
        if self.translator is not None:
            QCoreApplication.removeTranslator(self.translator)

    @_showing_errors
    def open_dialog(self) -> None:
        """Shows the dialog. If a package that it needs does not load, `dialog` stays None."""
        if self.dialog is None:
            with importing():
                from .dialog import VariogramDialog
            for module in _PLOTTING_MODULES:
                require(module)
            self.dialog = VariogramDialog(self.iface)
        self.dialog.show()
        self.dialog.raise_()
        self.dialog.activateWindow()

    def open_spreadsheet(self) -> None:
        """Asks for a spreadsheet. The dialog comes too, and then studies the new layer."""
        self.open_dialog()
        if self.dialog is not None:
            self.dialog.open_spreadsheet()

    def open_sample(self) -> None:
        """Loads the sample data, and studies it if the dialog can be opened."""
        self.open_dialog()
        if self.dialog is None:
            load_sample()
        else:
            self.dialog.use_sample()

    @_showing_errors
    def print_selected(self) -> None:
        """Opens a print layout of the maps that are selected in the Layers panel."""
        with importing():
            from .printing.action import maps_to_print, open_layout

        open_layout(self.iface, maps_to_print(self.iface.layerTreeView().selectedNodes()))

    @_showing_errors
    def print_farm(self) -> None:
        """Opens the form that saves a PDF with a page for each field and map."""
        with importing():
            from .printing.action import maps_to_print
            from .printing.farm_dialog import FarmDialog

        dialog = FarmDialog(self.iface, maps_to_print(self.iface.layerTreeView().selectedNodes()))
        dialog.exec()
        dialog.deleteLater()

    @_showing_errors
    def open_example(self, key: str) -> None:
        """Opens one of the `EXAMPLES` in the model builder."""
        if self.provider is not None and self.provider.failure is not None:
            raise self.provider.failure
        if not open_in_model_builder(example_model(key)):
            path = str(RESOURCES / f"{key}.model3")
            raise PepitaError("Open '{path}' in the model builder yourself.", path=path)

    @_showing_errors
    def ask_practice_folder(self) -> None:
        # Imported first, so that no folder is asked for in vain.
        _practice_writer()
        folder = QFileDialog.getExistingDirectory(
            self.iface.mainWindow(), tr("A folder for the practice files")
        )
        if folder:
            self.save_practice(folder)

    @_showing_errors
    def save_practice(self, folder: str) -> None:
        """Writes the practice files, and loads the boundary. The user opens the others."""
        write_practice_files = _practice_writer()
        paths = write_practice_files(folder)
        boundary = paths[-1]
        load_layer(str(boundary), boundary.stem)
        text = tr("Saved: {name}", name=[path.name for path in paths])
        self.iface.messageBar().pushMessage("Pepita", text, Qgis.MessageLevel.Success)

    def show_manual(self) -> None:
        error = open_manual("index")
        if error is not None:
            self.show_error(error)

    def _make_actions(self) -> list[QAction]:
        """The menu's entries, from the top."""
        layout_icon = QgsApplication.getThemeIcon("/mActionNewLayout.svg")
        pdf_icon = QgsApplication.getThemeIcon("/mActionSaveAsPDF.svg")
        help_icon = QgsApplication.getThemeIcon("/mActionHelpContents.svg")
        action = self._make_action
        return [
            action("pepitaDialog", tr("Variogram and kriging…"), self.open_dialog, plugin_icon()),
            action("pepitaSpreadsheet", tr("Open a spreadsheet…"), self.open_spreadsheet),
            action("pepitaSample", tr("Load the sample data"), self.open_sample),
            action(
                "pepitaLayout",
                tr("Print layout of the selected maps"),
                self.print_selected,
                layout_icon,
            ),
            action("pepitaFarm", tr("Print a farm…"), self.print_farm, pdf_icon),
            self._make_examples_menu().menuAction(),
            action("pepitaCovariates", tr("Load the sample's covariates"), load_covariates),
            action("pepitaPractice", tr("Save the practice files…"), self.ask_practice_folder),
            action("pepitaManual", tr("Manual"), self.show_manual, help_icon),
        ]

    def _make_action(
        self, object_name: str, text: str, slot: Callable[[], object], icon: QIcon | None = None
    ) -> QAction:
        action = QAction(text, self.iface.mainWindow())
        if icon is not None:
            action.setIcon(icon)
        action.setObjectName(object_name)
        # Without the signal's own argument.
        action.triggered.connect(lambda: slot())
        return action

    def _make_examples_menu(self) -> QMenu:
        menu = QMenu(tr("Examples for the model builder"), self.iface.mainWindow())
        for key, (title, _) in EXAMPLES.items():
            menu.addAction(tr(title), functools.partial(self.open_example, key))
        return menu

    def show_error(self, error: PepitaError) -> None:
        """Shows an error in QGIS's message bar, until the user closes it."""
        text = html.escape(render(error), quote=False)
        no_timeout = 0
        self.iface.messageBar().pushMessage("Pepita", text, Qgis.MessageLevel.Critical, no_timeout)


def _practice_writer() -> Callable[[str], list[Path]]:
    with importing():
        require("shapely.geometry")
        from .practice import write_practice_files

    return write_practice_files


def _renew_pages(project: QgsProject, layer: QgsMapLayer) -> None:
    # Where printing cannot be imported, the pages stay as they are, and the run still succeeds.
    with suppress(PepitaError):
        with importing():
            from .printing.reruns import renew_pages

        renew_pages(project, layer)
