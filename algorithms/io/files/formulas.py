"""Keeps users' text from being run as a formula in a spreadsheet."""

from __future__ import annotations

from pathlib import Path

# How a text starts that each format takes for a formula. GDAL writes an xlsx's texts as texts, but
# in an ODS file it turns these into formulas.
_FORMULA_STARTS = {".csv": ("=", "+", "-", "@", "\t", "\r"), ".ods": ("of:=",)}


def spreadsheet_text(text: str, suffix: str = ".csv") -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    if not text.lstrip(" ").startswith(_FORMULA_STARTS.get(suffix, ())):
        return text
    # A signed number, such as -1,5, is no formula.
    try:
        float(text.replace(",", "."))
    except ValueError:
        return "'" + text
    return text


class FormulaGuard:
    """Applies `spreadsheet_text` to the cells of one file, and counts those that it changes."""

    def __init__(self, path: str) -> None:
        self._suffix = Path(path).suffix.lower()
        self.is_needed = self._suffix in _FORMULA_STARTS
        """Whether the file's format can take a text for a formula."""
        self.changed_count = 0

    def __call__(self, cell: object) -> object:
        if not (self.is_needed and isinstance(cell, str)):
            return cell
        safe_text = spreadsheet_text(cell, self._suffix)
        if safe_text != cell:
            self.changed_count += 1
        return safe_text
