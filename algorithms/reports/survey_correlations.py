"""The correlations between a survey's variables, in its report and in its workbook."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...core.surveying.correlations import Correlation
from ...core.surveying.findings import Finding
from ..figures.correlations import draw_correlations
from ..framework.text import number, tr
from .page import Numeral, ReportPage, TableCell
from .survey_table import SheetCell, TypedTable

# The most variables whose matrix is printed as a table. More would not fit across a page.
_MOST_IN_TABLE = 12
# Of a larger matrix, so many pairs are listed under its figure.
_STRONGEST_LISTED = 15
# The most groups that the report shows. The workbook has them all.
_MOST_GROUPS_SHOWN = 6


class VariablePair(NamedTuple):
    first: str
    second: str
    correlation: Correlation


class CorrelationMatrix(NamedTuple):
    """The variables of one group, and each pair of them."""

    group: str | None
    names: list[str]
    pairs: list[VariablePair]

    @property
    def group_name(self) -> str:
        return self.group or tr("no group")

    def coefficients(self) -> np.ndarray:
        """Pearson's coefficients below the diagonal, and Spearman's above it."""
        matrix = np.full((len(self.names), len(self.names)), np.nan)
        for (i, j), pair in zip(combinations(range(len(self.names)), 2), self.pairs):
            matrix[j, i] = pair.correlation.pearson
            matrix[i, j] = pair.correlation.spearman
        return matrix


def correlation_matrices(findings: Sequence[Finding]) -> list[CorrelationMatrix]:
    """A matrix for each group in which some pair of variables has a correlation."""
    findings_by_group: dict[str | None, list[Finding]] = {}
    for finding in findings:
        if finding.has_correlations:
            findings_by_group.setdefault(finding.group, []).append(finding)
    matrices = []
    for group, members in findings_by_group.items():
        pairs = [
            VariablePair(first.variable, second.variable, first.correlations[second.variable])
            for first, second in combinations(members, 2)
        ]
        matrices.append(CorrelationMatrix(group, [member.variable for member in members], pairs))
    return matrices


def correlation_sheets(matrices: Sequence[CorrelationMatrix]) -> dict[str, TypedTable]:
    """The workbook's sheets, by their names: the matrices, and a row for each pair."""
    if not matrices:
        return {}
    return {
        tr("Correlations"): _matrices_sheet(matrices),
        tr("Pairs of variables"): _pairs_sheet(matrices),
    }


def _matrices_sheet(matrices: Sequence[CorrelationMatrix]) -> TypedTable:
    """The groups' matrices one under the other, with a column for every variable."""
    names = list(dict.fromkeys(name for matrix in matrices for name in matrix.names))
    # Columns are numbered, since a workbook's headings must differ in more than their case.
    column_types: dict[str, type] = {tr("Variable"): str}
    column_types |= {f"{position}. {name}": float for position, name in enumerate(names, 1)}
    rows: list[list[SheetCell]] = []
    for matrix in matrices:
        for name, coefficients in zip(matrix.names, matrix.coefficients().tolist()):
            by_name = dict(zip(matrix.names, coefficients))
            label = name if matrix.group is None else f"{name} ({matrix.group_name})"
            rows.append([label, *(_in_sheet(by_name.get(other, math.nan), 2) for other in names)])
    rows.append([_halves_sentence(), *[None] * len(names)])
    return TypedTable(column_types, rows)


def _pairs_sheet(matrices: Sequence[CorrelationMatrix]) -> TypedTable:
    has_groups = matrices[0].group is not None
    column_types: dict[str, type] = {tr("Group"): str} if has_groups else {}
    column_types |= dict(zip(_pair_header(), (str, str, int, float, float, float, float)))
    rows: list[list[SheetCell]] = []
    for matrix in matrices:
        group = [matrix.group_name] if has_groups else []
        for first, second, each in matrix.pairs:
            statistics = each.pearson, each.pearson_p, each.spearman, each.spearman_p
            rows.append([*group, first, second, each.n, *(_in_sheet(x, 6) for x in statistics)])
    rows.append([_p_values_sentence(), *[None] * (len(column_types) - 1)])
    return TypedTable(column_types, rows)


