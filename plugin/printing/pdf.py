"""Writes many pages to one PDF. Each is a layout of its own, which lasts only until it is drawn."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsAbstractLayoutIterator, QgsLayoutExporter, QgsPrintLayout

from ...algorithms.io.files.paths import cannot_write
from ...algorithms.io.files.staging import check_room
from ...core.messages import Message
from .content import PageContent
from .layout import add_page

if TYPE_CHECKING:
    from qgis.core import QgsProject

# The dots per inch of rasters. More would make a farm's PDF too large to send. Lines and texts are
# sharp at any.
_RESOLUTION = 150


def write_pdf(
    project: QgsProject, contents: Iterator[PageContent], draft: Path, destination: str
) -> None:
    """Writes the pages to `draft`. Errors name the `destination`."""
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.dpi = _RESOLUTION
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    layouts = _Layouts(project, contents)
    outcome, _ = QgsLayoutExporter.exportToPdf(layouts, str(draft), settings)
    layouts.release()
    if layouts.errors:
        # Kept in a name, it would form a cycle, and any thread might then delete the layers.
        raise layouts.errors.pop()
    check_room(draft, destination)
    if outcome != QgsLayoutExporter.ExportResult.Success:
        raise cannot_write(destination, Message("it was cut short"))


class _Layouts(QgsAbstractLayoutIterator):
    """Hands QGIS's exporter one layout after another."""

    def __init__(self, project: QgsProject, contents: Iterator[PageContent]) -> None:
        super().__init__()
        self._project = project
        self._contents = contents
        self._content: PageContent | None = None
        """It keeps the layers alive, which the layout only points at."""
        self._layout: QgsPrintLayout | None = None
        self.errors: list[Exception] = []
        """What stopped the pages. An exception cannot pass through the exporter."""

    def next(self) -> bool:
        try:
            content = next(self._contents, None)
            if content is None:
                return False
            layout = QgsPrintLayout(self._project)
            layout.undoStack().blockCommands(True)
            add_page(layout, 0, content)
        except Exception as error:
            self.errors.append(error)
            return False
        self._layout = layout
        self._content = content
        return True

    def release(self) -> None:
        """Deletes the last layout, and then its layers."""
        self._layout = None
        self._content = None

    def layout(self) -> QgsPrintLayout | None:
        return self._layout

    def beginRender(self) -> bool:
        return True

    def endRender(self) -> bool:
        return True

    def count(self) -> int:
        """Minus one tells QGIS that the number is unknown."""
        return -1

    def filePath(self, base_path: str, extension: str) -> str:
        return base_path
