"""pepita:classify"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from qgis.core import (
    QgsProcessingParameterCrs,
    QgsProcessingParameterRasterLayer,
)

from ...core.decisions.classes import MOST_CLASSES, Classification, class_count, classify
from ...core.messages import Message, PepitaError, phrase
from ..display.arrivals import Arrival, Wording
from ..display.symbols import Categories, ordered_colours
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import number, tr
from ..io.read.covariates import Covariate
from ..io.read.surfaces import own_grid, read_surfaces
from ..io.write.outlines import write_classes
from ..parameters.kinds import (
    POLYGONS,
    advanced,
    explained,
    layer_output,
    number_outputs,
    real,
    report_output,
    text,
    whole,
)
from ..parameters.prescription import Prescription, prescription_parameters, typed_numbers
from ..parameters.units import unit_of_values, with_unit
from ..reports.decisions import classes_report
from ..reports.page import report_page

_MOST_CELLS = 25_000_000


class Classify(Algorithm):
    key, section, title = "classify", "decisions", phrase("Classes and prescription")
    report = phrase("Report of the classes")
    folded = "CLASSES LABELS"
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

    def declare(self) -> Iterator[Any]:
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
        yield from prescription_parameters(
            tr("One for each class, from the lowest values to the highest, such as 300; 200; 0.")
        )
        yield explained(
            real("MIN_AREA", tr("Smallest area (ha)"), 0, minValue=0),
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
        yield layer_output("OUTPUT", tr("Class polygons"), POLYGONS)
        yield report_output()
        yield from number_outputs({"TOTAL": tr("Total of product")})

    def execute(self, job: Job) -> None:
        breaks, dose = typed_numbers(job, "BREAKS"), Prescription.of(job)
        labels = _labels(job.text("LABELS"))
        asked = job.integer("CLASSES") or len(labels) or None
        _check_labels(labels, class_count(breaks, asked, dose.rates))
        raster = job.read("RasterLayer", "RASTER")
        grid = own_grid(job, raster, _MOST_CELLS)
        crs, options = dose.crs(job, grid.crs), dose.options(job, grid)
        [values] = read_surfaces(job, [raster], grid, job.progress(0, 0.3))
        least, done = job.number("MIN_AREA") or 0, job.progress(0.3, 0.6)
        made = classify(
            values, grid, breaks=breaks, classes=asked, min_area=least, progress=done, **options
        )
        job.tell(*made.notes, Message("Area: {area} ha.", area=made.hectares.sum()))
        _check_labels(labels, len(made.hectares))
        name, (field, unit) = raster.name(), Covariate.of(raster).described()
        unit = unit if dose.rates else unit_of_values(job) or unit
        shown, labels = labels or _for_legend(made), labels or _ranges(made)
        dose.tell(job, made.total)
        if job.destination("REPORT"):
            with report_page(job, name) as page:
                classes_report(page, with_unit(name, unit), grid, values, made, labels, dose)
        words = field.replace("_", " ")
        title, heading = tr("{name}: classes", name=name), tr("Classes of {field}", field=words)
        if dose.rates:
            title, heading = (
                tr("{name}: prescription", name=name),
                tr("Prescription from {field}", field=words),
            )
        wording = Wording(
            heading, dose.summary(made.hectares.sum(), made.total), with_unit(words, unit)
        )
        arrival = Arrival("OUTPUT", title, _style(made, shown, dose), wording=wording)
        columns, done = _columns(made, labels), job.progress(0.6, 0.95)
        write_classes(job, made.classes, made.polygons, grid, columns, crs, arrival, done)


def _labels(typed: str) -> list[str]:
    parts = (part.strip() for part in typed.split(";" if ";" in typed else ","))
    return [part for part in parts if part]


def _ranges(made: Classification) -> list[str]:
    return [
        number(low, 15) if made.coded else f"{number(low)} - {number(high)}"
        for low, high in zip(made.low, made.high)
    ]


def _for_legend(made: Classification) -> list[str]:
    """The breaks alone, since the map's extremes are no round numbers."""
    if made.coded or len(made.low) == 1:
        return _ranges(made)
    breaks = [number(own) for own in made.high[:-1]]
    return [f"≤ {breaks[0]}", *map(" - ".join, zip(breaks, breaks[1:])), f"> {breaks[-1]}"]


def _check_labels(labels: Sequence[str], count: int) -> None:
    if labels and len(labels) != count:
        raise PepitaError(
            "There are {count} classes but {given} labels. Give one for each class, parted by "
            "semicolons.",
            count=count,
            given=len(labels),
        )


def _columns(made: Classification, labels: Sequence[str]) -> list[tuple[str, type, Sequence[Any]]]:
    numbers = ("low", "high", "mean", "hectares", "percent")
    return [
        ("class", int, range(1, len(labels) + 1)),
        ("label", str, labels),
        *((name, float, getattr(made, name).tolist()) for name in numbers),
        ("rate", float, [None] * len(labels) if made.rates is None else made.rates.tolist()),
    ]


def _style(made: Classification, labels: Sequence[str], dose: Prescription) -> Categories:
    entries = [
        (index + 1, colour, dose.entry(labels[index], index, area))
        for index, (colour, area) in enumerate(zip(ordered_colours(len(labels)), made.hectares))
        if area
    ]
    return Categories("class", entries)
