"""The three tables that a paper prints of a survey, each rounded to what the data support."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Union

import numpy as np

from ...core.surveying.findings import Finding
from ..framework.text import number, render, tr
from ..parameters.units import with_unit
from .survey_table import SheetCell, TypedTable, column_heading, row_in_words

# Each table's columns, by their names in `Finding.row`.
_STATISTICS_COLUMNS = "n mean median minimum maximum sd cv skewness kurtosis shapiro_p"
_MODEL_COLUMNS = (
    "transform family nugget sill range azimuth ratio rd rd_class ide3 ide3_class p_value"
)
_VALIDATION_COLUMNS = "me rmse ser coverage intercept slope r2"

_P_VALUE_COLUMNS = ("shapiro_p", "p_value")
# Columns without a unit of the data have a fixed number of decimals.
_FIXED_DECIMALS = {
    **dict.fromkeys(("cv", "rd", "ide3", "coverage"), 1),
    **dict.fromkeys(("skewness", "kurtosis", "ratio", "ser", "slope", "r2"), 2),
    **dict.fromkeys(("n", "azimuth"), 0),
    **dict.fromkeys(_P_VALUE_COLUMNS, 3),
}
# Each other column is read beside a reference, and so is rounded to that one's third digit.
_REFERENCE_COLUMN = {
    **dict.fromkeys(("mean", "median", "minimum", "maximum", "sd"), "sd"),
    **dict.fromkeys(("nugget", "sill"), "sill"),
    **dict.fromkeys(("me", "rmse", "intercept"), "rmse"),
    "range": "range",
}


class RoundedNumber(NamedTuple):
    """A number with the decimals that it is to be shown to. Negative ones round to tens or more."""

    value: float
    decimals: int
    is_p_value: bool = False


PaperCell = Union[RoundedNumber, str, None]


class PaperTable(NamedTuple):
    """A table with all its texts, for a report and for a sheet of a workbook."""

    sheet_name: str
    caption: str
    header: list[str]
    rows: list[list[PaperCell]]
    footnote: str


def paper_tables(findings: Sequence[Finding]) -> list[PaperTable]:
    """The tables that have any row. Each keeps its number, since the methods refer to it."""
    with_samples = [finding for finding in findings if finding.samples]
    with_models = [finding for finding in findings if finding.model]
    with_scores = [finding for finding in findings if finding.scores]
    tables = []
    if with_samples:
        tables.append(_statistics_table(with_samples))
    if with_models:
        tables.append(_models_table(with_models))
    if with_scores:
        tables.append(_validation_table(with_scores))
    return tables


def _statistics_table(findings: Sequence[Finding]) -> PaperTable:
    return _table(
        findings,
        _STATISTICS_COLUMNS.split(),
        sheet_name=tr("Statistics"),
        caption=tr("Table 1. Descriptive statistics."),
        footnote=tr(
            "n: number of samples. SD: standard deviation. CV: coefficient of variation, "
            "where no value is negative. Kurtosis is 0 for a normal distribution. p (W): "
            "Shapiro-Wilk test, for up to 5,000 samples; below 0.05 it speaks against "
            "normality."
        ),
    )


def _models_table(findings: Sequence[Finding]) -> PaperTable:
    return _table(
        findings,
        _MODEL_COLUMNS.split(),
        sheet_name=tr("Variograms"),
        caption=tr("Table 2. Variogram models and spatial dependence."),
        footnote=_models_footnote(findings),
    )


def _validation_table(findings: Sequence[Finding]) -> PaperTable:
    return _table(
        findings,
        _VALIDATION_COLUMNS.split(),
        sheet_name=tr("Cross-validation"),
        caption=tr("Table 3. Leave-one-out cross-validation, in the data's units."),
        footnote=tr(
            "ME: mean error, ideally 0. RMSE: root mean square error. SER: standard "
            "deviation of the z-scores, ideally 1. Coverage: samples inside their 95% "
            "interval. The regression is observed = intercept + slope x predicted, ideally "
            "0 and 1, and r² is its coefficient of determination."
        ),
    )


def _models_footnote(findings: Sequence[Finding]) -> str:
    """Explains the columns of the models, and anisotropy and kappa only where they occur."""
    models = [finding.model for finding in findings if finding.model]
    structures = [structure for model in models for structure in model.structures]
    sentences = [
        tr(
            "The nugget and the sill are in the square of the scale shown, where z is the value "
            "itself. The range is the practical range. RD: relative nugget, 100 C0 / (C0+C1). "
            "IDE3: index of spatial dependence. p: permutation test of no spatial dependence; "
            "classes are given only where it finds some."
        )
    ]
    if any(structure.ratio != 1 for structure in structures):
        sentences.append(
            tr(
                "Azimuth: the direction of the longest range, which is the one shown. Ratio: the "
                "shortest range over it."
            )
        )
    has_kappa = any(structure.kappa for structure in structures)
    lacks_class = any(finding.indexes and not finding.indexes.ide3_class for finding in findings)
    if has_kappa or lacks_class:
        sentences.append(
            tr(
                "κ: the smoothness of the Matérn model. IDE3 has published classes only for one "
                "spherical, exponential or Gaussian structure, so a Matérn or nested model has "
                "none."
            )
        )
    return " ".join(sentences)


def _table(
    findings: Sequence[Finding],
    wanted_columns: Sequence[str],
    sheet_name: str,
    caption: str,
    footnote: str,
) -> PaperTable:
    """A table with a row for each finding. A column that is empty in all of them is left out."""
    rows = [_paper_row(finding) for finding in findings]
    columns = [
        column
        for column in ("variable", "group", *wanted_columns)
        if any(row[column] is not None for row in rows)
    ]
    paper_headings = {
        "nugget": tr("Nugget (C0)"),
        "sill": tr("Sill (C0+C1)"),
        "p_value": "p",
        "coverage": tr("Coverage (%)"),
        "azimuth": f"{tr('Azimuth')} (°)",
    }
    header = [paper_headings.get(column) or column_heading(column, findings) for column in columns]
    cells = []
    for finding, row in zip(findings, rows):
        cells.append([_cell(finding, row, column) for column in columns])
    return PaperTable(sheet_name, caption, header, cells, footnote)


def _paper_row(finding: Finding) -> dict[str, Any]:
    """A finding's row in words, with the unit beside its variable and any kappa by its family."""
    row = row_in_words(finding)
    row["variable"] = with_unit(finding.variable, finding.unit)
    if finding.group is not None:
        row["group"] = finding.group or tr("no group")
    model = finding.model
    if model:
        kappas = [number(structure.kappa, 3) for structure in model.structures if structure.kappa]
        if kappas:
            smoothness = f"κ = {'; '.join(kappas)}".replace(" ", "\N{NO-BREAK SPACE}")
            row["family"] = f"{render(model.label)} ({smoothness})"
    return row


