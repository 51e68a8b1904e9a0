"""The algorithm pepita:survey."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterMultipleLayers,
)

from ...core.geometry.grid import Grid
from ...core.messages import Caution, Message, PepitaError, first_few, phrase
from ...core.model.file import read_model
from ...core.progress import advance
from ...core.surveying.findings import Finding
from ...core.surveying.groups import grouped
from ...core.surveying.variable_study import run_studies
from ..display.colour_scales import ColourScale
from ..display.presentation import load_too
from ..display.styles import Ramp
from ..figures.panels import SurveyMap
from ..framework.base import RARELY_CHANGED, Algorithm
from ..framework.job import Job
from ..framework.text import render, tr
from ..io.files.file_names import FileNames
from ..io.files.preflight import files_in_use
from ..io.read.points import Points
from ..io.write.spreadsheets import write_table, write_workbook
from ..parameters.grid import grid_and_mask_of, grid_parameters
from ..parameters.kinds import (
    POINTS,
    TABLE,
    Definition,
    advanced,
    explained,
    field,
    folder_output,
    layer,
    layer_output,
    report_output,
    several_fields,
    whole,
)
from ..parameters.model import anisotropy_parameter, model_parameters, request_of, saved_model_of
from ..parameters.samples import (
    apply_barriers,
    barrier_parameters,
    duplicates_parameter,
    limit_parameter,
    mean_parameters,
    source_of,
)
from ..parameters.search import search_parameters
from ..parameters.units import checked_unit, with_unit
from ..reports.page import report_page
from ..reports.paper_tables import as_sheet, paper_tables
from ..reports.survey import survey_report
from ..reports.survey_table import table_for_people, table_for_programs
from .survey_variable import LayerVariableStudy

# The default limit on fields times groups. It catches a wrong group field, such as one of ids. A
# higher one would let that run for longer, and a lower one would stop more real surveys.
_MOST_MAPS = 300


class Survey(Algorithm):
    """Maps many fields, each perhaps in several groups, and tabulates them for a paper."""

    key = "survey"
    section = "maps"
    title = phrase("Whole survey")
    report = phrase("Report of the survey")
    advanced_names = RARELY_CHANGED
    paragraphs = (
        phrase(
            "Maps many fields in one run, and makes the table for a paper: descriptive "
            "statistics, the model, the spatial dependence and the cross-validation of each. "
            "With a group field, such as a date or a depth, each group is done on its own."
        ),
        phrase(
            "Each variable gets the model and the map that Krige would give it, on one common "
            "grid. One that cannot be done gets a row that says why, and the others go on."
        ),
        phrase(
            "The folder holds the rasters, the models and the table as a spreadsheet. The report "
            "adds panels of variograms and of maps, and a paragraph on the methods."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield layer("INPUT", tr("Samples"), POINTS)
        yield several_fields("FIELDS", tr("Fields"), "INPUT")
        yield explained(
            field("GROUP", tr("Group field"), "INPUT", optional=True),
            tr("Such as a date, a depth or a farm. One variable's groups share a colour scale."),
        )
        yield duplicates_parameter()
        yield limit_parameter()
        yield from barrier_parameters()
        yield from mean_parameters(in_data_units=True)
        model_file, family, local_variance = model_parameters()
        yield family
        yield advanced(model_file)
        yield local_variance
        yield advanced(anisotropy_parameter(optional=True))
        files = QgsProcessing.SourceType.TypeFile
        yield explained(
            advanced(
                QgsProcessingParameterMultipleLayers(
                    "MODELS", tr("Saved models"), files, optional=True
                )
            ),
            tr("Each is used for the field that it was fitted to, in place of a new fit."),
        )
        yield explained(
            advanced(whole("MOST_MAPS", tr("Most maps"), minValue=1)),
            tr("A group field that would make more is refused. Empty: {most}.", most=_MOST_MAPS),
        )
        yield from grid_parameters(
            tr(
                "One for all the fields, or one for each in their order, parted by "
                "semicolons, such as %; ; mg/dm³."
            )
        )
        yield from search_parameters()
        yield layer_output("OUTPUT", tr("Table"), TABLE)
        yield folder_output("FOLDER", tr("Folder for the maps and models"))
        yield report_output()

    def execute(self, job: Job) -> None:
        # Faults in the options that all variables share are refused once, before any work.
        request_of(job).spec()
        saved_model_of(job)
        source = source_of(job, "INPUT")
        file_names = FileNames(job.destination("FOLDER"), files_in_use(job))
        [workbook_path] = file_names.claim(tr("table"), [".xlsx"])
        job.staging.check_writable(workbook_path)
        studies = _read_studies(job, file_names)
        _warn_of_kept_files(job, file_names)

        grid = _map_on_common_grid(job, studies, source.crs)
        findings = [study.finding for study in studies]
        _log_outcome(job, findings)
        maps = _load_maps(job, studies, layer_group=tr("Survey of {name}", name=source.name))

        tables = paper_tables(findings)
        sheets = {"Pepita": table_for_people(findings)}
        for table in tables:
            sheets[table.sheet_name] = as_sheet(table)
        workbook = write_workbook(job, workbook_path, sheets)
        job.tell(Message("The table for a spreadsheet is '{path}'.", path=workbook_path))
        if job.destination("REPORT"):
            with report_page(job, source.name) as page:
                page.progress = job.progress(0.85, 0.99)
                survey_report(page, job, findings, tables, grid if maps else None, maps, workbook)
        map_paths = [None if study.has_failed else study.prediction_path for study in studies]
        column_types, rows = table_for_programs(findings, map_paths)
        write_table(job, "OUTPUT", tr("Table of {name}", name=source.name), column_types, rows)


def _read_studies(job: Job, file_names: FileNames) -> list[LayerVariableStudy]:
    """A study for each field in each group, with its samples. The layer is read once for all."""
    fields = job.fields("FIELDS")
    group_field = job.text("GROUP")
    if not fields:
        raise PepitaError("Choose at least one field.")
    source = source_of(job, "INPUT")
    model_paths = _model_paths_by_field(job, fields)
    units = _units_by_field(job, fields)
    fields_to_read = [*fields, group_field] if group_field else list(fields)
    points = Points(source, fields_to_read, job.progress(0, 0.04))
    job.tell(*points.notes)
    apply_barriers(job, points)
    points_by_group = _points_by_group(job, points, group_field, len(fields))

    studies: list[LayerVariableStudy] = []
    for name in fields:
        for group, group_points in points_by_group.items():
            advance(job.progress(0.04, 0.05), len(studies) / (len(fields) * len(points_by_group)))
            finding = Finding(name, group, unit=units[name])
            study = LayerVariableStudy(
                job, finding, group_points, file_names, model_paths.get(name)
            )
            study.read()
            studies.append(study)
            # The report draws the barriers with the first samples that have any.
            job.confined = job.confined or study.job.confined
    return studies


def _points_by_group(
    job: Job, points: Points, group_field: str, field_count: int
) -> dict[str | None, Points]:
    """The points of each group. Without a group field, all are under None."""
    if not group_field:
        return {None: points}
    rows_by_group, notes = grouped(points.cells(group_field))
    _check_map_count(job, field_count, len(rows_by_group))
    job.tell(*notes)
    return {group: points.take(rows) for group, rows in rows_by_group.items()}


def _units_by_field(job: Job, fields: Sequence[str]) -> dict[str, str]:
    units = [checked_unit(typed) for typed in job.text("UNIT").split(";")]
    if len(units) == 1:
        return dict.fromkeys(fields, units[0])
    if len(units) != len(fields):
        raise PepitaError(
            "There are {count} fields but {given} units. Give one for all, or one for each, parted "
            "by semicolons.",
            count=len(fields),
            given=len(units),
        )
    return dict(zip(fields, units))


def _check_map_count(job: Job, field_count: int, group_count: int) -> None:
    most_maps = job.integer("MOST_MAPS") or _MOST_MAPS
    map_count = field_count * group_count
    if group_count > 1 and map_count > most_maps:
        raise PepitaError(
            "The group field has {groups} different values, which would make {count} maps. Check "
            "that it is the right field. To make more than {most}, raise '{name}' in the toolbox.",
            groups=group_count,
            count=map_count,
            most=most_maps,
            name=job.label("MOST_MAPS"),
        )


def _model_paths_by_field(job: Job, fields: Sequence[str]) -> dict[str, str]:
    """The path of each saved model, under the field that it was fitted to."""
    if not job.given("MODELS"):
        return {}
    paths: dict[str, str] = {}
    for path in job.read("FileList", "MODELS"):
        name = read_model(path).field
        if name in paths:
            raise PepitaError("Two saved models are for '{name}'. Give only one.", name=name)
        if name in fields:
            paths[name] = path
        else:
            job.tell(
                Caution(
                    "The model '{path}' was not fitted to any of these fields, so it is not used.",
                    path=Path(path).name,
                )
            )
    return paths


def _warn_of_kept_files(job: Job, file_names: FileNames) -> None:
    if file_names.spared:
        job.tell(
            Caution(
                "Files in the folder that a survey did not make, or that were changed since, "
                "are kept: {names}. The new ones are numbered.",
                names=first_few(file_names.spared, 12),
            )
        )


def _map_on_common_grid(
    job: Job, studies: Sequence[LayerVariableStudy], samples_crs: str
) -> Grid | None:
    """Fits and maps each study whose samples could be read. Returns their grid, if any could."""
    readable = [study for study in studies if not study.has_failed]
    grid = None
    if readable:
        grid, mask = grid_and_mask_of(job, samples_crs, [study.box for study in readable])
        for study in readable:
            study.use_grid(grid, mask)

    def announce(study: LayerVariableStudy) -> None:
        job.feedback.setProgressText(render(study.finding.name))

    run_studies(readable, job.progress(0.05, 0.85), announce)
    return grid


def _log_outcome(job: Job, findings: Sequence[Finding]) -> None:
    failed = [finding.name for finding in findings if finding.error is not None]
    map_count = len(findings) - len(failed)
    job.tell(Message("Maps made: {count} of {total}.", count=map_count, total=len(findings)))
    if failed:
        job.tell(Caution("Not mapped: {names}. The table says why.", names=first_few(failed, 12)))


def _load_maps(
    job: Job, studies: Sequence[LayerVariableStudy], layer_group: str
) -> dict[Finding, SurveyMap]:
    """Has QGIS load the predictions into one group of layers, and returns them for the report.

    All the groups of one variable share a colour ramp.
    """
    studies_by_variable: dict[str, list[LayerVariableStudy]] = {}
    for study in studies:
        if not study.has_failed:
            studies_by_variable.setdefault(study.finding.variable, []).append(study)

    maps = {}
    for variable_studies in studies_by_variable.values():
        ramp = _shared_ramp(variable_studies)
        for study in variable_studies:
            finding = study.finding
            title = render(finding.name)
            presentation = replace(
                study.job.presentations[study.prediction_path],
                output="FOLDER",
                title=title,
                style=ramp,
                group=layer_group,
                offered=None,
            )
            load_too(job, study.prediction_path, presentation)
            maps[finding] = SurveyMap(with_unit(title, finding.unit), study.overview, ramp.scale)
    return maps


def _shared_ramp(studies: Sequence[LayerVariableStudy]) -> Ramp:
    """One colour ramp that spans the predictions of all these studies."""
    lowest = min(study.lowest for study in studies)
    highest = max(study.highest for study in studies)
    values = np.concatenate([study.overview.ravel() for study in studies])
    return Ramp(ColourScale.of("value", values, (lowest, highest)))
