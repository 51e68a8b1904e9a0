"""pepita:stackcolumns, which turns a column for each depth or date into a row for each."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from qgis.core import QgsFields, QgsProcessingParameterField

from ...core.messages import Caution, Message, PepitaError, first_few, phrase
from ...core.parsing.date_readings import cell_text
from ...core.parsing.headings import (
    Heading,
    doubtful_names,
    find_headings,
    free_name,
    read_headings,
)
from ...core.parsing.mixed_columns import of_one_type
from ...core.parsing.split_times import (
    JoinedTime,
    TimePart,
    find_time_parts,
    join_time_parts,
    tells_of_time,
    with_levels_as_part,
)
from ...core.progress import advance
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import make_field
from ..io.read.field_values import plain_cell
from ..io.read.sources import Source, field_index
from ..io.write.attributes import renamed_to_avoid
from ..io.write.excerpts import Row
from ..io.write.features import write_rows
from ..parameters.kinds import POINTS, Definition, explained, layer, layer_output
from ..parameters.samples import source_of

if TYPE_CHECKING:
    from qgis.core import QgsFeature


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
            "The depth or the date comes from each column's name, such as clay_0-20, Jan or "
            "2005-03-01, and goes into the field 'level'. The rest of the name is that of the "
            "field of the values, so several variables can go at once. Empty cells become rows "
            "too, for kriging to fill."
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
        yield explained(fields, tr("Empty: all whose names differ only in a depth or a date."))
        yield layer_output("OUTPUT", tr("Rows"), POINTS)

    def execute(self, job: Job) -> None:
        source = source_of(job, "INPUT")
        headings = _headings(job, source)
        levels = list(dict.fromkeys(heading.level for heading in headings.values()))
        features = list(source.features(progress=job.progress(0, 0.4)))
        copied_names = [name for name in source.fields.names() if name not in headings]
        variables = _stacked_variables(job, features, headings)
        _tell_of_copies(job, source, copied_names, headings)
        new_names = ["level", *(variable.name for variable in variables)]
        time = _joined_time(features, copied_names, levels, new_names)

        source_fields = renamed_to_avoid(job, source, new_names)
        copied_indexes = [field_index(source, name) for name in copied_names]
        fields = QgsFields()
        for index in copied_indexes:
            fields.append(source_fields[index])
        fields.append(make_field("level", str))
        if time:
            fields.append(make_field(time.name, str))
        for variable in variables:
            fields.append(make_field(variable.name, variable.value_type))

        rows = _rows(job, features, copied_indexes, levels, variables, time)
        title = tr("{name} by rows", name=source.name)
        write_rows(
            job,
            "OUTPUT",
            fields,
            rows,
            source.wkb_type,
            source.crs,
            title,
            offered="",
            expected_count=len(features) * len(levels),
        )
        job.tell(
            Message(
                "Columns turned into rows: {count}. Fields: {fields}. Depths or dates: {levels}.",
                count=len(headings),
                fields=first_few([variable.name for variable in variables], most=20),
                levels=first_few(levels, most=12),
            )
        )


class _StackedVariable(NamedTuple):
    """One field of the output, and the source's columns that fill it."""

    name: str
    value_type: type
    column_of_level: Mapping[str, Sequence[object]]

    def value_at(self, level: str, row: int) -> object:
        """Its value in one of the source's rows, or None if that level has no column."""
        return self.column_of_level[level][row] if level in self.column_of_level else None


