"""pepita:classify, which cuts a map into classes, and with rates makes a prescription."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from qgis.core import (
    QgsProcessingParameterCrs,
    QgsProcessingParameterRasterLayer,
)

from ...core.decisions.classes import MOST_CLASSES, Classification, class_count, classify
from ...core.decisions.fields import DrawnField
from ...core.messages import Message, PepitaError, phrase
from ..display.presentation import LayerPresentation
from ..display.symbols import Categories, ordered_colours
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import number, tr
from ..io.read.covariates import Covariate
from ..io.read.surfaces import grid_of_raster, read_surfaces
from ..io.write.outlines import Column
from ..io.write.prescriptions import Delivery
from ..parameters.kinds import (
    POLYGONS,
    Definition,
    advanced,
    explained,
    layer_output,
    number_outputs,
    real,
    report_output,
    text,
    whole,
)
from ..parameters.prescription import (
    boundaries_of,
    delivery_outputs,
    delivery_parameters,
    prescription_parameters,
    rates_parameter,
    typed_numbers,
    typed_rates,
)
from ..parameters.product import Product
from ..parameters.units import unit_of_values, with_unit
from ..reports.decisions import classes_report
from ..reports.page import report_page

# The whole map is held in memory several times over, so a larger one is read in coarser cells.
_MOST_CELLS = 25_000_000


class Classify(Algorithm):
    """Reads a raster, calls `classify`, and writes a feature for each class."""

    key = "classify"
    section = "decisions"
    title = phrase("Classes and prescription")
    report = phrase("Report of the classes")
    advanced_names = "CLASSES LABELS PRICE"
    paragraphs = (
        phrase(
            "Turns a map into polygons, one feature for each class, with its hectares and its "
            "share. Type the breaks that hold in your region, or leave them empty for classes of "
            "equal area. A map of zones gets a class for each code."
        ),
        phrase(
            "With a rate for each class it is a prescription, and the total says how much product "
            "to buy. Give the implement's width and the field's boundary, and it can be driven as "
            "it is. Saved as a shapefile, a prescription is in WGS 84, as machines' terminals "
            "expect."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield QgsProcessingParameterRasterLayer("RASTER", tr("Map"))
        yield text(
            "BREAKS",
            tr("Breaks"),
            tr(
                "Rising, such as 2.5; 5; 10, with either decimal mark. A value on a break is in "
                "the lower class."
            ),
        )
        yield explained(
            whole("CLASSES", tr("Classes of equal area"), minValue=1, maxValue=MOST_CLASSES),
            tr(
                "Used when there are no breaks. Empty: as many as the rates or the labels, or "
                "else 5."
            ),
        )
        yield text("LABELS", tr("Labels"), tr("One for each class, such as low; medium; high."))
        yield rates_parameter(
            tr("One for each class, from the lowest values to the highest, such as 300; 200; 0.")
        )
        yield from prescription_parameters()
        yield explained(
            real("MIN_AREA", tr("Smallest area (ha)"), default=0, minValue=0),
            tr("A smaller patch joins the neighbour with which it shares most border."),
        )
        yield explained(
            advanced(
                QgsProcessingParameterCrs("TARGET_CRS", tr("CRS of the polygons"), optional=True)
            ),
            tr(
                "Empty: that of the map, or WGS 84 for a prescription that is saved as a shapefile."
            ),
        )
        yield from delivery_parameters()
        yield layer_output("OUTPUT", tr("Class polygons"), POLYGONS)
        yield from delivery_outputs()
        yield report_output()
        yield from number_outputs({"TOTAL": tr("Total of product")})

    def execute(self, job: Job) -> None:
        breaks = typed_numbers(job, "BREAKS")
        rates = typed_rates(job)
        product = Product.of_classes(job, rates)
        typed_labels = _split_labels(job.text("LABELS"))
        asked_count = job.integer("CLASSES") or len(typed_labels) or None
        # What cannot work is refused before the map is read.
        _check_labels(typed_labels, class_count(breaks, asked_count, rates))

        raster = job.read("RasterLayer", "RASTER")
        grid = grid_of_raster(job, raster, _MOST_CELLS)
        delivery = Delivery.of(job, product, grid, raster.name(), has_rates=bool(rates))
        boundaries = boundaries_of(job, grid)
        [values] = read_surfaces(job, [raster], grid, job.progress(0, 0.3))
        classification = classify(
            values,
            grid,
            breaks=breaks,
            classes=asked_count,
            min_area=job.number("MIN_AREA") or 0,
            rates=rates,
            width=job.number("WIDTH") or 0,
            mask=boundaries,
            progress=job.progress(0.3, 0.6),
        )
        area_note = Message("Area: {area} ha.", area=classification.hectares.sum())
        job.tell(*classification.notes, area_note)
        # Codes, or many equal values, may have given another number of classes.
        _check_labels(typed_labels, len(classification.hectares))

        map_name = raster.name()
        variable, unit = Covariate.of(raster).described()
        if not rates:
            # With rates, the parameter is their unit and not the map's.
            unit = unit_of_values(job) or unit
        labels = typed_labels or _range_labels(classification)
        readable_variable = variable.replace("_", " ")
        if rates:
            title = tr("{name}: prescription", name=map_name)
            heading = tr("Prescription from {field}", field=readable_variable)
        else:
            title = tr("{name}: classes", name=map_name)
            heading = tr("Classes of {field}", field=readable_variable)
        wording = delivery.wording(
            heading, classification.fields, with_unit(readable_variable, unit)
        )
        style = _style(classification, typed_labels or _legend_labels(classification), product)
        delivery.write(
            classification.fields,
            classification.rates,
            lambda field: _columns(classification, labels, values, field),
            LayerPresentation("OUTPUT", title, style, wording=wording),
            job.progress(0.6, 0.9),
        )
        if job.destination("REPORT"):
            with report_page(job, map_name) as page:
                name_and_unit = with_unit(map_name, unit)
                classes_report(page, name_and_unit, grid, values, classification, labels, delivery)


def _split_labels(typed: str) -> list[str]:
    """The labels, parted by semicolons or else by commas."""
    separator = ";" if ";" in typed else ","
    labels = [label.strip() for label in typed.split(separator)]
    return [label for label in labels if label]


def _range_labels(classification: Classification) -> list[str]:
    """Each class's code, or else its two limits."""
    if classification.coded:
        return [number(code, 15) for code in classification.low]
    limits = zip(classification.low, classification.high)
    return [f"{number(low)} - {number(high)}" for low, high in limits]


