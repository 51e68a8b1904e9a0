"""The reports of classify and zones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.decisions.classes import Classification
from ...core.decisions.zoning import Zoning
from ...core.geometry.frame import unit_of
from ...core.geometry.grid import Grid
from ...core.progress import chunks
from ..figures.canvas import literal
from ..figures.decisions import draw_breaks, draw_classes, draw_indexes, thinned
from ..figures.samples import draw_map
from ..framework.text import tr
from ..parameters.prescription import Prescription
from ..parameters.units import with_unit
from .page import Numeral, ReportPage


def classes_report(
    page: ReportPage,
    name: str,
    grid: Grid,
    values: np.ndarray,
    made: Classification,
    labels: Sequence[str],
    dose: Prescription,
) -> None:
    header = [tr("Class"), tr("Label"), tr("Above"), tr("Up to"), tr("Mean"), tr("Area (ha)"), "%"]
    columns: list[Any] = [
        range(1, len(labels) + 1),
        labels,
        made.low,
        made.high,
        made.mean,
        made.hectares,
    ]
    columns.append([Numeral.rounded(share, 1) for share in made.percent])
    totals = ["", tr("Total"), "", "", "", made.hectares.sum(), Numeral.rounded(100, 1)]
    if made.rates is not None:
        header += _rate_titles(dose)
        columns += [made.rates, made.rates * made.hectares]
        totals += ["", made.total]
    page.heading(tr("Class polygons"))
    page.table(header, [*zip(*columns), totals])
    _total(page, dose, made.total, made.hectares.sum())
    unit, some = unit_of(grid.crs), thinned(values)
    page.figure(
        tr("The classes."),
        lambda axes: draw_classes(axes, made.classes, grid, labels, unit),
        (7.2, 5),
    )

    def source(left: Any, right: Any) -> None:
        draw_map(left, some, grid.bounds, "value", name, unit)
        draw_breaks(right, values[np.isfinite(values)], made.high[:-1].tolist(), name)

    page.figure(tr("The map, and its histogram with the breaks."), source, (9.5, 4), (1, 2))


def _rate_titles(dose: Prescription) -> list[str]:
    rate = with_unit(tr("Rate"), dose.rate_unit) if dose.product_unit else tr("Rate per hectare")
    return [rate, with_unit(tr("Product"), dose.product_unit)]


def _total(page: ReportPage, dose: Prescription, total: float, hectares: float) -> None:
    if dose.rates:
        whole, mean = dose.product(total), dose.product(total / hectares)
        page.text(
            tr(
                "The field takes {total} of product, a mean of {mean} per hectare.",
                total=whole,
                mean=mean,
            )
        )


def zones_report(
    page: ReportPage,
    grid: Grid,
    names: Sequence[str],
    layers: Sequence[np.ndarray],
    made: Zoning,
    dose: Prescription,
) -> None:
    unit, numbers = unit_of(grid.crs), range(1, made.count + 1)
    labels = [tr("Zone {number}", number=number) for number in numbers]
    page.heading(tr("Zones"))
    page.figure(
        tr("The management zones."),
        lambda axes: draw_classes(axes, made.zones, grid, labels, unit),
        (7.2, 5),
    )
    doses = [] if made.rates is None else [made.rates, made.rates * made.hectares]
    shares = [
        None if np.isnan(share) else Numeral.rounded(100 * share, 0) for share in made.explained
    ]
    page.table(
        ["", *labels, tr("Variance explained (%)")],
        [
            [tr("Area (ha)"), *made.hectares, ""],
            *([title, *own, ""] for title, own in zip(_rate_titles(dose), doses)),
            *([name, *means, share] for name, means, share in zip(names, made.means.T, shares)),
        ],
    )
    page.text(
        tr(
            "Each map's mean in each zone. A map with little of its variance explained does not "
            "follow these zones, and should not be managed by them."
        )
    )
    _total(page, dose, made.total, made.hectares.sum())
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
                t.count,
                Numeral.rounded(t.fpi, 3),
                Numeral.rounded(t.nce, 3),
                Numeral.rounded(100 * t.explained, 1),
            ]
            for t in made.trials
        ],
        made.trials.index(made.chosen),
    )
    page.figure(
        tr("The indexes and the variance explained, by the number of zones."),
        lambda left, right: draw_indexes(left, right, made.trials, made.chosen.count),
        (9.5, 3.4),
        (1, 2),
    )
    page.heading(tr("Maps"))
    for part in chunks(len(layers), 2):

        def draw(*panels: Any, part: slice = part) -> None:
            for axes, name, values in zip(panels, names[part], layers[part]):
                draw_map(axes, thinned(values), grid.bounds, "value", "", unit)
                axes.set_title(literal(name), fontsize=10)

        count = len(names[part])
        page.figure("; ".join(names[part]) + ".", draw, (10.5, 3.8), (1, count))
