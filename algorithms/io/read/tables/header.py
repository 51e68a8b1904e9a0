"""Finds the header under any titles, and makes field names of it."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

from .....core.messages import Message
from .....core.parsing.numbers import is_number, tidy
from .axes import Wanted, find_axes
from .rows import HEAD, Row, holds_data, is_value, usual_width

# GeoPackage and SQLite keep these for themselves, and would refuse or renumber the values.
_RESERVED = {"fid", "ogc_fid", "geom", "geometry"}


def named_header(rows: Sequence[Row], wanted: Wanted) -> int | None:
    """The last row that names both coordinates before numbers appear under them."""
    # A position says nothing about which row is the header.
    x, y = ("" if typed.isdigit() else typed for typed in (wanted.x, wanted.y))
    wanted = wanted._replace(x=x, y=y)
    found, axes = None, None
    for index, (_, cells) in enumerate(rows[:HEAD]):
        if axes and all(axis < len(cells) and is_value(cells[axis]) for axis in axes):
            break
        if (pair := find_axes(cells, wanted)) and not (found is None and _is_sample(rows, index)):
            found, axes = index, pair
    return found


def _is_sample(rows: Sequence[Row], index: int) -> bool:
    """A row such as 10, 20, E, N has its numbers where the next row has them."""
    cells = rows[index].cells
    shapes = [list(map(is_number, row.cells)) for row in rows[max(index - 1, 0) : index + 2]]
    return holds_data(cells) and shapes.count(list(map(is_number, cells))) > 1


def locate_header(rows: Sequence[Row], wanted: Wanted) -> tuple[Sequence[str] | None, int]:
    """The header's cells, if there is one, and the position of the first row after it."""
    named = named_header(rows, wanted)
    if named is not None:
        return rows[named].cells, named + 1
    head = rows[:HEAD]
    width, _ = usual_width(head)
    data = (i for i, (_, cells) in enumerate(head) if len(cells) >= width and holds_data(cells))
    first = next(data, 0)
    # Rows of units, or samples with gaps, may lie between the header and the first full row.
    above = [i for i in range(first) if not any(map(is_number, head[i].cells))]
    filled = {index: sum(map(bool, head[index].cells)) for index in above}
    fitting = [i for i in above if filled[i] > 1 and abs(len(head[i].cells) - width) <= 1]
    if not fitting:
        return None, above[-1] + 1 if above else 0
    best = max(fitting, key=lambda i: (len(head[i].cells) == width, filled[i]))
    return head[best].cells, best + 1


def field_names(titles: Sequence[str], notes: list[Message]) -> list[str]:
    """Names that every format accepts: none empty, none reserved, no two alike in any case."""
    plain = [unicodedata.normalize("NFC", " ".join(tidy(title).split())) for title in titles]
    others = {title.casefold() for title in plain}
    taken, names, changes = set(_RESERVED), [], []
    for position, title in enumerate(plain, 1):
        # Processing takes a semicolon for the end of a field's name.
        name = stem = title.replace(";", ",") or f"field_{position}"
        copy = 1
        while name.casefold() in taken or (name != title and name.casefold() in others):
            copy += 1
            name = f"{stem}_{copy}"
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
