"""Where the manual's pages are, in the user's language."""

from __future__ import annotations

from qgis.PyQt.QtCore import QUrl

from .text import ROOT, tr


def manual_url(page: str = "index") -> str:
    """The address of a page of the installed manual, or '' if there is no such file."""
    # The catalogue translates "en" to the code of its language.
    language = tr("en").partition("-")[0]
    built_page = ROOT / "manual" / language / f"{page}.html"
    # A checkout that was not built has the manual's sources.
    sources = ROOT / "docs" if language == "en" else ROOT / "docs" / language
    for path in (built_page, sources / f"{page}.md", sources / "algorithms.md"):
        if path.exists():
            url = QUrl.fromLocalFile(str(path))
            return url.toString(QUrl.ComponentFormattingOption.FullyEncoded)
    return ""


def algorithm_url(key: str) -> str:
    """The address of an algorithm's help.

    Each algorithm has a page to itself, because Windows drops the # of a file's address.
    """
    return manual_url(f"algorithm-{key}")
