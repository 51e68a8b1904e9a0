"""What the reader, the fit and the validation have to say. Warnings come first."""

from __future__ import annotations

import html
from collections.abc import Iterable

from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QDialog, QLabel, QTextBrowser, QVBoxLayout, QWidget

from ...algorithms.figures.canvas import RED
from ...algorithms.framework.text import render, tr
from ...core.messages import Caution, Message
from ..study.study import Study
from ..widgets.controls import STRETCH, row, tool_button
from ..widgets.screen import resize_within_screen

_WARNING_SIGN = f'<span style="color: {RED}">▲</span> '


def notes_as_html(notes: Iterable[Message]) -> str:
    """A paragraph for each note, with a red sign before a warning."""
    paragraphs = []
    for note in notes:
        sign = _WARNING_SIGN if isinstance(note, Caution) else ""
        paragraphs.append(f'<p style="margin: 0 0 5px 0">{sign}{html.escape(render(note))}</p>')
    return "".join(paragraphs)


class NotesPanel(QWidget):
    """Shows the study's notes in a small box, and on request in a window too."""

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study = study
        self._html = ""
        self._window_text: QTextBrowser | None = None
        self.text = QTextBrowser()
        self.text.setAccessibleName(tr("Notes"))
        self.text.setMinimumHeight(60)
        self.title = QLabel(tr("Notes"))
        self.title.setStyleSheet("font-weight: bold")
        self.enlarge = tool_button(
            "/mActionZoomFullExtent.svg", tr("Show in a window"), self._show_in_window
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(row(self.title, STRETCH, self.enlarge))
        column.addWidget(self.text, stretch=1)
        study.changed.connect(self._on_study_changed)

    def _show_in_window(self) -> None:
        if self._window_text is None:
            self._window_text = QTextBrowser()
            window = QDialog(self)
            window.setWindowTitle(tr("Notes"))
            resize_within_screen(window, QSize(640, 420))
            QVBoxLayout(window).addWidget(self._window_text)
        self._window_text.setHtml(self._html)
        self._window_text.window().show()

    def _on_study_changed(self, topic: str) -> None:
        if self.study.dragging:
            return
        notes = self.study.notes
        samples = self.study.samples
        if samples is not None:
            notes.append(
                Message("Samples of '{name}': {count}.", name=samples.name, count=len(samples))
            )
        warnings = [note for note in notes if isinstance(note, Caution)]
        plain_notes = [note for note in notes if not isinstance(note, Caution)]
        new_html = notes_as_html([*warnings, *plain_notes])
        # Setting the same text again would lose the reader's place in it.
        if new_html == self._html:
            return
        self._html = new_html
        self.text.setHtml(new_html)
        if self._window_text is not None:
            self._window_text.setHtml(new_html)
        if warnings:
            self.title.setText(tr("Notes (warnings: {count})", count=len(warnings)))
        else:
            self.title.setText(tr("Notes"))
