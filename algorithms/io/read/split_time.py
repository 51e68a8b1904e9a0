"""Notices that the field chosen as the time holds only a part of it, such as the day."""

from __future__ import annotations

from ....core.messages import Caution, Message
from ....core.parsing.split_times import (
    find_time_parts,
    parts_named,
    parts_passed_over,
    tells_of_time,
)
from .field_values import plain_cell
from .points import field_index
from .sources import Source


def split_time_cautions(source: Source, time_field: str) -> list[Message]:
    """A caution if other fields hold other parts of the time, and those change from row to row."""
    names = [name for name in source.fields.names() if tells_of_time(name)]
    if not parts_named(time_field) or len(names) < 2:
        return []
    columns: dict[str, list[object]] = {name: [] for name in names}
    for feature in source.features([field_index(source, name) for name in names]):
        for name, cells in columns.items():
            cells.append(plain_cell(feature.attribute(name)))
    chosen = source.fields[field_index(source, time_field)].name()
    passed_over = parts_passed_over(chosen, find_time_parts(columns))
    if not passed_over:
        return []
    note = Caution(
        "'{name}' is only a part of the time: {others} went unused. For the whole time, choose a "
        "field that joins them, such as the one that 'Import a table' adds.",
        name=chosen,
        others=[f"'{name}'" for name in passed_over],
    )
    return [note]