def _legend_labels(classification: Classification) -> list[str]:
    """Labels from the breaks alone, since the map's extremes are no round numbers."""
    if classification.coded or len(classification.low) == 1:
        return _range_labels(classification)
    breaks = [number(high) for high in classification.high[:-1]]
    between_breaks = [f"{low} - {high}" for low, high in zip(breaks, breaks[1:])]
    return [f"≤ {breaks[0]}", *between_breaks, f"> {breaks[-1]}"]


def _check_labels(labels: Sequence[str], count: int) -> None:
    if labels and len(labels) != count:
        raise PepitaError(
            "There are {count} classes but {given} labels. Give one for each class, parted by "
            "semicolons.",
            count=count,
            given=len(labels),
        )


def _columns(
    classification: Classification, labels: Sequence[str], values: np.ndarray, field: DrawnField
) -> list[Column]:
    """The attributes of one field's polygons."""
    rates = classification.rates
    columns: list[Column] = [
        ("class", int, range(1, len(labels) + 1)),
        ("label", str, labels),
        ("low", float, classification.low.tolist()),
        ("high", float, classification.high.tolist()),
        ("mean", float, field.means(values, classification.mean).tolist()),
        ("hectares", float, field.hectares.tolist()),
        ("percent", float, (100 * field.hectares / field.hectares.sum()).tolist()),
        ("rate", float, [None] * len(labels) if rates is None else rates.tolist()),
    ]
    if field.name:
        columns.append(("field", str, [field.name] * len(labels)))
    return columns


def _style(classification: Classification, labels: Sequence[str], product: Product) -> Categories:
    """A colour and a line of the legend for each class that has an area."""
    colours = ordered_colours(len(labels))
    entries = []
    for index, hectares in enumerate(classification.hectares):
        if hectares:
            rate = None if classification.rates is None else classification.rates[index]
            legend_line = product.entry(labels[index], rate, hectares)
            entries.append((index + 1, colours[index], legend_line))
    return Categories("class", entries)
