"""Splits lines at the separator that makes the best table of them."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from .....core.messages import PepitaError
from .....core.parsing.numbers import is_number
from .axes import Wanted
from .header import named_header
from .rows import HEAD, Form, RawRows, Row, holds_data, usual_width

# Commas and spaces also occur inside cells, so they need more evidence.
_WEIGHTS = {"\t": 4, ";": 4, "|": 4, ",": 2, " ": 1}
_DECLARED = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)
# A unit in brackets belongs to the name before it: X (m).
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|([^ \t]+(?: [(\[][^)\]]*[)\]](?!\S))?)')


def read_delimited(lines: list[str], wanted: Wanted) -> RawRows:
    if declared := _DECLARED.fullmatch(lines[0]):
        separator, lines = declared[1], ["", *lines[1:]]
    else:
        head = list(islice(filter(str.strip, lines), HEAD))
        separator = max(_WEIGHTS, key=lambda separator: _merit(head, separator, wanted))
    form = Form.SPACED if separator == " " else Form.DELIMITED
    return RawRows(list(_split(lines, separator)), form)


def _merit(lines: list[str], separator: str, wanted: Wanted) -> tuple[int, ...]:
    # Line by line, so that a stray quote cannot make the right separator look wrong.
    rows: list[Row] = []
    for line in lines:
        try:
            rows.extend(_split([line], separator))
        except PepitaError:
            continue
    header = named_header(rows, wanted)
    width, count = usual_width(rows)
    fits = header is not None and len(rows[header].cells) == width
    digits = sum(len(cell) for row in rows for cell in row.cells if is_number(cell))
    return header is not None, count > 0, fits, count, digits * _WEIGHTS[separator]


def _split(lines: Sequence[str], separator: str) -> Iterator[Row]:
    rows = _at_spaces(lines) if separator == " " else _at_separator(lines, separator)
    return (row for row in rows if any(row.cells))


def _at_spaces(lines: Sequence[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        words = _WORD.findall(line.strip())
        yield Row(number, tuple(bare or quoted.replace('""', '"') for quoted, bare in words))


def _at_separator(lines: Sequence[str], separator: str) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A cell may span lines, but not lines that are whole rows of data.
            if reader.line_num > number and _swallows_rows(cells, separator):
                raise _open_quote(number)
            yield Row(number, tuple(map(str.strip, cells)))
            number = reader.line_num + 1
    except csv.Error:
        raise _open_quote(number) from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    inner = (line.split(separator) for cell in cells for line in cell.split("\n")[1:])
    return any(map(holds_data, inner))


def _open_quote(number: int) -> PepitaError:
    return PepitaError(
        "A quotation mark opens in row {row} and does not close there, which hides the rows "
        "after it. Close it or remove it.",
        row=number,
    )
