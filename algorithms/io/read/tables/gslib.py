"""GSLIB's (Geo-EAS) format: a title, the number of columns, one name a line, then the data."""

from __future__ import annotations

import re

from .rows import RawRows, Row, TableForm, holds_data

# The line with the number of columns. Grid files put their dimensions after it.
_COUNT_LINE = re.compile(r"\s*([0-9]{1,4})(?:\s.*)?")


def read_gslib(lines: list[str]) -> RawRows | None:
    """The rows of a GSLIB file, with its names as a header, or None if it is no such file."""
    numbered_lines = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    # The title may be blank, and then the count comes first.
    return _read_after_title(numbered_lines[1:]) or _read_after_title(numbered_lines)


def _read_after_title(numbered_lines: list[tuple[int, str]]) -> RawRows | None:
    """Reads lines that start with the number of columns. It gives None if they do not fit."""
    if not numbered_lines:
        return None
    _, count_line = numbered_lines[0]
    match = _COUNT_LINE.fullmatch(count_line)
    column_count = int(match[1]) if match else 0
    name_lines = numbered_lines[1 : 1 + column_count]
    data_lines = numbered_lines[1 + column_count :]
    if column_count < 2 or not data_lines:
        return None
    _, first_data_line = data_lines[0]
    first_cells = _cells(first_data_line)
    if len(first_cells) != column_count or not holds_data(first_cells):
        return None
    if any(_looks_like_data(line) for _, line in name_lines):
        return None
    # Geo-EAS writes a unit after the name, in a column of its own.
    names = [re.split(r"\s{2,}|\t", line.strip())[0] for _, line in name_lines]
    header_number, _ = name_lines[-1]
    rows = [Row(number, _cells(line)) for number, line in data_lines]
    return RawRows([Row(header_number, names), *rows], TableForm.SPACED)


def _cells(line: str) -> list[str]:
    """The values of a line, which spaces or commas part."""
    words = [word.rstrip(",") for word in line.split()]
    return words if len(words) > 1 else words[0].split(",")


def _looks_like_data(line: str) -> bool:
    """Whether a line starts with two values, perhaps after a label."""
    cells = _cells(line)
    return holds_data(cells[:2]) or holds_data(cells[1:3])
