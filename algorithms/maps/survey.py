"""pepita:survey"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterField,
    QgsProcessingParameterMultipleLayers,
)

from ...core.messages import Caution, Message, PepitaError, first_few, phrase
from ...core.model.file import read_model
from ...core.progress import advance
from ...core.surveying.findings import Finding
from ...core.surveying.groups import grouped
from ...core.surveying.part import work_through
from ..display.arrivals import load_too
from ..display.styles import Ramp
from ..framework.base import FOLDED, Algorithm
from ..framework.job import Job
from ..framework.text import render, tr
from ..io.files.file_names import FileNames
from ..io.files.preflight import files_in_use
from ..io.read.points import Points
from ..io.write.spreadsheets import write_table, write_workbook
from ..parameters.grid import grid_of, grid_parameters
from ..parameters.kinds import (
    POINTS,
    TABLE,
    advanced,
    explained,
    field,
    folder_output,
    layer,
    layer_output,
    report_output,
    whole,
)
from ..parameters.model import anisotropy_parameter, model_parameters, request_of, saved_model_of
from ..parameters.samples import (
    barrier_parameters,
    confine,
    duplicates_parameter,
    limit_parameter,
    mean_parameters,
    source_of,
)
from ..parameters.search import search_parameters
from ..parameters.units import checked_unit
from ..reports.page import report_page
from ..reports.paper_tables import as_sheet, paper_tables
from ..reports.survey import survey_report
from ..reports.survey_table import for_people, for_programs
from .survey_part import LayerVariableStudy

_MOST_MAPS = 300


class Survey(Algorithm):
    key, section, title = "survey", "maps", phrase("Whole survey")
    report = phrase("Report of the survey")
    folded = FOLDED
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

    def declare(self) -> Iterator[Any]:
        yield layer("INPUT", tr("Samples"), POINTS)
        yield QgsProcessingParameterField("FIELDS", tr("Fields"), None, "INPUT", allowMultiple=True)
        yield explained(
            field("GROUP", tr("Group field"), "INPUT", optional=True),
            tr("Such as a date, a depth or a farm. One variable's groups share a colour scale."),
        )
        yield duplicates_parameter()
        yield limit_parameter()
        yield from barrier_parameters()
        yield from mean_parameters(in_data_units=True)
        model, family = model_parameters()
        yield from (family, advanced(model))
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
        request_of(job).spec()
        saved_model_of(job)
        source = source_of(job, "INPUT")
        names = FileNames(job.destination("FOLDER"), files_in_use(job))
        [workbook] = names.claim(tr("table"), [".xlsx"])
        job.staging.check_writable(workbook)
        parts = _read_parts(job, names)
        if names.spared:
            job.tell(
                Caution(
                    "Files in the folder that a survey did not make, or that were changed since, "
                    "are kept: {names}. The new ones are numbered.",
                    names=first_few(names.spared, 12),
                )
            )
        if ready := [part for part in parts if part.finding.error is None]:
            grid, mask = grid_of(job, source.crs, [part.reach for part in ready])

        def begin(part: LayerVariableStudy) -> None:
            job.feedback.setProgressText(render(part.finding.name))
            part.ground = grid, mask

        work_through(ready, job.progress(0.05, 0.85), begin)
        findings = [part.finding for part in parts]
        _tell_outcome(job, findings)
        maps = _load_maps(job, parts, tr("Survey of {name}", name=source.name))
        tables = paper_tables(findings)
        sheets = {"Pepita": for_people(findings), **{own.sheet: as_sheet(own) for own in tables}}
        sheet = write_workbook(job, workbook, sheets)
        job.tell(Message("The table for a spreadsheet is '{path}'.", path=workbook))
        if job.destination("REPORT"):
            with report_page(job, source.name) as page:
                page.progress = job.progress(0.85, 0.99)
                survey_report(page, job, findings, tables, grid if maps else None, maps, sheet)
        title = tr("Table of {name}", name=source.name)
        paths = [part.prediction if part.finding.error is None else None for part in parts]
        write_table(job, "OUTPUT", title, *for_programs(findings, paths))


def _read_parts(job: Job, names: FileNames) -> list[LayerVariableStudy]:
    """The layer is read once for them all."""
    fields, group = job.fields("FIELDS"), job.text("GROUP")
    if not fields:
        raise PepitaError("Choose at least one field.")
    source, models = source_of(job, "INPUT"), _saved_models(job, fields)
    units = _units(job, fields)
    points = Points(source, [*fields, *filter(None, [group])], job.progress(0, 0.04))
    job.tell(*points.notes)
    confine(job, points)
    groups: dict[Any, Points] = {None: points}
    if group:
        rows, notes = grouped(points.cells(group))
        _check_count(job, len(fields), len(rows))
        groups = {label: points.take(own) for label, own in rows.items()}
        job.tell(*notes)
    parts = list[LayerVariableStudy]()
    for name in fields:
        for label, own in groups.items():
            advance(job.progress(0.04, 0.05), len(parts) / (len(fields) * len(groups)))
            parts.append(
                LayerVariableStudy(
                    job, Finding(name, label, unit=units[name]), own, names, models.get(name)
                )
            )
            parts[-1].read()
            job.confined = job.confined or parts[-1].job.confined
    return parts


def _units(job: Job, fields: Sequence[str]) -> dict[str, str]:
    units = list(map(checked_unit, job.text("UNIT").split(";")))
    if len(units) not in (1, len(fields)):
        raise PepitaError(
            "There are {count} fields but {given} units. Give one for all, or one for each, parted "
            "by semicolons.",
            count=len(fields),
            given=len(units),
        )
    return dict(zip(fields, units * len(fields)))


def _check_count(job: Job, fields: int, groups: int) -> None:
    most = job.integer("MOST_MAPS") or _MOST_MAPS
    if groups > 1 and fields * groups > most:
        raise PepitaError(
            "The group field has {groups} different values, which would make {count} maps. Check "
            "that it is the right field. To make more than {most}, raise '{name}' in the toolbox.",
            groups=groups,
            count=fields * groups,
            most=most,
            name=job.label("MOST_MAPS"),
        )


def _saved_models(job: Job, fields: Sequence[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for path in job.read("FileList", "MODELS") if job.given("MODELS") else ():
        name = read_model(path).field
        if name in found:
            raise PepitaError("Two saved models are for '{name}'. Give only one.", name=name)
        if name in fields:
            found[name] = path
        else:
            job.tell(
                Caution(
                    "The model '{path}' was not fitted to any of these fields, so it is not used.",
                    path=Path(path).name,
                )
            )
    return found


def _tell_outcome(job: Job, findings: Sequence[Finding]) -> None:
    failed = [finding.name for finding in findings if finding.error is not None]
    job.tell(
        Message(
            "Maps made: {count} of {total}.", count=len(findings) - len(failed), total=len(findings)
        )
    )
    if failed:
        job.tell(Caution("Not mapped: {names}. The table says why.", names=first_few(failed, 12)))


def _load_maps(
    job: Job, parts: Sequence[LayerVariableStudy], group: str
) -> dict[Finding, tuple[np.ndarray, Ramp]]:
    """Gives each map's overview and colours, which are the same for one variable's groups."""
    variables, maps = dict[str, list[LayerVariableStudy]](), {}
    for part in parts:
        if part.finding.error is None:
            variables.setdefault(part.finding.variable, []).append(part)
    for own in variables.values():
        limits = min(part.limits[0] for part in own), max(part.limits[1] for part in own)
        ramp = Ramp("value", limits, np.concatenate([part.overview.ravel() for part in own]))
        for part in own:
            title, arrival = render(part.finding.name), part.job.arrivals[part.prediction]
            shared = replace(
                arrival, output="FOLDER", title=title, style=ramp, group=group, offered=None
            )
            load_too(job, part.prediction, shared)
            maps[part.finding] = part.overview, ramp
    return maps
