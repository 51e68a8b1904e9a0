"""The algorithm pepita:survey."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterMultipleLayers,
)

from ...core.fitting.specification import METHODS
from ...core.geometry.crs import ring_mover
from ...core.geometry.grid import Grid
from ...core.messages import Caution, Message, PepitaError, first_few, phrase
from ...core.model.file import read_model
from ...core.progress import advance
from ...core.surveying.cautions import shared_cautions
from ...core.surveying.findings import Finding
from ...core.surveying.group_ground import ground_of_groups
from ...core.surveying.groups import grouped
from ...core.surveying.variable_study import add_correlations, run_studies
from ...core.variogram.estimators import ESTIMATORS
from ..display.colour_scales import ColourScale
from ..display.presentation import Wording, load_too
from ..display.styles import Ramp
from ..figures.panels import SurveyMap
from ..framework.base import RARELY_CHANGED, Algorithm
from ..framework.job import Job
from ..framework.text import render, tr
from ..io.files.file_names import FileNames
from ..io.files.preflight import files_in_use
from ..io.read.points import Points
from ..io.read.shapes import PolygonReader
from ..io.write.spreadsheets import write_local_csv, write_table, write_workbook
from ..parameters.grid import Bounds, grid_and_mask_of, grid_parameters
from ..parameters.kinds import (
    POINTS,
    TABLE,
    Definition,
    advanced,
    choice,
    explained,
    field,
    folder_output,
    layer,
    layer_output,
    report_output,
    several_fields,
    whole,
)
from ..parameters.model import anisotropy_parameter, model_parameters, saved_model_of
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
from ..reports.survey_correlations import correlation_matrices, correlation_sheets
from ..reports.survey_summary import tally, variable_line
from ..reports.survey_table import table_for_people, table_for_programs
from .survey_folder import folder_for, sketch_of
from .survey_variable import LayerVariableStudy, file_stem, fit_options_of

# The default limit on fields times groups. It catches a wrong group field, such as one of ids. A
# higher one would let that run for longer, and a lower one would stop more real surveys.
_MOST_MAPS = 300


class Survey(Algorithm):
    """Maps many variables, each perhaps in several groups, and tabulates them for a paper."""

    key = "survey"
    included_steps = ("dependence",)
    section = "maps"
    title = phrase("Whole survey")
    report = phrase("Report of the survey")
    advanced_names = RARELY_CHANGED
    paragraphs = (
        phrase(
            "Maps many variables in one run, and makes the table for a paper: descriptive "
            "statistics, the model, the spatial dependence and the cross-validation of each, and "
            "the correlations between them. With a group field, such as a date or a depth, each "
            "group is done on its own."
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
        yield several_fields("FIELDS", tr("Variables"), "INPUT")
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
        yield explained(
            advanced(choice("METHOD", tr("Method"), METHODS.values(), optional=True)),
            tr("How every model is fitted. A saved model is used as it is."),
        )
        estimators = [estimator.label for estimator in ESTIMATORS.values()]
        yield explained(
            advanced(choice("ESTIMATOR", tr("Estimator"), estimators, optional=True)),
            tr("Of the variograms that are drawn, fitted by least squares and tested."),
        )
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
            tr("Each is used for the variable that it was fitted to, in place of a new fit."),
        )
        yield explained(
            advanced(whole("MOST_MAPS", tr("Most maps"), minValue=1)),
            tr("A group field that would make more is refused. Empty: {most}.", most=_MOST_MAPS),
        )
        keep_earlier = QgsProcessingParameterBoolean(
            "KEEP_EARLIER", tr("Keep a survey of other samples"), defaultValue=False, optional=True
        )
        # It moves the files, so a script that does not ask for it finds them where it always did.
        keep_earlier.setGuiDefaultValueOverride(True)
        yield explained(
            advanced(keep_earlier),
            tr("If the folder holds one, such as last season's, this one gets a folder inside it."),
        )
        yield from grid_parameters(
            tr(
                "One for all the variables, or one for each in their order, parted by "
                "semicolons, such as %; ; mg/dm³."
            )
        )
        yield from search_parameters()
        yield layer_output("OUTPUT", tr("Table"), TABLE)
        yield folder_output("FOLDER", tr("Folder for the maps and models"))
        yield report_output()

    def execute(self, job: Job) -> None:
        # Faults in the options that all variables share are refused once, before any work.
        fit_options_of(job).spec()
        saved_model_of(job)
        source = source_of(job, "INPUT")
        model_paths = _model_paths_by_field(job, job.fields("FIELDS"))
        points_by_finding = _read_points(job)
        sketches = {
            file_stem(finding): sketch_of(points, finding.variable)
            for finding, points in points_by_finding.items()
        }
        file_names = FileNames(folder_for(job, source.name, sketches), files_in_use(job))
        workbook_path, csv_path = file_names.claim(tr("table"), [".xlsx", "_qgis.csv"])
        job.staging.check_writable(workbook_path)
        studies = _read_studies(job, points_by_finding, file_names, model_paths, sketches)
        _warn_of_kept_files(job, file_names)

        add_correlations(studies, job.progress(0.05, 0.05))
        grid = _map_on_common_grid(job, studies, source.crs)
        findings = [study.finding for study in studies]
        _log_outcome(job, findings)
        maps = _load_maps(job, studies, layer_group=tr("Survey of {name}", name=source.name))

        tables = paper_tables(findings)
        sheets = {"Pepita": table_for_people(findings)}
        for table in tables:
            sheets[table.sheet_name] = as_sheet(table)
        sheets |= correlation_sheets(correlation_matrices(findings))
        csv_drafts = _write_table_layer(job, studies, source.name, csv_path)
        workbook = write_workbook(job, workbook_path, sheets, sealed_with=csv_drafts)
        job.tell(Message("The table for a spreadsheet is '{path}'.", path=workbook_path))
        if job.destination("REPORT"):
            with report_page(job, source.name) as page:
                page.progress = job.progress(0.85, 0.99)
                survey_report(page, job, findings, tables, grid if maps else None, maps, workbook)


def _write_table_layer(
    job: Job, studies: Sequence[LayerVariableStudy], layer_name: str, csv_path: str
) -> list[Path]:
    """Fills the output table. It gives the draft of the folder's CSV file, if that is written.

    A temporary table that is to be loaded goes to that file if a folder was chosen. Otherwise a
    saved project would keep the maps and lose their table.
    """
    findings = [study.finding for study in studies]
    map_paths = [None if study.has_failed else study.prediction_path for study in studies]
    column_types, rows = table_for_programs(findings, map_paths)
    title = tr("Table of {name}", name=layer_name)
    output = job.parameters.get("OUTPUT")
    is_loaded = isinstance(output, QgsProcessingOutputLayerDefinition) and output.destinationProject
    if is_loaded and _is_temporary(job, "OUTPUT") and not _is_temporary(job, "FOLDER"):
        write_table(job, "OUTPUT", title, column_types, rows, csv_path)
    else:
        write_table(job, "OUTPUT", title, column_types, rows)
        if not os.path.exists(csv_path):
            return []
        # An earlier run's table must not stay beside these maps.
        write_local_csv(job, csv_path, column_types, rows)
    return [job.staging.path_for(csv_path, shared=True)]


def _is_temporary(job: Job, name: str) -> bool:
    return bool(job.unwrapped(job.parameters.get(name)) == QgsProcessing.TEMPORARY_OUTPUT)


def _read_points(job: Job) -> dict[Finding, Points]:
    """An empty finding for each field in each group, with its points. The layer is read once."""
    fields = job.fields("FIELDS")
    group_field = job.text("GROUP")
    if not fields:
        raise PepitaError("Choose at least one variable.")
    source = source_of(job, "INPUT")
    units = _units_by_field(job, fields)
    fields_to_read = [*fields, group_field] if group_field else list(fields)
    points = Points(source, fields_to_read, job.progress(0, 0.04))
    job.tell(*points.notes)
    apply_barriers(job, points)
    points_by_group = _points_by_group(job, points, group_field, len(fields))
    return {
        Finding(name, group, unit=units[name]): group_points
        for name in fields
        for group, group_points in points_by_group.items()
    }


def _read_studies(
    job: Job,
    points_by_finding: Mapping[Finding, Points],
    file_names: FileNames,
    model_paths: Mapping[str, str],
    sketches: Mapping[str, set[str]],
) -> list[LayerVariableStudy]:
    """A study for each finding, with its samples."""
    studies: list[LayerVariableStudy] = []
    for finding, points in points_by_finding.items():
        advance(job.progress(0.04, 0.05), len(studies) / len(points_by_finding))
        model_path = model_paths.get(finding.variable)
        sketch = sketches[file_stem(finding)]
        study = LayerVariableStudy(job, finding, points, file_names, model_path, sketch)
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
            "There are {count} variables but {given} units. Give one for all, or one for each, "
            "parted by semicolons.",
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
                    "The model '{path}' was not fitted to these variables, so it is not used.",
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
        if mask is not None and len({study.finding.group for study in studies}) > 1:
            _share_out_mask(job, readable, grid, mask.bounds)

    def log_if_last_group(study: LayerVariableStudy) -> None:
        groups = [each for each in readable if each.finding.variable == study.finding.variable]
        if study is groups[-1] and (line := variable_line([each.finding for each in groups])):
            job.tell(line)

    run_studies(readable, job.progress(0.05, 0.85), log_if_last_group)
    return grid


def _share_out_mask(
    job: Job, studies: Sequence[LayerVariableStudy], grid: Grid, mask_bounds: Bounds
) -> None:
    """Keeps each group's map to its own polygons of the mask."""
    source = source_of(job, "MASK")
    reader = PolygonReader(source, ring_mover(source.crs, grid.crs, mask_bounds))
    polygons = [reader.polygon(feature) for feature in source.features([])]
    polygons = [polygon for polygon in polygons if not polygon.is_empty]
    for variable_studies in _by_variable(studies):
        groups = [study.finding.samples for study in variable_studies if study.finding.samples]
        for study, ground in zip(variable_studies, ground_of_groups(groups, polygons, grid)):
            study.keep_to(ground)


