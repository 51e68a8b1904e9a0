"""Arranges a file's rows as named columns of text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .....core.messages import Caution, Message, PepitaError, first_few
from .....core.parsing.numbers import is_number
from .....core.parsing.units import is_unit
from .axes import CoordinateChoices
from .header import field_names, locate_header, named_header
from .rows import (
    HEAD_ROWS,
    MOST_COLUMNS_NAMED,
    RawRows,
    Row,
    TableForm,
    holds_data,
    is_result,
    is_value,
    row_ranges,
    usual_width,
)
from .two_rows import with_row_above, with_row_below

# The labels of rows that sum up a table, in English and in Portuguese.
_TOTALS = re.compile(
    r"(total( geral)?|grand total|totals|totais|sum|soma|mean|average|m[eé]dia|median|mediana|"
    r"min|max|m[ií]nimo|m[aá]ximo|minimum|maximum|desvio padr[aã]o):?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Table:
    """A file's data as columns of text, all of one length."""

    names: list[str]
    """A name for each column that is fit to be a field's."""
    titles: list[str]
    """The names as the file has them: empty where it has none."""
    columns: list[Sequence[str]]
    rows: list[int]
    """Each row's number in the file."""
    form: TableForm


def arrange(raw: RawRows, wanted: CoordinateChoices, notes: list[Message]) -> Table:
    """Finds the header, drops the titles, comments and totals, and turns the rest into columns."""
    header, data_start = locate_header(raw.rows, wanted)
    table_start = data_start if header is None else data_start - 1
    if header is not None and raw.form is not TableForm.SPACED:
        header, table_start, data_start = _whole_header(raw.rows, table_start, wanted)
    body = raw.rows[data_start:]
    comments = _comments(body)
    rows = _without_totals([row for row in body if row.number not in comments], notes)
    if not rows:
        raise PepitaError("The file has no rows of data. Check that it is the right file.")
    data_width, _ = usual_width(rows[:HEAD_ROWS], wanted.least_values)
    if header is None:
        titles = [""] * (data_width or len(rows[0].cells))
    else:
        titles = _aligned_titles(list(header), rows[:HEAD_ROWS], data_width, raw.form)
    names = field_names(titles, notes)
    notes += _header_notes(raw.rows[table_start:data_start], names, wanted)
    notes += _skipped_notes(raw.rows[:table_start], list(comments.values()), rows[:HEAD_ROWS])
    width = len(titles)
    _check_lengths(rows, width, raw.form, wanted.least_values, notes)
    columns: list[Sequence[str]] = list(zip(*(_with_width(row.cells, width) for row in rows)))
    row_numbers = [row.number for row in rows]
    return Table(names, titles, columns, row_numbers, raw.form)


def _with_width(cells: Sequence[str], width: int) -> Sequence[str]:
    """The cells, padded with blanks to this number, or with those beyond it joined to the last."""
    if len(cells) == width:
        return cells
    if len(cells) < width:
        return [*cells, *[""] * (width - len(cells))]
    return [*cells[: width - 1], " ".join(filter(None, cells[width - 1 :]))]


def _header_notes(header: list[Row], names: list[str], wanted: CoordinateChoices) -> list[Message]:
    """Says how a header of several rows was joined, and warns of one that may be a sample."""
    row_numbers = [row.number for row in header]
    if len(header) > 1:
        note = Message(
            "The header takes up several rows: {rows}. They gave the names: {names}.",
            rows=row_numbers,
            names=first_few(names, MOST_COLUMNS_NAMED),
        )
        return [note]
    is_guess = wanted.by_key and named_header(header, wanted) is None
    if is_guess and any(map(is_result, header[0].cells)):
        warning = Caution(
            "Row {row} was taken as the header, although it holds numbers. If it is a sample, add "
            "a row of names above it.",
            row=row_numbers[0],
        )
        return [warning]
    return []


def _skipped_notes(above: list[Row], comments: list[Row], data: list[Row]) -> list[Message]:
    """Names the rows that were skipped, with a warning for any that look like rows of data."""
    shapes = {_shape(row) for row in data if holds_data(row.cells, least_values=1)}
    samples = {row.number for row in (*above, *comments) if _shape(row) in shapes}
    titles = [row.number for row in above if row.number not in samples]
    remarks = [row.number for row in comments if row.number not in samples]
    notes = []
    if titles:
        notes.append(Message("Rows above the table were skipped: {rows}.", rows=row_ranges(titles)))
    if remarks:
        notes.append(
            Message("Rows that start with # were skipped: {rows}.", rows=row_ranges(remarks))
        )
    if samples:
        notes.append(
            Caution(
                "Rows that look like samples were left out, as they stand above the header or "
                "start with #: {rows}. To include them, move them down or remove the #.",
                rows=row_ranges(sorted(samples)),
            )
        )
    return notes


