"""What classes, zones and doses share as a prescription: the rates, the fields, the terminal."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsProcessingParameterFolderDestination

from ...core.decisions.fields import Boundaries
from ...core.geometry.grid import Grid
from ...core.messages import Caution, Message, PepitaError
from ...core.parsing.numbers import doubtful_thousands, parse_doses, parse_list
from ..framework.job import Job
from ..framework.text import tr
from ..io.crs import WGS84, chosen_crs, crs_text, qgis_crs
from ..io.files.destinations import sink_file
from ..io.read.boundaries import named_boundaries
from ..io.write.terminals import TERMINALS
from .grid import polygons_of
from .kinds import (
    POLYGONS,
    TABLE,
    Definition,
    advanced,
    choice,
    explained,
    field,
    layer,
    layer_output,
    real,
    text,
)
from .samples import source_of
from .units import unit_parameter


def rates_parameter(help_text: str) -> Definition:
    """The help says which rate goes with which class."""
    return text("RATES", tr("Rates per hectare"), help_text)


def prescription_parameters() -> Iterator[Definition]:
    """The unit, the implement and the boundary."""
    yield unit_parameter(tr("Of the rates, such as kg/ha. It goes into the legend and the total."))
    yield explained(
        real("WIDTH", tr("Width of the implement (m)"), minValue=0),
        tr("The polygons get smooth edges and room for it, and the total stays nearly the same."),
    )
    yield explained(
        layer("MASK", tr("The field's boundary"), POLYGONS, optional=True),
        tr("The polygons cover exactly this. Ground with no value takes its neighbour's class."),
    )
    yield explained(
        field("NAME_FIELD", tr("Column with the fields' names"), "MASK", optional=True),
        tr("Each name gets its own polygons, total and file. Empty: the boundary is one field."),
    )


def delivery_parameters() -> Iterator[Definition]:
    """The product and the terminal."""
    yield advanced(
        text("PRODUCT", tr("Product"), tr("Its name, such as lime, for the terminal's files."))
    )
    yield text(
        "PRICE", tr("Price"), tr("Of one unit of product: of one kg, if the rates are in kg/ha.")
    )
    yield explained(
        choice(
            "TERMINAL", tr("Terminal"), [terminal.label for terminal in TERMINALS], optional=True
        ),
        tr("What is written to the folder for the terminal. Check the rates there before driving."),
    )


def delivery_outputs() -> Iterator[Definition]:
    yield layer_output("SUMMARY", tr("Summary by field"), TABLE, optional=True, create=False)
    yield QgsProcessingParameterFolderDestination(
        "FOLDER", tr("Folder for the terminal"), optional=True, createByDefault=False
    )


def typed_numbers(job: Job, name: str) -> list[float]:
    """The list of numbers in a text parameter. It warns of a separator that may mean thousands."""
    typed = job.text(name)
    label = job.label(name)
    numbers = parse_list(typed, label)
    job.tell(*doubtful_thousands(typed, label))
    return numbers


def typed_rates(job: Job) -> list[float]:
    """The rate of each class. Without any, it objects to what only a prescription can use."""
    rates = parse_doses(job.text("RATES"), job.label("RATES"))
    if rates:
        return rates
    if job.given("FOLDER"):
        raise PepitaError("A terminal needs rates. Give one for each class.")
    is_for_a_machine = job.given("UNIT") or sink_file(job, "OUTPUT").endswith(".shp")
    if (job.number("WIDTH") and is_for_a_machine) or job.given("PRICE"):
        job.tell(
            Caution("No rates were given, so this is no prescription. Give one for each class.")
        )
    return []


def boundaries_of(job: Job, grid: Grid) -> Boundaries:
    """The field's boundary, or with a column of names each field's, in the grid's CRS."""
    if not job.given("MASK") or not job.given("NAME_FIELD"):
        return polygons_of(job, "MASK", grid.crs, grid.bounds)
    boundaries, notes = named_boundaries(source_of(job, "MASK"), job.text("NAME_FIELD"), grid)
    job.tell(*notes)
    return boundaries


def polygons_crs(job: Job, map_crs: str, has_rates: bool) -> str:
    """The polygons' CRS: any that was chosen, WGS 84 for a shapefile of rates, or the map's."""
    chosen = chosen_crs(job, "TARGET_CRS") if job.given("TARGET_CRS") else ""
    if chosen and not map_crs:
        raise PepitaError(
            "The map has no CRS, so it cannot be put in another. Assign it one first."
        )
    if chosen:
        return chosen
    is_for_a_machine = has_rates and sink_file(job, "OUTPUT").endswith(".shp")
    if not is_for_a_machine:
        return map_crs
    if not map_crs:
        job.tell(Caution("The map has no CRS, so a machine cannot find this prescription's place."))
        return map_crs
    job.tell(
        Message(
            "The shapefile is in WGS 84, for machines' terminals. The rate is in the field 'rate'."
        )
    )
    return crs_text(qgis_crs(WGS84))
