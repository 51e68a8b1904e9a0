"""The message bar."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import Qgis
from qgis.gui import QgsMessageBar

from ...algorithms.framework.text import render
from ...core.messages import Caution, Message, PepitaError
from ..study.study import Study


def _text(message: Message) -> str:
    return html.escape(render(message), quote=False)


class MessagesPanel(QgsMessageBar):
    def __init__(self, study: Study, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        study.told.connect(self._tell)
        study.changed.connect(self._sync)
        self._study, self._about = study, self._choices(study)

    @staticmethod
    def _choices(study: Study) -> tuple[Any, ...]:
        return study.samples, study.view, study.draft, study.options.envelope, study.options.hull

    def _sync(self, topic: str) -> None:
        """A message goes when the choices change, unless its cause remains."""
        if self._study.dragging or self._about == self._choices(self._study):
            return
        self._about = self._choices(self._study)
        standing = [_text(error) for error in self._study.products.errors.values()]
        for item in self.items():
            if item.text() not in standing:
                self.popWidget(item)

    def _tell(self, message: Message) -> None:
        levels, text = Qgis.MessageLevel, _text(message)
        level, seconds = levels.Success, 4
        if isinstance(message, (PepitaError, Caution)):
            level, seconds = levels.Warning if isinstance(message, Caution) else levels.Critical, 0
        if not self.window().isVisible():
            # Kriging goes on after the dialog is closed.
            self._iface.messageBar().pushMessage("Pepita", text, level, seconds)
        elif text not in [item.text() for item in self.items()]:
            self.pushMessage("", text, level, seconds)
