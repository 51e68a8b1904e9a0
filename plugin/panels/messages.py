"""The message bar."""

from __future__ import annotations

import html
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices

from ...algorithms.framework.text import render
from ...core.messages import Caution, Message, PepitaError
from ..study.kriging import AlgorithmRunner
from ..study.layers import Layers
from ..widgets.controls import button

_OFFER = "offer"


def _text(message: Message) -> str:
    return html.escape(render(message), quote=False)


def _open(path: str) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(path))


class MessagesPanel(QgsMessageBar):
    def __init__(self, layers: Layers, kriging: AlgorithmRunner, iface: Any) -> None:
        super().__init__()
        self._iface, self._layers, self._study = iface, layers, layers.study
        self._about = self._choices()
        self._study.told.connect(self._tell)
        self._study.changed.connect(self._sync)
        layers.changed.connect(self._sync)
        kriging.started.connect(partial(self._sweep, True))
        kriging.finished.connect(self._tell)

    def _choices(self) -> tuple[Any, ...]:
        """All that can be the cause of a message."""
        study, layers = self._study, self._layers
        inputs = layers.layer, layers.mask, layers.field, layers.ids
        reading = layers.duplicates, layers.below_limit
        rasters, options = (*layers.covariates, *layers.classes), replace(study.options, page="")
        failed = list(study.products.errors)
        return *inputs, reading, rasters, study.samples, study.view, study.draft, options, failed

    def _sync(self, *_: Any) -> None:
        if self._study.dragging:
            return
        (*before, failed), self._about = self._about, self._choices()
        if before != list(self._about[:-1]) or set(failed) - set(self._about[-1]):
            self._sweep()

    def _sweep(self, offers: bool = False) -> None:
        """An error or a warning goes unless its cause remains. Offers wait for a new run."""
        standing = [_text(error) for error in self._study.products.errors.values()]
        for item in self.items():
            if item.text() not in standing and (offers or not item.property(_OFFER)):
                self.popWidget(item)

    def _tell(self, message: Message, files: Mapping[str, str] | None = None) -> None:
        levels, text = Qgis.MessageLevel, _text(message)
        level, seconds = levels.Success, 0 if files else 4
        if isinstance(message, (PepitaError, Caution)):
            level, seconds = levels.Warning if isinstance(message, Caution) else levels.Critical, 0
        # Kriging goes on after the dialog is closed.
        bar, title = (
            (self, "") if self.window().isVisible() else (self._iface.messageBar(), "Pepita")
        )
        if files:
            offer = bar.createMessage(title, text)
            offer.setProperty(_OFFER, True)
            for label, path in files.items():
                offer.layout().addWidget(button(label, partial(_open, path)))
            bar.pushWidget(offer, level, seconds)
        elif bar is not self or text not in [item.text() for item in self.items()]:
            bar.pushMessage(title, text, level, seconds)