def _in_sheet(value: float, decimals: int) -> float | None:
    return None if math.isnan(value) else round(value, decimals)


def _pair_header() -> list[str]:
    variables = [tr("Variable"), tr("Other variable")]
    return [*variables, "n", "Pearson", "p (Pearson)", "Spearman", "p (Spearman)"]


def _halves_sentence() -> str:
    return tr(
        "Pearson's correlation is below the diagonal, and Spearman's, of the ranks, above it."
    )


def _p_values_sentence() -> str:
    return tr(
        "The p-values take the samples as independent. Near samples are alike, so they are too "
        "small: read them as a rough guide."
    )


def correlations_section(page: ReportPage, matrices: Sequence[CorrelationMatrix]) -> None:
    """Shows each group's matrix: a small one as a table, and a large one as a figure."""
    if not matrices:
        return
    page.heading(tr("Correlations"))
    for index, matrix in enumerate(matrices[:_MOST_GROUPS_SHOWN]):
        # The tables of a paper's results are 1 to 3.
        label = "4" if len(matrices) == 1 else f"4.{index + 1}"
        if len(matrix.names) <= _MOST_IN_TABLE:
            _matrix_table(page, matrix, label)
        else:
            _matrix_figure_and_pairs(page, matrix, label)
    remarks = [
        tr(
            "Each pair of variables uses the samples that have both, in the data's units. Where "
            "the two coefficients differ much, a few extreme values weigh on Pearson's."
        ),
        tr("The spreadsheet has every pair, with its n and its p-values."),
        _p_values_sentence(),
    ]
    if len(matrices) > _MOST_GROUPS_SHOWN:
        remarks.append(
            tr("Only the first {count} groups are shown here.", count=_MOST_GROUPS_SHOWN)
        )
    page.text(*remarks)


def _of_group(text: str, matrix: CorrelationMatrix) -> str:
    if matrix.group is None:
        return text
    group = tr("{name}: {text}.", name=tr("Group"), text=matrix.group_name)
    return f"{text} {group}"


def _counts_sentence(matrix: CorrelationMatrix) -> str:
    counts = [pair.correlation.n for pair in matrix.pairs]
    low, high = min(counts), max(counts)
    span = number(low) if low == high else tr("{low} to {high}", low=low, high=high)
    return f"n = {span}."


def _matrix_table(page: ReportPage, matrix: CorrelationMatrix, label: str) -> None:
    rows: list[list[TableCell]] = [
        [name, *map(_coefficient, coefficients)]
        for name, coefficients in zip(matrix.names, matrix.coefficients())
    ]
    title = tr("Table {number}. Correlations between the variables.", number=label)
    page.table(["", *matrix.names], rows, title=_of_group(title, matrix))
    page.footnote(f"{_halves_sentence()} {_counts_sentence(matrix)}")


def _matrix_figure_and_pairs(page: ReportPage, matrix: CorrelationMatrix, label: str) -> None:
    caption = _of_group(f"{_halves_sentence()} {_counts_sentence(matrix)}", matrix)
    draw = partial(draw_correlations, names=matrix.names, matrix=matrix.coefficients())
    page.figure(caption, draw, size=(7.2, 6.2))
    known = [pair for pair in matrix.pairs if math.isfinite(pair.correlation.pearson)]
    known.sort(key=lambda pair: -abs(pair.correlation.spearman))
    rows: list[list[TableCell]] = []
    for first, second, each in known[:_STRONGEST_LISTED]:
        pearson = [_coefficient(each.pearson), Numeral.p_value(each.pearson_p)]
        spearman = [_coefficient(each.spearman), Numeral.p_value(each.spearman_p)]
        rows.append([first, second, each.n, *pearson, *spearman])
    title = tr("Table {number}. The strongest correlations, by Spearman's.", number=label)
    page.table(_pair_header(), rows, title=_of_group(title, matrix))


def _coefficient(value: float) -> Numeral | None:
    return None if math.isnan(value) else Numeral.rounded(value, 2)
