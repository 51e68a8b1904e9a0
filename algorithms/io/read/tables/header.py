"""Finds the header under any titles, and makes field names of it."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

from .....core.messages import Message
from .....core.parsing.numbers import is_number, tidy_name
from .axes import CoordinateChoices, find_axes, find_column
from .rows import HEAD_ROWS, Row, holds_data, is_result, is_value, usual_width

# GeoPackage and SQLite keep these for themselves, and would refuse or renumber the values.
_RESERVED = {"fid", "ogc_fid", "geom", "geometry"}


def named_header(rows: Sequence[Row], wanted: CoordinateChoices) -> int | None:
    """The position of the last row to name both coordinates before numbers appear under them.

    Where the places come by a key, it is the first row to name that key's column.
    """
    if wanted.by_key:
        return _row_naming(rows[:HEAD_ROWS], wanted.key)
    # A column's position says nothing about which row is the header.
    by_name = wanted._replace(
        x="" if wanted.x.isdigit() else wanted.x, y="" if wanted.y.isdigit() else wanted.y
    )
    header = None
    header_axes = None
    for index, (_, cells) in enumerate(rows[:HEAD_ROWS]):
        if header_axes and _has_values_at(cells, header_axes):
            break
        axes = find_axes(cells, by_name)
        if axes and (header is not None or not _is_sample(rows, index)):
            header = index
            header_axes = axes
    return header


def _row_naming(rows: Sequence[Row], name: str) -> int | None:
    """The position of the fullest row that has this name in a cell. A title may have it too."""
    if not name or name.isdigit():
        return None
    naming = [index for index, row in enumerate(rows) if find_column(row.cells, name) is not None]
    return max(naming, key=lambda index: _filled_count(rows[index]), default=None)


def _filled_count(row: Row) -> int:
    return sum(map(bool, row.cells))


def _has_values_at(cells: Sequence[str], positions: Sequence[int]) -> bool:
    return all(position < len(cells) and is_value(cells[position]) for position in positions)


def _is_sample(rows: Sequence[Row], index: int) -> bool:
    """Whether a row that seems to name the axes, such as 10, 20, E, N, is really a sample.

    A sample has its numbers in the same columns as the row before it or after it.
    """
    cells = rows[index].cells
    adjacent_rows = [*rows[max(index - 1, 0) : index], *rows[index + 1 : index + 2]]
    adjacent_patterns = [_number_pattern(row.cells) for row in adjacent_rows]
    return holds_data(cells) and _number_pattern(cells) in adjacent_patterns


def _number_pattern(cells: Sequence[str]) -> list[bool]:
    return [is_number(cell) for cell in cells]


def locate_header(
    rows: Sequence[Row], wanted: CoordinateChoices
) -> tuple[Sequence[str] | None, int]:
    """The header's cells, if there is one, and the position of the first row after it."""
    header = named_header(rows, wanted)
    if header is not None:
        return rows[header].cells, header + 1
    head = rows[:HEAD_ROWS]
    # Rows with no two numbers have no coordinates, whatever was asked for.
    if head and (wanted.by_key or not any(holds_data(row.cells) for row in head)):
        header = _header_of_results(head)
        return rows[header].cells, header + 1
    return _header_by_shape(head)


def _header_of_results(rows: Sequence[Row]) -> int:
    """The position of the header in a table without coordinates, which must have one.

    It is the fullest row of words above the bulk of the data. Where the columns are headed by
    numbers, such as years, there is none, and it is the first row that is half filled.
    """
    width, _ = usual_width(rows, least_values=1)
    fitting = [index for index, row in enumerate(rows) if abs(len(row.cells) - width) <= 1]
    most_filled = max((_filled_count(rows[index]) for index in fitting), default=0)
    full_rows = [index for index in fitting if 2 * _filled_count(rows[index]) >= most_filled]
    # A title's labels end with a colon.
    candidates = [index for index in full_rows if not rows[index].cells[0].endswith(":")]
    if not candidates:
        return 0
    upper_half = candidates[: len(candidates) // 2 + 1]
    word_rows = [index for index in upper_half if not any(map(is_result, rows[index].cells))]
    return max(word_rows or candidates[:1], key=lambda index: _filled_count(rows[index]))


def _header_by_shape(rows: Sequence[Row]) -> tuple[Sequence[str] | None, int]:
    """What `locate_header` gives when no row names the coordinates.

    The header is then a row of words above the data, about as wide as they are.
    """
    width, _ = usual_width(rows)
    full_rows = (
        index for index, row in enumerate(rows) if len(row.cells) >= width and holds_data(row.cells)
    )
    first_full_row = next(full_rows, 0)
    # Rows of units, or samples with gaps, may lie between the header and the first full row.
    word_rows = [
        index for index in range(first_full_row) if not any(_number_pattern(rows[index].cells))
    ]
    merits = {}
    for index in word_rows:
        cells = rows[index].cells
        filled_count = _filled_count(rows[index])
        if filled_count > 1 and abs(len(cells) - width) <= 1:
            merits[index] = (len(cells) == width, filled_count)
    if not merits:
        first_data_row = word_rows[-1] + 1 if word_rows else 0
        return None, first_data_row
    header = max(merits, key=lambda index: merits[index])
    return rows[header].cells, header + 1


def field_names(titles: Sequence[str], notes: list[Message]) -> list[str]:
    """Names that every format accepts: none empty, none reserved, no two alike in any case."""
    tidy_titles = [
        unicodedata.normalize("NFC", " ".join(tidy_name(title).split())) for title in titles
    ]
    folded_titles = {title.casefold() for title in tidy_titles}
    taken = set(_RESERVED)
    names = []
    changes = []
    for position, title in enumerate(tidy_titles, 1):
        # Processing takes a semicolon for the end of a field's name.
        stem = title.replace(";", ",") or f"field_{position}"
        name = stem
        number = 1
        # A name that is made up here must not take the title of a later column either.
        while name.casefold() in taken or (name != title and name.casefold() in folded_titles):
            number += 1
            name = f"{stem}_{number}"
        taken.add(name.casefold())
        names.append(name)
        if title and name != title:
            changes.append(f"{title} → {name}")
    if changes:
        notes.append(
            Message(
                "Column names that are repeated, are reserved by GeoPackage or hold a semicolon "
                "were changed: {changes}.",
                changes=changes,
            )
        )
    return names
