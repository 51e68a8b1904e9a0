"""What the reader, the fit and the validation have to say. Warnings come first."""

from __future__ import annotations

import html

from qgis.PyQt.QtWidgets import QTextBrowser

from ...algorithms.figures.canvas import RED
from ...algorithms.framework.text import render, tr
from ...core.messages import Caution, Message
from ..study.study import Study


class NotesPanel(QTextBrowser):
    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study, self._shown = study, ""
        self.setAccessibleName(tr("Notes"))
        self.setMinimumHeight(60)
        study.changed.connect(self._sync)

    def _sync(self, topic: str) -> None:
        if self.study.dragging:
            return
        notes, samples = self.study.notes, self.study.samples
        if samples is not None:
            notes.append(
                Message("Samples of '{name}': {count}.", name=samples.name, count=len(samples))
            )
        mark = f'<span style="color: {RED}">▲</span> '
        text = "".join(
            f'<p style="margin: 0 0 5px 0">{mark * isinstance(note, Caution)}'
            f"{html.escape(render(note))}</p>"
            for note in sorted(notes, key=lambda note: not isinstance(note, Caution))
        )
        if text != self._shown:
            self._shown = text
            self.setHtml(text)