def _cell(finding: Finding, row: dict[str, Any], column: str) -> PaperCell:
    """The row's value in one column, with the decimals that it deserves if it is a number."""
    value = row[column]
    if value is None or isinstance(value, str):
        return value
    if column in _FIXED_DECIMALS:
        return RoundedNumber(value, _FIXED_DECIMALS[column], is_p_value=column in _P_VALUE_COLUMNS)

    reference = abs(row[_REFERENCE_COLUMN[column]] or value) or 1
    decimals = 2 - math.floor(math.log10(reference))
    if column in ("median", "minimum", "maximum") and finding.samples is not None:
        # A measurement has no more digits than the laboratory gave.
        values = finding.samples.values
        measured_decimals = _decimals_in(values, at_most=decimals)
        if column == "median" and len(values) % 2 == 0:
            measured_decimals += 1  # It lies halfway between two measurements.
        decimals = min(measured_decimals, decimals)
    if column != "range":
        # Only a range is rounded to tens or hundreds.
        decimals = max(decimals, 0)
    return RoundedNumber(value, decimals)


def _decimals_in(values: np.ndarray, at_most: int) -> int:
    """The fewest decimals that write all the values exactly, up to a limit."""
    for decimals in range(at_most):
        if np.allclose(values.round(decimals), values, rtol=1e-7, atol=0):
            return decimals
    return at_most


def as_sheet(table: PaperTable) -> TypedTable:
    """The table for a workbook, where numbers stay numbers, and its texts follow the last row."""
    column_types: list[type] = []
    for column in zip(*table.rows):
        has_numbers = any(isinstance(cell, RoundedNumber) for cell in column)
        column_types.append(float if has_numbers else str)
    rows = [[_sheet_cell(cell) for cell in row] for row in table.rows]
    blanks = [None] * (len(column_types) - 1)
    rows.append([table.caption, *blanks])
    rows.append([table.footnote, *blanks])
    return TypedTable(dict(zip(table.header, column_types)), rows).with_mixed_as_text()


def _sheet_cell(cell: PaperCell) -> SheetCell:
    if isinstance(cell, RoundedNumber):
        return float(round(cell.value, cell.decimals))
    return cell
