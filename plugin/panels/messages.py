"""The message bar."""

from __future__ import annotations

import html
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsProject
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices

from ...algorithms.framework.text import render
from ...core.messages import Caution, Message, PepitaError
from ..study.kriging import AlgorithmRunner
from ..study.layers import Layers
from ..widgets.controls import push_button

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

# The Qt property that marks a message whose buttons open a run's files.
_OFFERS_FILES = "offer"
# How long good news stays, in seconds: enough to read a line. Any other message stays until it goes
# with its cause.
_SUCCESS_SECONDS = 4
_NO_TIMEOUT = 0


class MessagesPanel(QgsMessageBar):
    """Shows errors, warnings and news, and removes them when their cause may have gone."""

    def __init__(self, layers: Layers, kriging: AlgorithmRunner, iface: QgisInterface) -> None:
        super().__init__()
        self._iface = iface
        self._layers = layers
        self._study = layers.study
        self._last_causes = self._possible_causes()
        self._last_failed_products = set(self._study.products.errors)
        self._study.message_raised.connect(self._show_message)
        self._study.changed.connect(self._remove_messages_if_causes_changed)
        layers.changed.connect(self._remove_messages_if_causes_changed)
        kriging.started.connect(self._remove_offers)
        QgsProject.instance().cleared.connect(self._remove_offers)
        kriging.finished.connect(self._show_message)

    def _possible_causes(self) -> tuple[object, ...]:
        """All that can be the cause of a message. Which tab is open cannot."""
        study = self._study
        layers = self._layers
        return (
            layers.layer,
            layers.mask,
            layers.field,
            layers.selected_ids,
            layers.duplicates,
            layers.below_limit,
            (*layers.covariates, *layers.classes),
            study.samples,
            study.view,
            study.draft,
            replace(study.options, page=""),
        )

    def _remove_messages_if_causes_changed(self, *_: object) -> None:
        if self._study.dragging:
            return
        causes = self._possible_causes()
        failed_products = set(self._study.products.errors)
        causes_changed = causes != self._last_causes
        recovered_products = self._last_failed_products - failed_products
        self._last_causes = causes
        self._last_failed_products = failed_products
        if causes_changed or recovered_products:
            self._remove_messages(keep_offers=True)

    def _remove_offers(self) -> None:
        """Stops offering the last run's files, when another run or another project begins."""
        self._remove_messages(keep_offers=False)

    def _remove_messages(self, keep_offers: bool) -> None:
        """Removes the messages, but for the errors of products that are still failing."""
        standing_errors = [_as_html(error) for error in self._study.products.errors.values()]
        for bar_item in self.items():
            is_kept_offer = keep_offers and bar_item.property(_OFFERS_FILES)
            if bar_item.text() not in standing_errors and not is_kept_offer:
                self.popWidget(bar_item)

    def _show_message(
        self, message: Message, paths_by_label: Mapping[str, str] | None = None
    ) -> None:
        """Shows a message, with a button to open each path."""
        text = _as_html(message)
        level = _level_of(message)
        is_plain_news = level == Qgis.MessageLevel.Success and not paths_by_label
        seconds = _SUCCESS_SECONDS if is_plain_news else _NO_TIMEOUT

        # Kriging goes on after the dialog is closed, and then reports in QGIS's own bar.
        in_dialog = self.window().isVisible()
        bar = self if in_dialog else self._iface.messageBar()
        title = "" if in_dialog else "Pepita"

        if paths_by_label:
            offer = bar.createMessage(title, text)
            offer.setProperty(_OFFERS_FILES, True)
            for label, path in paths_by_label.items():
                offer.layout().addWidget(push_button(label, partial(_open_path, path)))
            bar.pushWidget(offer, level, seconds)
            return
        already_shown = in_dialog and any(bar_item.text() == text for bar_item in self.items())
        if not already_shown:
            bar.pushMessage(title, text, level, seconds)


def _level_of(message: Message) -> Qgis.MessageLevel:
    if isinstance(message, Caution):
        return Qgis.MessageLevel.Warning
    if isinstance(message, PepitaError):
        return Qgis.MessageLevel.Critical
    return Qgis.MessageLevel.Success


def _as_html(message: Message) -> str:
    return html.escape(render(message), quote=False)


def _open_path(path: str) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(path))
