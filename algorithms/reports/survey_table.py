"""A survey's table: with fixed names for programs, and in the user's words for people."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...core.messages import Caution, phrase
from ...core.surveying.findings import COLUMNS, Finding
from ..framework.text import render, tr

Table = tuple[dict[str, type], list[list[Any]]]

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


def for_programs(findings: Sequence[Finding], maps: Sequence[str | None]) -> Table:
    columns = {name: kind for name, kind in COLUMNS.items() if name != "status"}
    columns |= dict.fromkeys(("map", "status", "warnings"), str)
    rows = [{**_translated(finding), "map": path} for finding, path in zip(findings, maps)]
    return columns, [[_rounded(row[name], 12) for name in columns] for row in rows]


def for_people(findings: Sequence[Finding]) -> Table:
    names = [name for name in HEADINGS if name != "group" or findings[0].group is not None]
    columns = {heading(name, findings): COLUMNS.get(name, str) for name in names}
    return columns, [[_rounded(row[name], 7) for name in names] for row in map(in_words, findings)]


def heading(name: str, findings: Sequence[Finding]) -> str:
    unit = _unit(findings) if name == "range" else ""
    return f"{tr(HEADINGS[name])} ({unit})" if unit else tr(HEADINGS[name])


def _unit(findings: Sequence[Finding]) -> str:
    return next((each.samples.frame.unit for each in findings if each.samples is not None), "")


def in_words(finding: Finding) -> dict[str, Any]:
    row, model = _translated(finding), finding.model
    if model is not None:
        row |= {"transform": render(model.transform.formula()), "family": render(model.label)}
    if row["coverage"] is not None:
        row["coverage"] *= 100
    return row


def _translated(finding: Finding) -> dict[str, Any]:
    row = finding.row()
    row |= {name: tr(row[name]) for name in ("rd_class", "ide3_class") if row[name]}
    if finding.error is not None:
        row["status"] = render(finding.error)
    warnings = (render(note) for note in finding.notes if isinstance(note, Caution))
    row["warnings"] = " ".join(text for text in warnings if text != row["status"]) or None
    return row


def _rounded(cell: Any, digits: int) -> Any:
    """So that a mean of 4.9024 does not show as 4.902399999999999."""
    return float(f"{cell:.{digits}g}") if isinstance(cell, float) else cell
