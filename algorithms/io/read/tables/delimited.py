"""Splits lines at the separator that makes the best table of them."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from .....core.messages import PepitaError
from .....core.parsing.numbers import is_number
from .axes import CoordinateChoices
from .header import locate_header, named_header
from .rows import HEAD_ROWS, RawRows, Row, TableForm, holds_data, usual_width

# The separators that are tried, each with the weight of the digits that it reads as numbers. Commas
# and spaces also occur inside cells, so they need more evidence.
_SEPARATOR_WEIGHTS = {"\t": 4, ";": 4, "|": 4, ",": 2, " ": 1}
# The first line by which a file tells Excel its separator: sep=;
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)
# A cell between spaces, either quoted or bare. A unit in brackets belongs to its name: X (m).
_SPACED_CELL = re.compile(r'"((?:[^"]|"")*)"(?!\S)|([^ \t]+(?: [(\[][^)\]]*[)\]](?!\S))?)')


def read_delimited(lines: list[str], wanted: CoordinateChoices) -> RawRows:
    """The rows of a text, split at the separator that it declares or else at the best one."""
    if declaration := _DECLARED_SEPARATOR.fullmatch(lines[0]):
        separator = declaration[1]
        # The line is blanked and not removed, so that the rows keep their numbers.
        lines = ["", *lines[1:]]
    else:
        head = list(islice((line for line in lines if line.strip()), HEAD_ROWS))
        separator = max(_SEPARATOR_WEIGHTS, key=lambda candidate: _merit(head, candidate, wanted))
    form = TableForm.SPACED if separator == " " else TableForm.DELIMITED
    return RawRows(list(_split(lines, separator)), form)


def _merit(lines: list[str], separator: str, wanted: CoordinateChoices) -> tuple[int, ...]:
    """How good a table the separator makes. Each entry breaks the ties of those before it."""
    # Line by line, so that a stray quote cannot make the right separator look wrong.
    rows: list[Row] = []
    for line in lines:
        try:
            rows.extend(_split([line], separator))
        except PepitaError:
            continue
    header = named_header(rows, wanted)
    width, data_row_count = usual_width(rows, wanted.least_values)
    has_header = header is not None
    has_data = data_row_count > 0
    header_fits_data = header is not None and len(rows[header].cells) == width
    if wanted.by_key:
        # Its header need not be known by name, but it has one, and a key beside the results.
        titles, _ = locate_header(rows, wanted)
        has_data = width > 1
        header_fits_data = len(titles or ()) == width
    digit_count = sum(len(cell) for row in rows for cell in row.cells if is_number(cell))
    weighted_digits = digit_count * _SEPARATOR_WEIGHTS[separator]
    return has_header, has_data, header_fits_data, data_row_count, weighted_digits


def _split(lines: Sequence[str], separator: str) -> Iterator[Row]:
    """The rows that are not blank."""
    rows = _split_at_spaces(lines) if separator == " " else _split_as_csv(lines, separator)
    return (row for row in rows if any(row.cells))


def _split_at_spaces(lines: Sequence[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        matches = _SPACED_CELL.findall(line.strip())
        yield Row(number, tuple(bare or quoted.replace('""', '"') for quoted, bare in matches))


def _split_as_csv(lines: Sequence[str], separator: str) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    first_line = 1
    try:
        for cells in reader:
            # A cell may span lines, but not lines that are whole rows of data.
            spans_lines = reader.line_num > first_line
            if spans_lines and _contains_data_rows(cells, separator):
                raise _open_quote_error(first_line)
            yield Row(first_line, tuple(map(str.strip, cells)))
            first_line = reader.line_num + 1
    except csv.Error:
        raise _open_quote_error(first_line) from None


def _contains_data_rows(cells: list[str], separator: str) -> bool:
    """Whether any line of a cell, after its first, looks like a row of data."""
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(holds_data(line.split(separator)) for line in later_lines)


def _open_quote_error(number: int) -> PepitaError:
    return PepitaError(
        "A quotation mark opens in row {row} and does not close there, which hides the rows "
        "after it. Close it or remove it.",
        row=number,
    )
