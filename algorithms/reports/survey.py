"""The report of pepita:survey."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Callable, NamedTuple

from ...core.geometry.frame import unit_of
from ...core.geometry.grid import Grid
from ...core.progress import advance, chunks
from ...core.surveying.findings import Finding
from ..figures.canvas import Names, Sheet
from ..figures.panels import (
    SurveyMap,
    SurveyVariogram,
    draw_map_panels,
    draw_variogram_panels,
    map_sheet,
    variogram_sheet,
)
from ..framework.job import Job
from ..framework.text import number, render, tr
from .page import Numeral, ReportPage, TableCell
from .paper_tables import PaperCell, PaperTable, RoundedNumber
from .survey_correlations import correlation_matrices, correlations_section
from .survey_methods import methods_sentences
from .survey_summary import survey_answer

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _SheetFigure(NamedTuple):
    """One page of panels, which is yet to be drawn."""

    caption: str
    draw: Callable[[Sequence[Axes]], None]
    sheet: Sheet


def survey_report(
    page: ReportPage,
    job: Job,
    findings: Sequence[Finding],
    tables: Sequence[PaperTable],
    grid: Grid | None,
    maps: Mapping[Finding, SurveyMap],
    workbook: bytes,
) -> None:
    """Gives a paper's tables, figures and methods. `grid` is None if nothing could be mapped."""
    survey_answer(page, findings)
    page.heading(tr("Results"))
    page.download(tr("These tables, for a spreadsheet"), f"{tr('table')}.xlsx", workbook)
    for table in tables:
        rows = [[_table_cell(cell) for cell in row] for row in table.rows]
        page.table(table.header, rows, title=table.caption)
        page.footnote(table.footnote)
    if grid is not None:
        page.heading(tr("Variograms and maps"))
        figures = [*_variogram_figures(findings), *_map_figures(grid, list(maps.values()))]
        for index, figure in enumerate(figures):
            advance(page.progress, index / len(figures))
            page.sheet(figure.caption, figure.draw, figure.sheet)
    correlations_section(page, correlation_matrices(findings))
    if grid is not None:
        page.heading(tr("Methods"))
        page.text(*methods_sentences(job, list(maps), grid, page.sources))
    _notes_section(page, findings)


def _table_cell(cell: PaperCell) -> TableCell:
    """Writes out a rounded number. A very small or very large one gets three digits instead."""
    if not isinstance(cell, RoundedNumber):
        return cell
    if cell.is_p_value:
        return Numeral.p_value(cell.value)
    last_place = 10.0**-cell.decimals
    if not 1e-7 < last_place < 1e9 or abs(cell.value) > 1e12:
        return Numeral(number(cell.value, 3))
    return Numeral.rounded(round(cell.value, cell.decimals), max(cell.decimals, 0))


def _variogram_figures(findings: Sequence[Finding]) -> list[_SheetFigure]:
    """The pages of variograms, whose panels are the same size on every page."""
    variograms = []
    for finding in findings:
        if finding.variogram and finding.model is not None and finding.samples is not None:
            title = render(finding.name)
            names = Names.of(finding.samples)
            variograms.append(SurveyVariogram(title, finding.variogram, finding.model, names))
    caption = tr(
        "Empirical variograms in all directions, and their models. Hollow marks have fewer "
        "than 30 pairs. The dotted line is the sample variance."
    )
    layout = variogram_sheet(len(variograms))
    figures = []
    for batch in chunks(len(variograms), layout.capacity):
        draw = partial(draw_variogram_panels, variograms[batch])
        sheet = replace(layout, panel_count=len(variograms[batch]))
        figures.append(_SheetFigure(caption, draw, sheet))
    return figures


def _map_figures(grid: Grid, maps: Sequence[SurveyMap]) -> list[_SheetFigure]:
    """The pages of maps, whose panels are the same size on every page."""
    caption = tr("Kriged maps, in the data's units. North is up.")
    unit = Names("", unit_of(grid.crs)).length_unit
    caption += " " + tr("The axes are x and y ({unit}).", unit=unit)
    layout = map_sheet(grid, len(maps))
    figures = []
    for batch in chunks(len(maps), layout.capacity):
        draw = partial(draw_map_panels, grid, maps[batch])
        sheet = replace(layout, panel_count=len(maps[batch]))
        figures.append(_SheetFigure(caption, draw, sheet))
    return figures


def _notes_section(page: ReportPage, findings: Sequence[Finding]) -> None:
    """Lists all that was noted of each variable, after what holds for every one of them."""
    texts_by_finding = {finding: [render(note) for note in finding.notes] for finding in findings}
    first, *others = texts_by_finding.values()
    common = [text for text in first if others and all(text in texts for texts in others)]
    entries = [(tr("All variables"), common)]
    for finding, texts in texts_by_finding.items():
        entries.append((render(finding.name), [text for text in texts if text not in common]))
    page.heading(tr("Each variable in detail"))
    page.named_notes((name, " ".join(texts)) for name, texts in entries if texts)