def _shape(row: Row) -> tuple[bool, ...]:
    """Which of a row's cells hold values, once any # is taken off its start."""
    first, *others = row.cells
    cells = others if first == "#" and others else [first.lstrip("# "), *others]
    return tuple(map(is_value, cells))


def _whole_header(
    rows: list[Row], position: int, wanted: CoordinateChoices
) -> tuple[Sequence[str], int, int]:
    """Joins the header at `position` with the rows above and below it, if they are part of it.

    It gives the titles, the position of the header's first row, and that of the first row after it.
    """
    header = rows[position].cells
    start = position
    end = position + 1
    if position > 0:
        row_above = rows[position - 1]
        # A blank line usually sets off a title, but a row of units needs names from above it.
        is_adjacent = row_above.number == rows[position].number - 1
        if is_adjacent or any(is_unit(cell) for cell in header):
            merged = with_row_above(header, row_above.cells)
            if merged:
                header = merged
                start -= 1
    # The file's last row is never taken into the header.
    if end + 1 < len(rows):
        merged = with_row_below(header, rows[end].cells, wanted)
        if merged:
            header = merged
            end += 1
    return header, start, end


def _comments(rows: list[Row]) -> dict[int, Row]:
    """The rows whose first cell is # or starts with # and a space, by their numbers.

    Without the space, #12 may be a sample's name and #N/A is a value. So is # 12, if all the rows
    are written so.
    """
    comments = {row.number: row for row in rows if row.cells[0][:2] in ("#", "# ")}
    return {} if len(comments) == len(rows) else comments


def _without_totals(rows: list[Row], notes: list[Message]) -> list[Row]:
    """Drops the last rows if they are labelled as totals, unless every row is.

    A sum or a mean of the coordinates would pass for a sample.
    """
    end = len(rows)
    while end > 0 and _is_total(rows[end - 1]):
        end -= 1
    if end in (0, len(rows)):
        return rows
    notes.append(
        Caution(
            "Rows at the end that are labelled as totals or statistics were left out: {rows}. "
            "If they are samples, rename them.",
            rows=row_ranges([row.number for row in rows[end:]]),
        )
    )
    return rows[:end]


def _is_total(row: Row) -> bool:
    first_text = next(cell for cell in row.cells if cell)
    return _TOTALS.fullmatch(first_text) is not None


def _aligned_titles(titles: list[str], rows: list[Row], width: int, form: TableForm) -> list[str]:
    """The titles, each above its column: without a leading #, and with a blank for row names.

    `width` is that of the rows of data.
    """
    if titles[0] == "#" and len(titles) == width + 1:
        return titles[1:]
    titles[0] = titles[0].lstrip("# ") or titles[0]
    # R writes row names without a title above them.
    if len(titles) == width - 1 and all(len(row.cells) == width and row.cells[-1] for row in rows):
        first_column = [row.cells[0] for row in rows]
        counts_rows = first_column == [str(number) for number in range(1, len(rows) + 1)]
        holds_labels = form is TableForm.SPACED and not any(map(is_number, first_column))
        if counts_rows or holds_labels:
            return ["", *titles]
    return titles


def _check_lengths(
    rows: list[Row], width: int, form: TableForm, least_values: int, notes: list[Message]
) -> None:
    """Refuses rows whose values may have slid into the wrong columns, and warns of short ones."""
    uneven_rows = [
        row for row in rows if len(row.cells) != width and holds_data(row.cells, least_values)
    ]
    long_rows = [number for number, cells in uneven_rows if any(cells[width:])]
    if long_rows:
        raise PepitaError(
            "The table has {width} columns, but these rows have more values: {rows}. Name every "
            "column, and put quotation marks around values that contain the separator, such as "
            "decimal commas in a file separated by commas.",
            width=width,
            rows=first_few(long_rows),
        )
    short_rows = [number for number, cells in uneven_rows if len(cells) < width]
    if short_rows and form is TableForm.SPACED:
        raise PepitaError(
            "The table has {width} columns, but these rows have fewer values: {rows}. Spaces do "
            "not show which is missing. Write NA in the gaps and remove spaces from the column "
            "names, or save the table as CSV.",
            width=width,
            rows=first_few(short_rows),
        )
    if short_rows:
        notes.append(
            Caution(
                "These rows end early, so their last columns were left empty: {rows}. Check that "
                "nothing is missing from their middle.",
                rows=row_ranges(short_rows),
            )
        )
