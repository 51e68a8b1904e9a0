"""pepita:classify"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from qgis.core import (
    QgsProcessingParameterCrs,
    QgsProcessingParameterRasterLayer,
)

from ...core.decisions.classes import MOST_CLASSES, Classification, class_count, classify
from ...core.messages import Caution, Message, PepitaError, phrase
from ...core.parsing.numbers import parse_list
from ..display.symbols import Categories, ordered_colours
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import number, tr
from ..io.crs import WGS84, chosen_crs, crs_text, qgis_crs
from ..io.files.destinations import sink_file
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
from ..reports.decisions import classes_report
from ..reports.page import report_page

_MOST_CELLS = 25_000_000


class Classify(Algorithm):
    key, section, title = "classify", "decisions", phrase("Classes and prescription")
    paragraphs = (
        phrase(
            "Turns a map into polygons, one feature for each class, with its hectares and its "
            "share. Type the breaks that hold in your region, or leave them empty for classes of "
            "equal area."
        ),
        phrase(
            "With a rate for each class it is a prescription, and the total says how much product "
            "to buy. Saved as a shapefile, a prescription is in WGS 84, as machines' terminals "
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
        yield text(
            "RATES",
            tr("Rates per hectare"),
            tr("One for each class, from the lowest values to the highest, such as 300; 200; 0."),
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
        breaks, rates = (
            parse_list(job.text(name), job.label(name)) for name in ("BREAKS", "RATES")
        )
        labels = _labels(job.text("LABELS"))
        count = class_count(breaks, job.integer("CLASSES") or len(labels), rates)
        _check_labels(labels, count)
        raster = job.read("RasterLayer", "RASTER")
        grid = own_grid(job, raster, _MOST_CELLS)
        crs = _crs(job, grid.crs, bool(rates))
        [values] = read_surfaces(job, [raster], grid, job.progress(0, 0.3))
        least, done = job.number("MIN_AREA") or 0, job.progress(0.3, 0.6)
        made = classify(
            values, grid, breaks=breaks, classes=count, rates=rates, min_area=least, progress=done
        )
        job.tell(*made.notes, Message("Area: {area} ha.", area=made.hectares.sum()))
        _check_labels(labels, len(made.hectares))
        labels = labels or [
            f"{number(low)} - {number(high)}" for low, high in zip(made.low, made.high)
        ]
        job.results["TOTAL"] = made.total
        if rates:
            job.tell(
                Message("Total of product, as rate times hectares: {total}.", total=made.total)
            )
        if job.destination("REPORT"):
            with report_page(job, raster.name()) as page:
                classes_report(page, raster.name(), grid, values, made, labels)
        name = raster.name()
        title = tr("{name}: prescription", name=name) if rates else tr("{name}: classes", name=name)
        style, done = _style(made, labels), job.progress(0.6, 0.95)
        write_classes(job, made.classes, grid, _columns(made, labels), crs, title, style, done)


def _labels(typed: str) -> list[str]:
    parts = (part.strip() for part in typed.split(";" if ";" in typed else ","))
    return [part for part in parts if part]


def _check_labels(labels: Sequence[str], count: int) -> None:
    if labels and len(labels) != count:
        raise PepitaError(
            "There are {count} classes but {given} labels. Give one for each class, parted by "
            "semicolons.",
            count=count,
            given=len(labels),
        )


def _crs(job: Job, own: str, prescription: bool) -> str:
    chosen = chosen_crs(job, "TARGET_CRS")
    if chosen and not own:
        raise PepitaError(
            "The map has no CRS, so it cannot be put in another. Assign it one first."
        )
    if chosen or not (prescription and sink_file(job, "OUTPUT").endswith(".shp")):
        return chosen or own
    if not own:
        job.tell(Caution("The map has no CRS, so a machine cannot find this prescription's place."))
        return own
    job.tell(
        Message(
            "The shapefile is in WGS 84, for machines' terminals. The rate is in the field 'rate'."
        )
    )
    return crs_text(qgis_crs(WGS84))


def _columns(made: Classification, labels: Sequence[str]) -> list[tuple[str, type, Sequence[Any]]]:
    numbers = ("low", "high", "mean", "hectares", "percent")
    return [
        ("class", int, range(1, len(labels) + 1)),
        ("label", str, labels),
        *((name, float, getattr(made, name).tolist()) for name in numbers),
        ("rate", float, [None] * len(labels) if made.rates is None else made.rates.tolist()),
    ]


def _style(made: Classification, labels: Sequence[str]) -> Categories:
    entries = []
    for index, colour in enumerate(ordered_colours(len(labels))):
        rate = "" if made.rates is None else f": {number(made.rates[index])}/ha"
        if area := made.hectares[index]:
            entries.append((index + 1, colour, f"{labels[index]}{rate} ({number(area, 3)} ha)"))
    return Categories("class", entries)
