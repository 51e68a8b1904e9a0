"""Chooses a file's reader by its content, because extensions lie."""

from __future__ import annotations

from pathlib import Path

from .....core.messages import Message, PepitaError
from .axes import CoordinateChoices
from .decoding import decode_lines
from .delimited import read_delimited
from .gslib import read_gslib
from .markup import read_markup
from .rows import RawRows
from .spreadsheet import WORKBOOK_SIGNATURES, read_sheet


def read_rows(
    path: Path, wanted: CoordinateChoices, encoding: str, sheet: str, notes: list[Message]
) -> RawRows:
    """The rows of a workbook, a web page, a GSLIB file or a delimited text."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise PepitaError(
            "'{path}' could not be read ({reason}). Check the path, and close the file in "
            "other programs.",
            path=str(path),
            reason=error.strerror,
        ) from error
    if data.startswith(WORKBOOK_SIGNATURES):
        return read_sheet(path, sheet, wanted, notes)
    lines = decode_lines(data, encoding, notes)
    return read_markup(lines, wanted, notes) or read_gslib(lines) or read_delimited(lines, wanted)
