"""The reports of pepita:classify and pepita:zones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.decisions.classes import Classification
from ...core.decisions.zoning import Zoning
from ...core.geometry.frame import unit_of
from ...core.geometry.grid import Grid
from ...core.progress import chunks
from ..figures.canvas import plain_label
from ..figures.decisions import draw_breaks, draw_classes, draw_zone_indexes, thinned
from ..figures.samples import draw_map
from ..framework.text import tr
from ..parameters.prescription import Prescription
from ..parameters.units import with_unit
from .page import Numeral, ReportPage, TableCell

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAPS_PER_FIGURE = 2


def classes_report(
    page: ReportPage,
    name: str,
    grid: Grid,
    values: np.ndarray,
    classification: Classification,
    labels: Sequence[str],
    prescription: Prescription,
) -> None:
    """Tabulates and maps the classes, and shows the map of `values` that they were cut from."""
    page.heading(tr("Class polygons"))
    _classes_table(page, classification, labels, prescription)
    _total_paragraph(page, prescription, classification.total, classification.hectares.sum())
    unit = unit_of(grid.crs)
    page.figure(
        tr("The classes."),
        lambda axes: draw_classes(axes, classification.classes, grid, labels, unit),
        size=(7.2, 5),
    )

    def draw_map_and_histogram(left: Axes, right: Axes) -> None:
        draw_map(left, thinned(values), grid.bounds, "value", name, unit)
        breaks = classification.high[:-1].tolist()
        draw_breaks(right, values[np.isfinite(values)], breaks, name)

    page.figure(
        tr("The map, and its histogram with the breaks."),
        draw_map_and_histogram,
        size=(9.5, 4),
        panels=(1, 2),
    )


def _classes_table(
    page: ReportPage,
    classification: Classification,
    labels: Sequence[str],
    prescription: Prescription,
) -> None:
    hectares = classification.hectares
    rates = classification.rates
    header = [tr("Class"), tr("Label"), tr("Above"), tr("Up to"), tr("Mean"), tr("Area (ha)"), "%"]
    rows: list[list[TableCell]] = []
    for index, (label, percent) in enumerate(zip(labels, classification.percent)):
        rows.append(
            [
                index + 1,
                label,
                classification.low[index],
                classification.high[index],
                classification.mean[index],
                hectares[index],
                Numeral.rounded(percent, 1),
            ]
        )
    totals: list[TableCell] = ["", tr("Total"), "", "", "", hectares.sum(), Numeral.rounded(100, 1)]
    if rates is not None:
        header += _rate_and_product_titles(prescription)
        for row, rate, product in zip(rows, rates, rates * hectares):
            row += [rate, product]
        totals += ["", classification.total]
    page.table(header, [*rows, totals])


def _rate_and_product_titles(prescription: Prescription) -> tuple[str, str]:
    if prescription.product_unit:
        rate_title = with_unit(tr("Rate"), prescription.rate_unit)
    else:
        rate_title = tr("Rate per hectare")
    return rate_title, with_unit(tr("Product"), prescription.product_unit)


def _total_paragraph(
    page: ReportPage, prescription: Prescription, total: float, hectares: float
) -> None:
    """Says how much product the field takes, if there are rates."""
    if prescription.rates:
        page.text(
            tr(
                "The field takes {total} of product, a mean of {mean} per hectare.",
                total=prescription.product(total),
                mean=prescription.product(total / hectares),
            )
        )


def zones_report(
    page: ReportPage,
    grid: Grid,
    names: Sequence[str],
    layers: Sequence[np.ndarray],
    zoning: Zoning,
    prescription: Prescription,
) -> None:
    """Shows the zones, the evidence for their number, and the named maps that they came from."""
    labels = [tr("Zone {number}", number=number) for number in range(1, zoning.count + 1)]
    page.heading(tr("Zones"))
    page.figure(
        tr("The management zones."),
        lambda axes: draw_classes(axes, zoning.zones, grid, labels, unit_of(grid.crs)),
        size=(7.2, 5),
    )
    _zones_table(page, zoning, labels, names, prescription)
    _total_paragraph(page, prescription, zoning.total, zoning.hectares.sum())
    _zone_count_section(page, zoning)
    page.heading(tr("Maps"))
    for batch in chunks(len(layers), _MAPS_PER_FIGURE):
        _maps_figure(page, grid, names[batch], layers[batch])


def _zones_table(
    page: ReportPage,
    zoning: Zoning,
    zone_labels: Sequence[str],
    map_names: Sequence[str],
    prescription: Prescription,
) -> None:
    """Gives each zone a column, with its area, any rate and product, and each map's mean."""
    rows: list[list[TableCell]] = [[tr("Area (ha)"), *zoning.hectares, ""]]
    if zoning.rates is not None:
        rate_title, product_title = _rate_and_product_titles(prescription)
        rows.append([rate_title, *zoning.rates, ""])
        rows.append([product_title, *(zoning.rates * zoning.hectares), ""])
    for name, means, explained in zip(map_names, zoning.means.T, zoning.explained):
        percent = None if np.isnan(explained) else Numeral.rounded(100 * explained, 0)
        rows.append([name, *means, percent])
    page.table(["", *zone_labels, tr("Variance explained (%)")], rows)
    page.text(
        tr(
            "Each map's mean in each zone. A map with little of its variance explained does not "
            "follow these zones, and should not be managed by them."
        )
    )


def _zone_count_section(page: ReportPage, zoning: Zoning) -> None:
    """Compares the fuzzy partitions that were tried, each with another number of zones."""
    page.sources.use("fuzzy", "zones")
    page.heading(tr("How many zones?"))
    page.text(
        tr(
            "The fuzziness performance index (FPI) and the normalised classification entropy (NCE) "
            "are lowest where the cells belong most clearly to one zone. The variance explained "
            "always rises with more zones. These figures are from before the smoothing."
        )
    )
    page.table(
        [tr("Zones"), "FPI", "NCE", tr("Variance explained (%)")],
        [
            [
                partition.count,
                Numeral.rounded(partition.fpi, 3),
                Numeral.rounded(partition.nce, 3),
                Numeral.rounded(100 * partition.explained, 1),
            ]
            for partition in zoning.trials
        ],
        chosen_row=zoning.trials.index(zoning.chosen),
    )
    page.figure(
        tr("The indexes and the variance explained, by the number of zones."),
        lambda left, right: draw_zone_indexes(left, right, zoning.trials, zoning.chosen.count),
        size=(9.5, 3.4),
        panels=(1, 2),
    )


def _maps_figure(
    page: ReportPage, grid: Grid, names: Sequence[str], layers: Sequence[np.ndarray]
) -> None:
    """Draws a few maps side by side."""

    def draw(*panels: Axes) -> None:
        for axes, name, values in zip(panels, names, layers):
            draw_map(axes, thinned(values), grid.bounds, "value", title="", unit=unit_of(grid.crs))
            axes.set_title(plain_label(name), fontsize=10)

    page.figure("; ".join(names) + ".", draw, size=(10.5, 3.8), panels=(1, len(names)))
