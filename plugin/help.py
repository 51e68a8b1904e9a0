"""Opens the manual in the user's browser."""

from __future__ import annotations

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices

from ..algorithms.framework.manual import manual_url
from ..core.messages import PepitaError


def open_manual(page: str) -> PepitaError | None:
    """Opens one page of the manual. It gives the reason if that failed, and else None."""
    url = QUrl(manual_url(page))
    if url.isEmpty():
        return PepitaError("The manual is missing. Install Pepita again from its ZIP.")
    if not QDesktopServices.openUrl(url):
        return PepitaError("Open '{path}' in a browser yourself.", path=url.toLocalFile())
    return None
