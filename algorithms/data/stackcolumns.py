"""pepita:stackcolumns, which turns a column for each depth or date into a row for each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qgis.core import QgsFields, QgsProcessingParameterField

from ...core.messages import Message, PepitaError, first_few, phrase
from ...core.parsing.headings import Heading, in_series, read_headings
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import is_null, make_field
from ..io.read.points import field_index
from ..io.read.sources import Source
from ..io.write.attributes import renamed_to_avoid
from ..io.write.features import Row, write_rows
from ..parameters.kinds import POINTS, Definition, explained, layer, layer_output
from ..parameters.samples import source_of


class StackColumns(Algorithm):
    """Reads the levels in the columns' names, and writes each feature once for every level."""

    key = "stackcolumns"
    section = "data"
    title = phrase("Columns to rows")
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

    def declare(self) -> Iterator[Definition]:
        yield layer("INPUT", tr("Samples"), POINTS)
        fields = QgsProcessingParameterField(
            "FIELDS",
            tr("Columns"),
            parentLayerParameterName="INPUT",
            allowMultiple=True,
            optional=True,
        )
        yield explained(fields, tr("Empty: all whose names end in a depth or a date."))
        yield layer_output("OUTPUT", tr("Rows"), POINTS)

    def execute(self, job: Job) -> None:
        source = source_of(job, "INPUT")
        names = job.fields("FIELDS") if job.given("FIELDS") else in_series(source.fields.names())
        stacked_indexes = [field_index(source, name) for name in names]
        headings = read_headings(names)
        levels = list(dict.fromkeys(heading.level for heading in headings))
        if len(levels) < 2:
            raise PepitaError(
                "This needs columns for at least two depths or dates. Choose them, with names as "
                "in clay_0-20, clay_20-40, or 2005-03-01."
            )
        variables = _stacked_variables(source, stacked_indexes, headings)
        variable_names = [variable.name for variable in variables]
        copied_indexes = [
            index for index in range(source.fields.count()) if index not in stacked_indexes
        ]

        source_fields = renamed_to_avoid(job, source, ["level", *variable_names])
        fields = QgsFields()
        for index in copied_indexes:
            fields.append(source_fields[index])
        fields.append(make_field("level", str))
        for variable in variables:
            fields.append(make_field(variable.name, variable.value_type))

        def rows() -> Iterator[Row]:
            for feature in source.features(progress=job.progress(0, 0.95)):
                cells = feature.attributes()
                copied = [cells[index] for index in copied_indexes]
                for level in levels:
                    values = [variable.value_at(level, cells) for variable in variables]
                    yield feature.geometry(), [*copied, level, *values]

        title = tr("{name} by rows", name=source.name)
        write_rows(job, "OUTPUT", fields, rows(), source.wkb_type, source.crs, title, offered="")
        job.tell(
            Message(
                "Columns turned into rows: {count}. Fields: {fields}. Depths or dates: {levels}.",
                count=len(names),
                fields=first_few(variable_names, most=20),
                levels=first_few(levels, most=12),
            )
        )


class _StackedVariable(NamedTuple):
    """One field of the output, and the source's columns that fill it."""

    name: str
    value_type: type
    column_of_level: dict[str, int]

    def value_at(self, level: str, cells: Sequence[object]) -> object:
        """Its value among a feature's cells, or None if that level has no column or no value."""
        if level not in self.column_of_level:
            return None
        cell = cells[self.column_of_level[level]]
        return None if is_null(cell) else self.value_type(cell)


def _stacked_variables(
    source: Source, indexes: Sequence[int], headings: Sequence[Heading]
) -> list[_StackedVariable]:
    """Groups the columns by their variable. One whose name is missing or reserved is 'value'."""
    columns_by_name: dict[str, dict[str, int]] = {}
    for index, heading in zip(indexes, headings):
        name = "value" if heading.variable.lower() in ("", "level", "fid") else heading.variable
        columns_by_name.setdefault(name, {})[heading.level] = index
    variables = []
    for name, column_of_level in columns_by_name.items():
        # One column with a text such as <0.05 makes the whole field text, so that nothing is lost.
        numeric = all(source.fields[index].isNumeric() for index in column_of_level.values())
        variables.append(_StackedVariable(name, float if numeric else str, column_of_level))
    return variables
