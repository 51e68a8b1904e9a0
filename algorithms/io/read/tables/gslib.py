"""GSLIB's (Geo-EAS) format: a title, the number of columns, one name a line, then the data."""

from __future__ import annotations

import re

from .rows import Form, RawRows, Row, holds_data

# Grid files put their dimensions after the count.
_COUNT = re.compile(r"\s*([0-9]{1,4})(?:\s.*)?")


def read_gslib(lines: list[str]) -> RawRows | None:
    """None if the lines are not in this format."""
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    # The title may be blank.
    for start in (1, 0):
        match = _COUNT.fullmatch(filled[start][1]) if start < len(filled) else None
        count = int(match[1]) if match else 0
        end = start + 1 + count
        if count < 2 or end >= len(filled):
            continue
        names = [line.strip() for _, line in filled[start + 1 : end]]
        first = _values(filled[end][1])
        if len(first) == count and holds_data(first) and not any(map(_is_row, names)):
            rows = [Row(number, _values(line)) for number, line in filled[end:]]
            # Geo-EAS writes a unit after the name, in a column of its own.
            header = Row(filled[end - 1][0], [re.split(r"\s{2,}|\t", name)[0] for name in names])
            return RawRows([header, *rows], Form.SPACED)
    return None


def _values(line: str) -> list[str]:
    words = [word.rstrip(",") for word in line.split()]
    return words if len(words) > 1 else words[0].split(",")


def _is_row(line: str) -> bool:
    return holds_data(_values(line)[:2]) or holds_data(_values(line)[1:3])
