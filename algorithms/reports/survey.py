"""The report of a whole survey."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...core.geometry.grid import Grid
from ...core.messages import Caution
from ...core.progress import advance, chunks
from ...core.surveying.findings import Finding
from ..display.styles import Ramp
from ..figures.panels import draw_map_panels, draw_variogram_panels, map_sheet, variogram_sheet
from ..framework.job import Job
from ..framework.text import number, render, tr
from ..parameters.units import with_unit
from .page import Numeral, ReportPage
from .paper_tables import PaperTable, RoundedNumber
from .survey_methods import Methods

Maps = Mapping[Finding, tuple[np.ndarray, Ramp]]


def survey_report(
    page: ReportPage,
    job: Job,
    findings: Sequence[Finding],
    tables: Sequence[PaperTable],
    grid: Grid | None,
    maps: Maps,
    sheet: bytes,
) -> None:
    page.heading(tr("Results"))
    page.download(tr("These tables, for a spreadsheet"), f"{tr('table')}.xlsx", sheet)
    for table in tables:
        page.table(
            table.header, (list(map(_written, row)) for row in table.rows), title=table.caption
        )
        page.note(table.footnote)
    if grid is not None:
        _panels(page, [each for each in findings if each.variogram], grid, maps)
        methods = Methods(job, list(maps), grid, page.sources)
        page.heading(tr("Methods"))
        page.text(*methods.sentences)
    _warnings(page, findings)


def _written(cell: RoundedNumber | str | None) -> Any:
    if not isinstance(cell, RoundedNumber):
        return cell
    if cell.is_p:
        return Numeral.p_value(cell.value)
    if not 1e-7 < 10.0**-cell.decimals < 1e9 or abs(cell.value) > 1e12:
        return Numeral(number(cell.value, 3))
    return Numeral.rounded(round(cell.value, cell.decimals), max(cell.decimals, 0))


def _panels(page: ReportPage, findings: Sequence[Finding], grid: Grid, maps: Maps) -> None:
    page.heading(tr("Variograms and maps"))
    sheets: list[tuple[str, Any, Any]] = []
    for part in chunks(len(findings), variogram_sheet(len(findings)).capacity):
        caption = tr(
            "Empirical variograms in all directions, and their models. Hollow marks have fewer "
            "than 30 pairs. The dotted line is the sample variance."
        )
        draw = partial(draw_variogram_panels, findings[part])
        sheets.append((caption, draw, variogram_sheet(len(findings), len(findings[part]))))
    entries = [
        (with_unit(render(finding.name), finding.unit), *own) for finding, own in maps.items()
    ]
    for part in chunks(len(entries), map_sheet(grid, len(entries)).capacity):
        caption = tr("Kriged maps, in the data's units. North is up.")
        draw = partial(draw_map_panels, grid, entries[part])
        sheets.append((caption, draw, map_sheet(grid, len(entries), len(entries[part]))))
    for index, (caption, draw, sheet) in enumerate(sheets):
        advance(page.progress, index / len(sheets))
        page.sheet(caption, draw, sheet)


def _warnings(page: ReportPage, findings: Sequence[Finding]) -> None:
    """Each once, with the variables that it is about."""
    about: dict[str, list[str]] = {}
    for finding in findings:
        for note in finding.notes:
            if isinstance(note, Caution):
                about.setdefault(render(note), []).append(render(finding.name))
    if about:
        page.heading(tr("Warnings"))
        page.items(f"{'; '.join(names)}: {text}" for text, names in about.items())
