"""pepita:prescribe, which takes a formula over maps to each field's file for the terminal."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...core.decisions.doses import Prescription, check_dose_limits, prescribe
from ...core.decisions.fields import DrawnField
from ...core.geometry.grid import Grid
from ...core.messages import Message, phrase
from ..display.presentation import LayerPresentation
from ..display.symbols import Categories, ordered_colours
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.surfaces import grid_of_raster, read_surfaces
from ..io.write.outlines import Column
from ..io.write.prescriptions import Delivery
from ..io.write.rasters import open_rasters
from ..parameters.doses import DoseSource, formula_parameters
from ..parameters.kinds import (
    POLYGONS,
    Definition,
    explained,
    layer_output,
    number_outputs,
    raster_output,
    real,
    report_output,
    text,
)
from ..parameters.prescription import (
    boundaries_of,
    delivery_outputs,
    delivery_parameters,
    prescription_parameters,
)
from ..parameters.product import Product, typed_amount
from ..reports.decisions import doses_report
from ..reports.page import report_page

# The maps are held in memory, so they share this many cells. Larger ones are read in coarser cells,
# but never in fewer than the second number.
_MOST_CELLS = 24_000_000
_LEAST_CELLS_PER_MAP = 4_000_000


class Prescribe(Algorithm):
    """Works a formula out over rasters, calls `prescribe`, and writes each field's rates."""

    key = "prescribe"
    section = "decisions"
    title = phrase("Prescription from a formula")
    report = phrase("Report of the prescription")
    advanced_names = "MINIMUM MAXIMUM MIN_AREA PRICE"
    paragraphs = (
        phrase(
            "Works out a dose in every cell, from a formula over your maps or from a map of doses. "
            "It is rounded to a step, kept within a minimum and a maximum, and drawn for the "
            "implement's width."
        ),
        phrase(
            "With the fields' boundaries and names, each gets its own hectares, total and cost. "
            "Choose a terminal and a folder, and each also gets a shapefile or an ISOXML task."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield from formula_parameters()
        yield text(
            "STEP",
            tr("Step of the doses"),
            tr("They are rounded to its nearest multiple. Empty: a round step that gives a few."),
        )
        yield text("MINIMUM", tr("Lowest dose"), tr("A lower one, even zero, is raised to this."))
        yield text("MAXIMUM", tr("Highest dose"), tr("A higher one is lowered to this."))
        yield from prescription_parameters()
        yield explained(
            real("MIN_AREA", tr("Smallest area (ha)"), default=0, minValue=0),
            tr("A smaller patch joins the neighbour with which it shares most border."),
        )
        yield from delivery_parameters()
        yield layer_output("OUTPUT", tr("Prescription"), POLYGONS)
        yield raster_output("DOSE", tr("Doses as a raster"), optional=True, create=False)
        yield from delivery_outputs()
        yield report_output()
        yield from number_outputs({"TOTAL": tr("Total of product")})

    def execute(self, job: Job) -> None:
        step = typed_amount(job, "STEP")
        minimum = typed_amount(job, "MINIMUM")
        maximum = typed_amount(job, "MAXIMUM")
        check_dose_limits(step, minimum, maximum)
        source = DoseSource.of(job)
        product = Product.of(job, source.unit)
        rasters = list(source.rasters.values())
        grid = grid_of_raster(
            job, rasters[0], max(_MOST_CELLS // len(rasters), _LEAST_CELLS_PER_MAP)
        )
        delivery = Delivery.of(job, product, grid, rasters[0].name(), has_rates=True)
        boundaries = boundaries_of(job, grid)

        maps = dict(zip(source.rasters, read_surfaces(job, rasters, grid, job.progress(0, 0.1))))
        doses = source.doses(maps)
        prescription = prescribe(
            doses,
            grid,
            step=step,
            minimum=minimum,
            maximum=maximum,
            min_area=job.number("MIN_AREA") or 0,
            width=job.number("WIDTH") or 0,
            mask=boundaries,
            maps=maps,
            progress=job.progress(0.1, 0.85),
        )
        job.tell(*prescription.notes, Message("Area: {area} ha.", area=prescription.hectares.sum()))

        def columns_of(field: DrawnField) -> list[Column]:
            count = len(prescription.rates)
            return [
                ("field", str, [delivery.name_of(field)] * count),
                ("rate", float, prescription.rates.tolist()),
                ("unit", str, [product.rate_unit] * count),
                ("hectares", float, field.hectares.tolist()),
            ]

        subject = product.name or job.text("SAVE_AS") or job.text("SAVED_FORMULA")
        title = tr("{name}: prescription", name=subject) if subject else tr("Prescription")
        wording = delivery.wording(title, prescription.fields, classed=tr("Rate"))
        presentation = LayerPresentation(
            "OUTPUT", title, _style(prescription, product), wording=wording
        )
        delivery.write(
            prescription.fields,
            prescription.rates,
            columns_of,
            presentation,
            job.progress(0.85, 0.95),
            by_patch=True,
        )
        _write_raster(job, grid, prescription, product, presentation)
        if job.destination("REPORT"):
            with report_page(job, subject) as page:
                doses_report(page, grid, source.text, maps, doses, prescription, delivery)


def _style(prescription: Prescription, product: Product) -> Categories:
    """A colour and a line of the legend for each rate that has an area."""
    rates = prescription.rates.tolist()
    entries = [
        (rate, colour, product.entry("", rate, hectares))
        for rate, colour, hectares in zip(rates, ordered_colours(len(rates)), prescription.hectares)
        if hectares
    ]
    return Categories("rate", entries)


def _write_raster(
    job: Job, grid: Grid, prescription: Prescription, product: Product, polygons: LayerPresentation
) -> None:
    """Writes the doses as a raster, if that was asked for, to be printed as the polygons are."""
    with open_rasters(job, grid, {"DOSE": [tr("Rate")]}, metadata={}) as rasters:
        if "DOSE" in rasters:
            unit = product.rate_unit if product.unit else ""
            rasters["DOSE"].write(prescription.doses)
            rasters["DOSE"].finish(tr("Doses as a raster"), "value", tr("Rate"), unit=unit)
            path = job.destination("DOSE")
            job.presentations[path] = replace(job.presentations[path], wording=polygons.wording)