def _rows(
    job: Job,
    features: Sequence[QgsFeature],
    copied_indexes: Sequence[int],
    levels: Sequence[str],
    variables: Sequence[_StackedVariable],
    time: JoinedTime | None,
) -> Iterator[Row]:
    """Each feature at every level. At the end it logs what became of rows without a date."""
    progress = job.progress(0.4, 0.95)
    times = iter(time.texts if time else [])
    undated_ids = []
    skipped_count = 0
    for row, feature in enumerate(features):
        advance(progress, row / len(features))
        copied = [feature.attribute(index) for index in copied_indexes]
        for level in levels:
            values = [variable.value_at(level, row) for variable in variables]
            dates = [next(times)] if time else []
            if dates == [None]:
                if not any(map(cell_text, values)):
                    skipped_count += 1
                    continue
                undated_ids.append(feature.id())
            yield feature.geometry(), [*copied, level, *dates, *values]
    if time:
        job.tell(*time.notes(list(dict.fromkeys(undated_ids))))
    if skipped_count:
        job.tell(
            Message(
                "Empty cells that have no date, such as those of 30 February, got no row: {count}.",
                count=skipped_count,
            )
        )


def _headings(job: Job, source: Source) -> dict[str, Heading]:
    """The columns to stack, by name: those that were chosen, or else those that form series."""
    if job.given("FIELDS"):
        # QGIS finds a field despite its case, so its own name is asked for.
        indexes = dict.fromkeys(field_index(source, name) for name in job.fields("FIELDS"))
        names = [source.fields[index].name() for index in indexes]
        headings = dict(zip(names, read_headings(names)))
    else:
        headings = find_headings(source.fields.names())
    if len({heading.level for heading in headings.values()}) < 2:
        raise PepitaError(
            "This needs columns for at least two depths or dates. Choose them, with names as "
            "in clay_0-20, clay_20-40, or 2005-03-01."
        )
    return headings


def _cells(features: Sequence[QgsFeature], name: str) -> list[object]:
    return [plain_cell(feature.attribute(name)) for feature in features]


def _stacked_variables(
    job: Job, features: Sequence[QgsFeature], headings: Mapping[str, Heading]
) -> list[_StackedVariable]:
    """Groups the columns by their variable, and logs the level that each was taken for."""
    names_of_variable: dict[str, list[str]] = {}
    for name, heading in headings.items():
        names_of_variable.setdefault(heading.variable, []).append(name)
    variables: list[_StackedVariable] = []
    for variable, names in names_of_variable.items():
        wanted_name = "value" if variable.lower() in ("", "level", "fid") else variable
        field_name = free_name(wanted_name, [earlier.name for earlier in variables])
        levels = [headings[name].level for name in names]
        pairs = [f"'{name}' → {level}" for name, level in zip(names, levels)]
        job.tell(Message("Into the field '{name}': {columns}.", name=field_name, columns=pairs))
        value_type, columns = of_one_type({name: _cells(features, name) for name in names})
        variables.append(_StackedVariable(field_name, value_type, dict(zip(levels, columns))))
    return variables


def _tell_of_copies(
    job: Job, source: Source, copied_names: Sequence[str], headings: dict[str, Heading]
) -> None:
    """Names the columns that are not stacked, with a warning for those that seem meant to be."""
    doubtful = [] if job.given("FIELDS") else doubtful_names(source.fields.names(), headings)
    others = [f"'{name}'" for name in copied_names if name not in doubtful]
    if others:
        job.tell(Message("Copied to every row: {columns}.", columns=others))
    if doubtful:
        job.tell(
            Caution(
                "These columns were not turned into rows, because their names do not fit the "
                "others: {columns}. They were copied to every row. To stack them, rename them, or "
                "choose the columns yourself.",
                columns=[f"'{name}'" for name in doubtful],
            )
        )


def _joined_time(
    features: Sequence[QgsFeature],
    copied_names: Sequence[str],
    levels: Sequence[str],
    new_names: Sequence[str],
) -> JoinedTime | None:
    """The whole time of each new row, if it is split over the copied columns and the levels."""
    columns = {
        name: [cell for cell in _cells(features, name) for _ in levels]
        for name in copied_names
        if tells_of_time(name)
    }
    level_column = TimePart("level", [*levels] * len(features))
    parts = with_levels_as_part(find_time_parts(columns), level_column, new_names)
    time = join_time_parts(parts, [*copied_names, *new_names])
    is_joined_already = time and time.is_renamed and "level" not in time.part_names
    return None if is_joined_already else time