def _by_variable(studies: Sequence[LayerVariableStudy]) -> list[list[LayerVariableStudy]]:
    """The studies of each variable, without those that have failed."""
    studies_by_variable: dict[str, list[LayerVariableStudy]] = {}
    for study in studies:
        if not study.has_failed:
            studies_by_variable.setdefault(study.finding.variable, []).append(study)
    return list(studies_by_variable.values())


def _log_outcome(job: Job, findings: Sequence[Finding]) -> None:
    failed = [finding.name for finding in findings if finding.error is not None]
    job.tell(tally(findings), *shared_cautions(findings))
    if failed:
        job.tell(Caution("Not mapped: {names}. The table says why.", names=first_few(failed, 12)))


def _load_maps(
    job: Job, studies: Sequence[LayerVariableStudy], layer_group: str
) -> dict[Finding, SurveyMap]:
    """Has QGIS load the predictions into one group of layers, and returns them for the report.

    All the groups of one variable share a colour ramp.
    """
    maps = {}
    for variable_studies in _by_variable(studies):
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
                wording=_wording(job, finding),
            )
            load_too(job, study.prediction_path, presentation)
            maps[finding] = SurveyMap(with_unit(title, finding.unit), study.overview, ramp.scale)
    return maps


def _wording(job: Job, finding: Finding) -> Wording:
    """The texts of a map's page, which name its group and find that group's samples."""
    in_words = replace(finding, variable=finding.variable.replace("_", " "))
    heading = tr("Map of {field}", field=in_words.name)
    return Wording(heading, group_field=job.text("GROUP"), group=finding.group or "")


def _shared_ramp(studies: Sequence[LayerVariableStudy]) -> Ramp:
    """One colour ramp that spans the predictions of all these studies."""
    lowest = min(study.lowest for study in studies)
    highest = max(study.highest for study in studies)
    values = np.concatenate([study.overview.ravel() for study in studies])
    return Ramp(ColourScale.of("value", values, (lowest, highest)))
