"""Keeps users' text from being run as a formula in a spreadsheet."""

from __future__ import annotations

from pathlib import Path
from typing import Any

# GDAL writes an xlsx's texts as texts. In an ODS file, it takes these for formulas.
_STARTS = {".csv": ("=", "+", "-", "@", "\t", "\r"), ".ods": ("of:=",)}


def spreadsheet_text(text: str, suffix: str = ".csv") -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    if not text.lstrip(" ").startswith(_STARTS.get(suffix, ())):
        return text
    try:
        float(text.replace(",", "."))
    except ValueError:
        return "'" + text
    return text


class FormulaGuard:
    """For one file. It counts the texts that it changes."""

    def __init__(self, path: str) -> None:
        self._suffix, self.count = Path(path).suffix.lower(), 0
        self.active = self._suffix in _STARTS

    def __call__(self, value: Any) -> Any:
        if not (self.active and isinstance(value, str)):
            return value
        safe = spreadsheet_text(value, self._suffix)
        self.count += safe != value
        return safe
