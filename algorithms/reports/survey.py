"""The report of a whole survey."""

from __future__ import annotations

import math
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
from ..framework.text import render, tr
from .page import Numeral, Page
from .survey_methods import Methods
from .survey_table import heading, in_words

Maps = Mapping[Finding, tuple[np.ndarray, Ramp]]

_DESCRIPTION = "n mean median minimum maximum sd cv skewness kurtosis shapiro_w shapiro_p"
_MODEL = "transform family nugget sill range azimuth ratio rd rd_class ide3 ide3_class p_value"
_VALIDATION = "me rmse ser coverage intercept slope r2"
_DECIMALS = {
    **dict.fromkeys(("cv", "rd", "ide3", "coverage"), 1),
    **dict.fromkeys(("skewness", "kurtosis", "ratio", "ser", "slope", "r2"), 2),
    "azimuth": 0,
    "shapiro_w": 3,
}


def survey_report(
    page: Page, job: Job, findings: Sequence[Finding], grid: Grid | None, maps: Maps, sheet: bytes
) -> None:
    page.heading(tr("Results"))
    page.download(tr("The whole table, for a spreadsheet"), f"{tr('table')}.xlsx", sheet)
    _tables(page, findings)
    if grid is not None:
        _panels(page, [each for each in findings if each.variogram], grid, maps)
        methods = Methods(job, list(maps), grid, page.sources)
        page.heading(tr("Methods"))
        page.text(*methods.sentences)
    _warnings(page, findings)


def _tables(page: Page, findings: Sequence[Finding]) -> None:
    _table(
        page,
        [each for each in findings if each.samples],
        _DESCRIPTION,
        tr("Table 1. Descriptive statistics, in the data's units."),
        tr(
            "SD: standard deviation. CV: coefficient of variation, where no value is negative. "
            "Kurtosis is 0 for a normal distribution. W: Shapiro-Wilk statistic, for up to 5,000 "
            "samples; a p below 0.05 speaks against normality."
        ),
    )
    _table(
        page,
        [each for each in findings if each.model],
        _MODEL,
        tr("Table 2. Variogram models and spatial dependence."),
        tr(
            "C0: nugget. C0+C1: sill. Both are on the scale shown, where z is the value itself. "
            "The range is the practical range, along the azimuth if there is one. RD = 100 C0 / "
            "(C0+C1). Classes describe the dependence, and are given only where the test finds "
            "some. IDE3 has published classes for spherical, exponential and Gaussian models only."
        ),
    )
    _table(
        page,
        [each for each in findings if each.scores],
        _VALIDATION,
        tr("Table 3. Leave-one-out cross-validation, in the data's units."),
        tr(
            "ME: mean error, ideally 0. RMSE: root mean square error. SER: standard deviation of "
            "the z-scores, ideally 1. Coverage: samples inside their 95% interval. The regression "
            "is observed = intercept + slope x predicted, ideally 0 and 1."
        ),
    )


def _table(page: Page, findings: Sequence[Finding], wanted: str, title: str, note: str) -> None:
    if not findings:
        return
    rows = list(map(in_words, findings))
    names = [
        n for n in ("variable", "group", *wanted.split()) if any(r[n] is not None for r in rows)
    ]
    short = {"p_value": "p", "rd_class": "", "ide3_class": "", "coverage": tr("Coverage (%)")}
    header = [short.get(name, heading(name, findings)) for name in names]
    page.table(header, ([_cell(row, name) for name in names] for row in rows), title=title)
    page.note(note)


def _cell(row: Mapping[str, Any], name: str) -> Any:
    value = row[name]
    if name == "group":
        return value or tr("no group")
    if value is not None and name in ("shapiro_p", "p_value"):
        return Numeral.p_value(value)
    if value is not None and name in ("me", "intercept") and 1e-6 < (row["rmse"] or 0) < 1e12:
        # To the last digit of the RMSE, beside which they are read.
        return Numeral.rounded(value, max(3 - math.floor(math.log10(row["rmse"])), 0))
    return (
        value if value is None or name not in _DECIMALS else Numeral.rounded(value, _DECIMALS[name])
    )


def _panels(page: Page, findings: Sequence[Finding], grid: Grid, maps: Maps) -> None:
    page.heading(tr("Variograms and maps"))
    sheets: list[tuple[str, Any, Any]] = []
    for part in chunks(len(findings), variogram_sheet(len(findings)).capacity):
        caption = tr(
            "Empirical variograms in all directions, and their models. Hollow marks have fewer "
            "than 30 pairs. The dotted line is the sample variance."
        )
        draw = partial(draw_variogram_panels, findings[part])
        sheets.append((caption, draw, variogram_sheet(len(findings), len(findings[part]))))
    entries = [(render(finding.name), *own) for finding, own in maps.items()]
    for part in chunks(len(entries), map_sheet(grid, len(entries)).capacity):
        caption = tr("Kriged maps, in the data's units. North is up.")
        draw = partial(draw_map_panels, grid, entries[part])
        sheets.append((caption, draw, map_sheet(grid, len(entries), len(entries[part]))))
    for index, (caption, draw, sheet) in enumerate(sheets):
        advance(page.progress, index / len(sheets))
        page.sheet(caption, draw, sheet)


def _warnings(page: Page, findings: Sequence[Finding]) -> None:
    """Each once, with the variables that it is about."""
    about: dict[str, list[str]] = {}
    for finding in findings:
        for note in finding.notes:
            if isinstance(note, Caution):
                about.setdefault(render(note), []).append(render(finding.name))
    if about:
        page.heading(tr("Warnings"))
        page.items(f"{'; '.join(names)}: {text}" for text, names in about.items())
