"""Arranges a file's rows as named columns of text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .....core.messages import Caution, Message, PepitaError, first_few
from .....core.parsing.numbers import is_number
from .....core.parsing.units import is_unit
from .axes import Wanted
from .header import field_names, locate_header
from .rows import HEAD, Form, RawRows, Row, holds_data, usual_width
from .two_rows import with_row_above, with_row_below

_TOTALS = re.compile(
    r"(total( geral)?|grand total|totals|totais|sum|soma|mean|average|m[eé]dia|median|mediana|"
    r"min|max|m[ií]nimo|m[aá]ximo|minimum|maximum|desvio padr[aã]o):?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Table:
    names: list[str]
    titles: list[str]
    """The names as the file has them: empty where it has none."""
    columns: list[Sequence[str]]
    rows: list[int]
    """Each row's number in the file."""
    form: Form


def arrange(grid: RawRows, wanted: Wanted, notes: list[Message]) -> Table:
    header, start = locate_header(grid.rows, wanted)
    top = start - (header is not None)
    if header is not None and grid.form is not Form.SPACED:
        header, top, start = _whole_header(grid.rows, top, wanted, notes)
    if titles_above := [row.number for row in grid.rows[:top]]:
        notes.append(
            Message("Rows above the table were skipped: {rows}.", rows=first_few(titles_above))
        )
    rows = _without_totals(_without_comments(grid.rows[start:], notes), notes)
    if not rows:
        raise PepitaError("The file has no rows of data. Check that it is the right file.")
    if header is None:
        titles = [""] * (usual_width(rows[:HEAD])[0] or len(rows[0].cells))
    else:
        titles = _aligned(list(header), rows[:HEAD], grid.form)
    width = len(titles)
    _check_lengths([row for row in rows if len(row.cells) != width], width, grid.form, notes)
    blanks = ("",) * width
    cells = (c if len(c) == width else (*c, *blanks)[:width] for _, c in rows)
    numbers = [row.number for row in rows]
    return Table(field_names(titles, notes), titles, list(zip(*cells)), numbers, grid.form)


def _whole_header(
    rows: list[Row], found: int, wanted: Wanted, notes: list[Message]
) -> tuple[Sequence[str], int, int]:
    """The names, the header's first row, and the first row after it."""
    header, top, end = rows[found].cells, found, found + 1
    touches = rows[found - 1].number == rows[found].number - 1 or any(map(is_unit, header))
    if found and touches and (merged := with_row_above(header, rows[found - 1].cells)):
        header, top = merged, found - 1
    if end + 1 < len(rows) and (merged := with_row_below(header, rows[end].cells, wanted)):
        header, end = merged, end + 1
    if end - top > 1:
        numbers = [row.number for row in rows[top:end]]
        notes.append(Message("The header takes up several rows: {rows}.", rows=numbers))
    return header, top, end


def _without_comments(rows: list[Row], notes: list[Message]) -> list[Row]:
    """#12 may be a sample's name and #N/A is a value, so a comment needs a space after #."""
    comments = {number for number, cells in rows if cells[0][:2] in ("#", "# ")}
    if comments:
        notes.append(
            Message(
                "Rows that start with # were skipped: {rows}.", rows=first_few(sorted(comments))
            )
        )
    return [row for row in rows if row.number not in comments]


def _without_totals(rows: list[Row], notes: list[Message]) -> list[Row]:
    """A sum or a mean of the coordinates would pass for a sample."""
    end = len(rows)
    while end and _TOTALS.fullmatch(next(filter(None, rows[end - 1].cells))):
        end -= 1
    if end in (0, len(rows)):
        return rows
    notes.append(
        Caution(
            "Rows at the end that are labelled as totals or statistics were left out: {rows}. "
            "If they are samples, rename them.",
            rows=first_few([row.number for row in rows[end:]]),
        )
    )
    return rows[:end]


def _aligned(titles: list[str], rows: list[Row], form: Form) -> list[str]:
    width, _ = usual_width(rows)
    if titles[0] == "#" and len(titles) == width + 1:
        return titles[1:]
    titles[0] = titles[0].lstrip("# ") or titles[0]
    # R writes row names without a title above them.
    if len(titles) == width - 1 and all(len(row.cells) == width and row.cells[-1] for row in rows):
        firsts = [row.cells[0] for row in rows]
        counted = firsts == [str(number + 1) for number in range(len(rows))]
        if counted or (form is Form.SPACED and not any(map(is_number, firsts))):
            return ["", *titles]
    return titles


def _check_lengths(odd: list[Row], width: int, form: Form, notes: list[Message]) -> None:
    """Refuses rows whose values may have slid into the wrong columns."""
    data = [row for row in odd if holds_data(row.cells)]
    if long := [number for number, cells in data if any(cells[width:])]:
        raise PepitaError(
            "The table has {width} columns, but these rows have more values: {rows}. Name every "
            "column, and put quotation marks around values that contain the separator, such as "
            "decimal commas in a file separated by commas.",
            width=width,
            rows=first_few(long),
        )
    short = [number for number, cells in data if len(cells) < width]
    if short and form is Form.SPACED:
        raise PepitaError(
            "The table has {width} columns, but these rows have fewer values: {rows}. Spaces do "
            "not show which is missing. Write NA in the gaps and remove spaces from the column "
            "names, or save the table as CSV.",
            width=width,
            rows=first_few(short),
        )
    if short:
        notes.append(
            Caution(
                "These rows end early, so their last columns were left empty: {rows}. Check that "
                "nothing is missing from their middle.",
                rows=first_few(short),
            )
        )
