"""The reports of pepita:classify, pepita:prescribe and pepita:zones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core.decisions.classes import Classification
from ...core.decisions.doses import Prescription
from ...core.decisions.fields import DrawnField
from ...core.decisions.step_totals import StepTotal, change_between
from ...core.decisions.zoning import Zoning
from ...core.geometry.frame import unit_of
from ...core.geometry.grid import Grid
from ...core.progress import chunks
from ..figures.canvas import plain_label
from ..figures.decisions import draw_breaks, draw_classes, draw_fields, draw_zone_indexes, thinned
from ..figures.samples import draw_map
from ..framework.text import amount, tr
from ..io.write.prescriptions import Delivery
from ..parameters.product import Product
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
    delivery: Delivery,
) -> None:
    """Tabulates and maps the classes, and shows the map of `values` that they were cut from."""
    largest = int(np.argmax(classification.hectares))
    page.answer(
        tr(
            "Classes of {name}: {count}, on {hectares} ha.",
            name=name,
            count=np.count_nonzero(classification.hectares),
            hectares=amount(classification.hectares.sum()),
        ),
        tr(
            "The largest, '{label}', has {hectares} ha, or {percent}% of the area.",
            label=labels[largest],
            hectares=amount(classification.hectares[largest]),
            percent=round(classification.percent[largest]),
        ),
        _product_sentence(classification.fields, delivery.product),
    )
    page.heading(tr("Class polygons"))
    _classes_table(page, classification, labels, delivery.product)
    _classes_figure(
        page, tr("The classes."), classification.classes, grid, labels, classification.fields
    )
    _product_sections(page, classification.fields, classification.totals, delivery)
    page.heading(tr("Map"))
    unit = unit_of(grid.crs)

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


def _product_sentence(fields: Sequence[DrawnField], product: Product) -> str:
    """Says how much product the fields take, and at what cost. It is empty without rates."""
    total = sum(field.total for field in fields)
    if np.isnan(total):
        return ""
    hectares = sum(field.hectares.sum() for field in fields)
    needed = tr(
        "The prescription takes {total} of {product} on {hectares} ha, a mean of {rate}",
        total=product.quantity(total),
        product=product.name or tr("product"),
        hectares=amount(hectares),
        rate=product.rate(total / hectares),
    )
    if product.price is None:
        return f"{needed}."
    return tr("{needed}, and costs {cost}.", needed=needed, cost=amount(product.cost(total)))


def _classes_table(
    page: ReportPage,
    classification: Classification,
    labels: Sequence[str],
    product: Product,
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
        header += _rate_and_product_titles(product)
        for row, rate, quantity in zip(rows, rates, rates * hectares):
            row += [rate, quantity]
        totals += ["", classification.total]
    page.table(header, [*rows, totals])


def _rate_and_product_titles(product: Product) -> tuple[str, str]:
    rate_title = (
        with_unit(tr("Rate"), product.rate_unit) if product.unit else tr("Rate per hectare")
    )
    return rate_title, with_unit(tr("Product"), product.unit)


def _classes_figure(
    page: ReportPage,
    caption: str,
    classes: np.ndarray,
    grid: Grid,
    labels: Sequence[str],
    fields: Sequence[DrawnField],
) -> None:
    def draw(axes: Axes) -> None:
        draw_classes(axes, classes, grid, labels, unit_of(grid.crs))
        draw_fields(axes, fields)

    page.figure(caption, draw, size=(7.2, 5))


def _product_sections(
    page: ReportPage, fields: Sequence[DrawnField], totals: Sequence[StepTotal], delivery: Delivery
) -> None:
    """Says how much product it takes, in each field and after each step, if there are rates."""
    product = delivery.product
    if len(fields) > 1 or totals:
        page.heading(tr("Totals"))
        _fields_table(page, fields, delivery, has_rates=bool(totals))
    if len(totals) < 2:
        return
    rows: list[list[TableCell]] = [
        [after.step, _amount(before.total), _amount(after.total), _change(before, after)]
        for before, after in zip(totals, totals[1:])
    ]
    if len(rows) > 1:
        first, last = totals[0], totals[-1]
        rows.append(
            [tr("All the steps"), _amount(first.total), _amount(last.total), _change(first, last)]
        )
    page.text(tr("From each cell's own dose, these steps changed the total of product."))
    before_title = with_unit(tr("Total before"), product.unit)
    after_title = with_unit(tr("Total after"), product.unit)
    page.table(["", before_title, after_title, tr("Change (%)")], rows)


def _fields_table(
    page: ReportPage, fields: Sequence[DrawnField], delivery: Delivery, has_rates: bool
) -> None:
    product = delivery.product
    sums = [(delivery.name_of(field), field.hectares.sum(), field.total) for field in fields]
    if len(fields) > 1:
        _, areas, totals = zip(*sums)
        sums.append((tr("Total"), sum(areas), sum(totals)))
    header = ["", tr("Area (ha)")]
    rows: list[list[TableCell]] = [[name, hectares] for name, hectares, _ in sums]
    if has_rates:
        mean_title = with_unit(tr("Mean rate"), product.rate_unit if product.unit else "")
        header += [mean_title, with_unit(tr("Product"), product.unit)]
        for row, (_, hectares, total) in zip(rows, sums):
            row += [_amount(total / hectares), _amount(total)]
    if has_rates and product.price is not None:
        header.append(tr("Cost"))
        for row, (_, _, total) in zip(rows, sums):
            row.append(Numeral.rounded(product.cost(total), 2))
    page.table(header, rows)


def _amount(value: float) -> Numeral:
    return Numeral(amount(value))


def _change(before: StepTotal, after: StepTotal) -> Numeral | None:
    """The change in per cent, or None if it began at nothing."""
    change = change_between(before.total, after.total)
    return Numeral.rounded(100 * change, 1) if np.isfinite(change) else None


def doses_report(
    page: ReportPage,
    grid: Grid,
    formula: str,
    maps: Mapping[str, np.ndarray],
    doses: np.ndarray,
    prescription: Prescription,
    delivery: Delivery,
) -> None:
    """Maps and tabulates the rates, and shows the `doses` and the `maps` that they came from."""
    product = delivery.product
    applied_rates = prescription.rates[prescription.hectares > 0]
    page.answer(
        _product_sentence(prescription.fields, product),
        tr(
            "Rates to apply: {count}, from {low} to {high}.",
            count=len(applied_rates),
            low=amount(applied_rates.min()),
            high=product.rate(applied_rates.max()),
        ),
    )
    page.heading(tr("Prescription"))
    if formula:
        page.text(tr("Formula: {formula}", formula=formula))
    labels = [product.rate(rate) for rate in prescription.rates]
    caption = tr("The rates to apply.")
    _classes_figure(page, caption, prescription.classes, grid, labels, prescription.fields)
    _product_sections(page, prescription.fields, prescription.totals, delivery)

    page.heading(tr("Rates per hectare"))
    rate_title, product_title = _rate_and_product_titles(product)
    percents = 100 * prescription.hectares / prescription.hectares.sum()
    rows: list[list[TableCell]] = [
        [_amount(rate), hectares, Numeral.rounded(percent, 1), _amount(rate * hectares)]
        for rate, hectares, percent in zip(prescription.rates, prescription.hectares, percents)
        if hectares
    ]
    page.table([rate_title, tr("Area (ha)"), "%", product_title], rows)

    page.heading(tr("Maps"))
    names = list(maps)
    layers = list(maps.values())
    if formula:
        names.append(tr("The formula's result"))
        layers.append(doses)
    for batch in chunks(len(layers), _MAPS_PER_FIGURE):
        _maps_figure(page, grid, names[batch], layers[batch])


def zones_report(
    page: ReportPage,
    grid: Grid,
    names: Sequence[str],
    layers: Sequence[np.ndarray],
    zoning: Zoning,
    delivery: Delivery,
) -> None:
    """Shows the zones, the evidence for their number, and the named maps that they came from."""
    labels = [tr("Zone {number}", number=number) for number in range(1, zoning.count + 1)]
    page.answer(
        tr(
            "The {hectares} ha are divided into {count} zones, of {smallest} to {largest} ha.",
            hectares=amount(zoning.hectares.sum()),
            count=zoning.count,
            smallest=amount(zoning.hectares.min()),
            largest=amount(zoning.hectares.max()),
        ),
        tr(
            "The zones explain {percent}% of the maps' variance.",
            percent=round(100 * np.nanmean(zoning.explained)),
        ),
        _product_sentence(zoning.fields, delivery.product),
    )
    page.heading(tr("Zones"))
    _classes_figure(page, tr("The management zones."), zoning.zones, grid, labels, zoning.fields)
    _zones_table(page, zoning, labels, names, delivery.product)
    _product_sections(page, zoning.fields, zoning.totals, delivery)
    _zone_count_section(page, zoning)
    page.heading(tr("Maps"))
    for batch in chunks(len(layers), _MAPS_PER_FIGURE):
        _maps_figure(page, grid, names[batch], layers[batch])


def _zones_table(
    page: ReportPage,
    zoning: Zoning,
    zone_labels: Sequence[str],
    map_names: Sequence[str],
    product: Product,
) -> None:
    """Gives each zone a column, with its area, any rate and product, and each map's mean."""
    rows: list[list[TableCell]] = [[tr("Area (ha)"), *zoning.hectares, ""]]
    if zoning.rates is not None:
        rate_title, product_title = _rate_and_product_titles(product)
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
