"""pepita:stackcolumns"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsField, QgsFields, QgsProcessingParameterField

from ...core.messages import Message, PepitaError, first_few, phrase
from ...core.parsing.headings import in_series, read_headings
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import is_null, make_field
from ..io.read.points import field_index
from ..io.write.attributes import making_room
from ..io.write.features import write_rows
from ..parameters.kinds import POINTS, explained, layer, layer_output
from ..parameters.samples import source_of


class StackColumns(Algorithm):
    key, section, title = "stackcolumns", "data", phrase("Columns to rows")
    paragraphs = (
        phrase(
            "Turns a table with a column for each depth or date into one with a row for each, as "
            "'Krige in depth' and 'Krige in time' take it."
        ),
        phrase(
            "The depth or the date comes from each column's name, such as clay_0-20 or "
            "2005-03-01, and goes into the field 'level'. What stands before it names the field "
            "of the values, so several variables can go at once. Empty cells become rows too, "
            "for kriging to fill."
        ),
    )

    def declare(self) -> Iterator[Any]:
        yield layer("INPUT", tr("Samples"), POINTS)
        fields = QgsProcessingParameterField(
            "FIELDS", tr("Columns"), None, "INPUT", allowMultiple=True, optional=True
        )
        yield explained(fields, tr("Empty: all whose names end in a depth or a date."))
        yield layer_output("OUTPUT", tr("Rows"), POINTS)

    def execute(self, job: Job) -> None:
        source = source_of(job, "INPUT")
        names = job.fields("FIELDS") if job.given("FIELDS") else in_series(source.fields.names())
        indexes, headings = [field_index(source, name) for name in names], read_headings(names)
        levels = list(dict.fromkeys(own.level for own in headings))
        if len(levels) < 2:
            raise PepitaError(
                "This needs columns for at least two depths or dates. Choose them, with names as "
                "in clay_0-20, clay_20-40, or 2005-03-01."
            )
        variables: dict[str, dict[str, int]] = {}
        for index, (variable, level) in zip(indexes, headings):
            free = variable if variable.lower() not in ("", "level", "fid") else "value"
            variables.setdefault(free, {})[level] = index
        kept = [at for at in range(source.fields.count()) if at not in indexes]
        fields, others = QgsFields(), making_room(job, source, ["level", *variables])
        for own in (*(others[at] for at in kept), make_field("level", str)):
            fields.append(own)
        kinds = [_kind([source.fields[at] for at in own.values()]) for own in variables.values()]
        for variable, kind in zip(variables, kinds):
            fields.append(make_field(variable, kind))

        def rows() -> Iterator[Any]:
            for feature in source.features(progress=job.progress(0, 0.95)):
                cells = feature.attributes()
                for level in levels:
                    own = (cells[at[level]] if level in at else None for at in variables.values())
                    values = [None if is_null(v) else kind(v) for v, kind in zip(own, kinds)]
                    yield feature.geometry(), [*(cells[at] for at in kept), level, *values]

        title = tr("{name} by rows", name=source.name)
        write_rows(job, "OUTPUT", fields, rows(), source.wkb_type, source.crs, title, offered="")
        job.tell(
            Message(
                "Columns turned into rows: {count}. Fields: {fields}. Depths or dates: {levels}.",
                count=len(names),
                fields=first_few(list(variables), 20),
                levels=first_few(levels, 12),
            )
        )


def _kind(fields: list[QgsField]) -> type:
    """One column with a text such as <0.05 makes the whole field text, so that nothing is lost."""
    return float if all(own.isNumeric() for own in fields) else str
