"""A survey's table: with fixed names for programs, and in the user's words for people."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, Union

from ...core.messages import Caution, Message, phrase
from ...core.samples.order_statistics import order_statistics
from ...core.surveying.findings import COLUMNS, Finding
from ..figures.canvas import Names
from ..framework.text import number, render, tr

SheetCell = Union[str, float, None]


class TypedTable(NamedTuple):
    """A table for a file: the name and the type of each column, and the rows."""

    column_types: dict[str, type]
    rows: list[list[SheetCell]]

    def with_mixed_as_text(self) -> TypedTable:
        """The table with text all down any column of numbers that holds one, such as "<1".

        A column of a workbook can only be written with one type.
        """
        column_types = dict(self.column_types)
        rows = [list(row) for row in self.rows]
        for index, title in enumerate(column_types):
            if column_types[title] is float and any(isinstance(row[index], str) for row in rows):
                column_types[title] = str
                for row in rows:
                    cell = row[index]
                    if isinstance(cell, float):
                        row[index] = number(cell, _DIGITS_FOR_PEOPLE)
        return TypedTable(column_types, rows)


# Significant digits. Programs get nearly all, short of the rounding error; people get fewer.
_DIGITS_FOR_PROGRAMS = 12
_DIGITS_FOR_PEOPLE = 7

HEADINGS = {
    "variable": phrase("Variable"),
    "group": phrase("Group"),
    "n": "n",
    "mean": phrase("Mean"),
    "median": phrase("Median"),
    "minimum": phrase("Minimum"),
    "maximum": phrase("Maximum"),
    "sd": phrase("SD"),
    "cv": "CV (%)",
    "skewness": phrase("Skewness"),
    "kurtosis": phrase("Kurtosis"),
    "shapiro_w": "W",
    "shapiro_p": "p (W)",
    "transform": phrase("Scale"),
    "family": phrase("Model"),
    "nugget": "C0",
    "sill": "C0+C1",
    "range": phrase("Range"),
    "azimuth": phrase("Azimuth"),
    "ratio": phrase("Ratio"),
    "rd": "RD (%)",
    "rd_class": phrase("Class of RD"),
    "ide3": "IDE3 (%)",
    "ide3_class": phrase("Class of IDE3"),
    "p_value": phrase("p (dependence)"),
    "me": "ME",
    "rmse": "RMSE",
    "ser": "SER",
    "coverage": phrase("Inside the 95% interval (%)"),
    "intercept": phrase("Intercept"),
    "slope": phrase("Slope"),
    "r2": "r²",
    "status": phrase("Status"),
    "warnings": phrase("Warnings"),
}
"""The columns of the table for people, by their names in `Finding.row`."""


def table_for_programs(findings: Sequence[Finding], map_paths: Sequence[str | None]) -> TypedTable:
    """A row for each finding, with the path of its map, under names that never change."""
    column_types = {column: kind for column, kind in COLUMNS.items() if column != "status"}
    column_types |= dict.fromkeys(("map", "status", "warnings"), str)
    rows = []
    for finding, path in zip(findings, map_paths):
        row = {**_translated_row(finding), "map": path}
        rows.append([_rounded(row[column], _DIGITS_FOR_PROGRAMS) for column in column_types])
    return TypedTable(column_types, rows)


def table_for_people(findings: Sequence[Finding]) -> TypedTable:
    """A row for each finding, with headings and models in the user's language."""
    columns = list(HEADINGS)
    if findings[0].group is None:
        columns.remove("group")
    column_types = {
        column_heading(column, findings): COLUMNS.get(column, str) for column in columns
    }
    rows = []
    for finding in findings:
        row = row_in_words(finding)
        rows.append([_rounded(row[column], _DIGITS_FOR_PEOPLE) for column in columns])
    return TypedTable(column_types, rows).with_mixed_as_text()


def column_heading(column: str, findings: Sequence[Finding]) -> str:
    """A column's heading in the user's language. That of the range has the unit of distance."""
    heading = tr(HEADINGS[column])
    unit = _distance_unit(findings) if column == "range" else ""
    return f"{heading} ({unit})" if unit else heading


def _distance_unit(findings: Sequence[Finding]) -> str:
    for finding in findings:
        if finding.samples is not None:
            return Names.of(finding.samples).length_unit
    return ""


def row_in_words(finding: Finding) -> dict[str, Any]:
    """A finding's row for people: its transform and family in words, and its coverage in %.

    A minimum, median or maximum that a limit hides is a text, such as "<1".
    """
    row = _translated_row(finding)
    if finding.model is not None:
        row["transform"] = render(finding.model.transform.formula())
        row["family"] = render(finding.model.label)
    if row["coverage"] is not None:
        row["coverage"] *= 100
    if finding.samples is not None:
        statistics = order_statistics(finding.samples, [0, 0.5, 1])
        for column, value in zip(("minimum", "median", "maximum"), statistics):
            if isinstance(value, Message):
                row[column] = render(value)
    return row


def _translated_row(finding: Finding) -> dict[str, Any]:
    """A finding's row, with its classes, any error and its warnings in the user's language."""
    row = finding.row()
    for column in ("rd_class", "ide3_class"):
        if row[column]:
            row[column] = tr(row[column])
    if finding.error is not None:
        row["status"] = render(finding.error)
    warnings = [render(note) for note in finding.notes if isinstance(note, Caution)]
    # An error is among the warnings too, and is not repeated.
    row["warnings"] = " ".join(text for text in warnings if text != row["status"]) or None
    return row


def _rounded(cell: SheetCell, digits: int) -> SheetCell:
    """Rounds a float, so that a mean of 4.9024 does not show as 4.902399999999999."""
    return float(f"{cell:.{digits}g}") if isinstance(cell, float) else cell
