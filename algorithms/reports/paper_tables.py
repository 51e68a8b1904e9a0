"""The three tables that a paper prints, each rounded to what the data support."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.surveying.findings import Finding
from ..framework.text import number, render, tr
from ..parameters.units import with_unit
from .survey_table import heading, in_words

_DESCRIPTION = "n mean median minimum maximum sd cv skewness kurtosis shapiro_p"
_MODEL = "transform family nugget sill range azimuth ratio rd rd_class ide3 ide3_class p_value"
_VALIDATION = "me rmse ser coverage intercept slope r2"
_DECIMALS = {
    **dict.fromkeys(("cv", "rd", "ide3", "coverage"), 1),
    **dict.fromkeys(("skewness", "kurtosis", "ratio", "ser", "slope", "r2"), 2),
    **dict.fromkeys(("n", "azimuth"), 0),
    **dict.fromkeys(("shapiro_p", "p_value"), 3),
}
# Each is read beside another figure, and so goes to that one's third digit.
_BESIDE = {
    **dict.fromkeys(("mean", "median", "minimum", "maximum", "sd"), "sd"),
    **dict.fromkeys(("nugget", "sill"), "sill"),
    **dict.fromkeys(("me", "rmse", "intercept"), "rmse"),
    "range": "range",
}


class RoundedNumber(NamedTuple):
    value: float
    decimals: int
    is_p: bool = False


class PaperTable(NamedTuple):
    sheet: str
    caption: str
    header: list[str]
    rows: list[list[RoundedNumber | str | None]]
    footnote: str


def paper_tables(findings: Sequence[Finding]) -> list[PaperTable]:
    """Those that have any row. Their numbers stay, since the methods refer to them."""
    modelled = [each for each in findings if each.model]
    return [
        _table(own, names, *texts)
        for own, names, *texts in (
            (
                [each for each in findings if each.samples],
                _DESCRIPTION,
                tr("Statistics"),
                tr("Table 1. Descriptive statistics."),
                tr(
                    "n: number of samples. SD: standard deviation. CV: coefficient of variation, "
                    "where no value is negative. Kurtosis is 0 for a normal distribution. p (W): "
                    "Shapiro-Wilk test, for up to 5,000 samples; below 0.05 it speaks against "
                    "normality."
                ),
            ),
            (
                modelled,
                _MODEL,
                tr("Variograms"),
                tr("Table 2. Variogram models and spatial dependence."),
                _about_models(modelled),
            ),
            (
                [each for each in findings if each.scores],
                _VALIDATION,
                tr("Cross-validation"),
                tr("Table 3. Leave-one-out cross-validation, in the data's units."),
                tr(
                    "ME: mean error, ideally 0. RMSE: root mean square error. SER: standard "
                    "deviation of the z-scores, ideally 1. Coverage: samples inside their 95% "
                    "interval. The regression is observed = intercept + slope x predicted, ideally "
                    "0 and 1, and r² is its coefficient of determination."
                ),
            ),
        )
        if own
    ]


def _about_models(findings: Sequence[Finding]) -> str:
    structures = [own for each in findings if each.model for own in each.model.structures]
    usual = tr(
        "The nugget and the sill are in the square of the scale shown, where z is the value "
        "itself. The range is the practical range. RD: relative nugget, 100 C0 / (C0+C1). IDE3: "
        "index of spatial dependence. p: permutation test of no spatial dependence; classes are "
        "given only where it finds some."
    )
    ellipse = tr(
        "Azimuth: the direction of the longest range, which is the one shown. Ratio: the shortest "
        "range over it."
    )
    shape = tr(
        "κ: the smoothness of the Matérn model. IDE3 has published classes only for one spherical, "
        "exponential or Gaussian structure, so a Matérn or nested model has none."
    )
    classless = any(each.indexes and not each.indexes.ide3_class for each in findings)
    stretched, smooth = any(s.ratio != 1 for s in structures), any(s.kappa for s in structures)
    return " ".join([usual, *[ellipse] * stretched, *[shape] * (smooth or classless)])


def _table(
    findings: Sequence[Finding], wanted: str, sheet: str, caption: str, note: str
) -> PaperTable:
    rows = list(map(_row, findings))
    names = [
        n for n in ("variable", "group", *wanted.split()) if any(r[n] is not None for r in rows)
    ]
    own = {
        "nugget": tr("Nugget (C0)"),
        "sill": tr("Sill (C0+C1)"),
        "p_value": "p",
        "coverage": tr("Coverage (%)"),
        "azimuth": f"{tr('Azimuth')} (°)",
    }
    header = [own.get(name) or heading(name, findings) for name in names]
    cells = [[_cell(each, row, name) for name in names] for each, row in zip(findings, rows)]
    return PaperTable(sheet, caption, header, cells, note)


def _row(finding: Finding) -> dict[str, Any]:
    row = in_words(finding) | {"variable": with_unit(finding.variable, finding.unit)}
    if finding.group is not None:
        row["group"] = finding.group or tr("no group")
    if finding.model and (
        kappas := [number(s.kappa, 3) for s in finding.model.structures if s.kappa]
    ):
        shape = f"κ = {'; '.join(kappas)}".replace(" ", "\N{NO-BREAK SPACE}")
        row["family"] = f"{render(finding.model.label)} ({shape})"
    return row


def _cell(finding: Finding, row: dict[str, Any], name: str) -> RoundedNumber | str | None:
    value = row[name]
    if value is None or isinstance(value, str):
        return value
    if name in _DECIMALS:
        return RoundedNumber(value, _DECIMALS[name], name in ("shapiro_p", "p_value"))
    size = abs(row[_BESIDE[name]] or value) or 1
    decimals = 2 - math.floor(math.log10(size))
    if name in ("median", "minimum", "maximum") and finding.samples is not None:
        # A measurement has no more digits than the laboratory gave.
        values = finding.samples.values
        given = (n for n in range(decimals) if np.allclose(values.round(n), values, 1e-7, 0))
        decimals = min(
            next(given, decimals) + (name == "median" and len(values) % 2 == 0), decimals
        )
    return RoundedNumber(value, decimals if name == "range" else max(decimals, 0))


def as_sheet(table: PaperTable) -> tuple[dict[str, type], list[list[Any]]]:
    """Numbers stay numbers. The caption and the footnote follow the last row."""
    kinds = [
        float if any(isinstance(cell, RoundedNumber) for cell in own) else str
        for own in zip(*table.rows)
    ]
    rows = [
        [float(round(c.value, c.decimals)) if isinstance(c, RoundedNumber) else c for c in row]
        for row in table.rows
    ]
    below = [[text, *[None] * (len(kinds) - 1)] for text in (table.caption, table.footnote)]
    return dict(zip(table.header, kinds)), [*rows, *below]
