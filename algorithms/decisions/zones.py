"""pepita:zones, which divides a field into management zones by fuzzy c-means."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ...core.decisions.fields import DrawnField
from ...core.decisions.zoning import FUZZINESS, MOST_ZONES, Zoning, find_zones, zone_count
from ...core.geometry.grid import Grid
from ...core.messages import Detail, Message, PepitaError, phrase
from ..display.presentation import LayerPresentation, Wording
from ..display.symbols import Categories, ordered_colours
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.files.destinations import sink_file
from ..io.files.file_names import safe_stem
from ..io.read.surfaces import grid_of_raster, read_surfaces
from ..io.write.outlines import Column
from ..io.write.prescriptions import Delivery
from ..io.write.rasters import open_rasters
from ..parameters.kinds import (
    POLYGONS,
    Definition,
    advanced,
    explained,
    layer_output,
    number_outputs,
    raster_output,
    real,
    report_output,
    whole,
)
from ..parameters.prescription import (
    boundaries_of,
    delivery_outputs,
    delivery_parameters,
    prescription_parameters,
    rates_parameter,
    typed_rates,
)
from ..parameters.product import Product
from ..parameters.samples import seed_parameter
from ..reports.decisions import zones_report
from ..reports.page import report_page

# Every map and every zone's memberships are held in memory, so a larger grid gets coarser cells.
_MOST_CELLS = 4_000_000
# A shapefile cuts field names to the first length. Other formats take at least the second.
_LONGEST_NAME_IN_SHAPEFILE = 10
_LONGEST_NAME = 60


class Zones(Algorithm):
    """Reads rasters onto one grid, calls `find_zones`, and writes polygons and a raster."""

    key = "zones"
    section = "decisions"
    title = phrase("Management zones")
    report = phrase("Report of the zones")
    advanced_names = "PRICE"
    paragraphs = (
        phrase(
            "Divides a field into zones that are alike in several maps, such as yield, "
            "conductivity and elevation, by fuzzy c-means. Every map weighs the same, whatever "
            "its unit, grid or CRS."
        ),
        phrase(
            "Left empty, the number of zones is chosen from 2 to 8 by the indexes FPI and NCE, "
            "which the report shows. Zones are smoothed so that a machine can drive them."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield explained(
            QgsProcessingParameterMultipleLayers(
                "RASTERS", tr("Maps"), QgsProcessing.SourceType.TypeRaster
            ),
            tr(
                "The zones take the first map's cells, and are numbered by its mean, from the "
                "lowest."
            ),
        )
        yield explained(
            whole("ZONES", tr("Number of zones"), minValue=2, maxValue=MOST_ZONES),
            tr("Empty: as many as the rates, or else chosen from 2 to 8."),
        )
        yield rates_parameter(tr("One for each zone, from the first, such as 300; 200; 0."))
        yield from prescription_parameters()
        yield explained(
            real("MIN_AREA", tr("Smallest area (ha)"), minValue=0),
            tr("Of a patch. Empty: 1% of the field. 0: no smoothing at all."),
        )
        yield explained(
            advanced(
                real("FUZZINESS", tr("Fuzziness exponent"), FUZZINESS, minValue=1.05, maxValue=5)
            ),
            tr("Near 1, each cell belongs to one zone alone."),
        )
        yield seed_parameter()
        yield from delivery_parameters()
        yield layer_output("OUTPUT", tr("Zones"), POLYGONS)
        yield raster_output("ZONE_RASTER", tr("Zones as a raster"), optional=True, create=False)
        yield from delivery_outputs()
        yield report_output()
        yield from number_outputs({"COUNT": tr("Number of zones"), "TOTAL": tr("Total of product")})

    def execute(self, job: Job) -> None:
        rasters = job.read("LayerList", "RASTERS")
        if not rasters:
            raise PepitaError("Choose at least one raster.")
        grid = grid_of_raster(job, rasters[0], _MOST_CELLS)
        names = [raster.name() for raster in rasters]
        rates = typed_rates(job)
        product = Product.of_classes(job, rates)
        # Rates that do not go with the zones are refused before the maps are read.
        zone_count(job.integer("ZONES"), rates)
        delivery = Delivery.of(job, product, grid, names[0], has_rates=bool(rates))
        boundaries = boundaries_of(job, grid)
        layers = read_surfaces(job, rasters, grid, job.progress(0, 0.3))
        zoning = find_zones(
            layers,
            grid,
            zones=job.integer("ZONES"),
            min_area=job.number("MIN_AREA"),
            fuzziness=job.number("FUZZINESS") or FUZZINESS,
            seed=job.integer("SEED") or 0,
            names=names,
            rates=rates,
            width=job.number("WIDTH") or 0,
            mask=boundaries,
            progress=job.progress(0.3, 0.8),
        )
        job.results["COUNT"] = zoning.count
        percent = round(100 * np.nanmean(zoning.explained))
        job.tell(
            *zoning.notes,
            Message("The zones explain {percent}% of the maps' variance.", percent=percent),
        )

        style = _style(zoning, product)
        wording = delivery.wording(tr("Management zones"), zoning.fields)
        _write_raster(job, grid, zoning, style, wording)
        is_shapefile = sink_file(job, "OUTPUT").endswith(".shp")
        longest = _LONGEST_NAME_IN_SHAPEFILE if is_shapefile else _LONGEST_NAME
        mean_fields = _field_names(names, longest, has_names=bool(zoning.fields[0].name))
        job.tell(Detail("The maps' means are in the fields: {names}.", names=mean_fields))
        delivery.write(
            zoning.fields,
            zoning.rates,
            lambda field: _columns(zoning, dict(zip(mean_fields, layers)), field),
            LayerPresentation("OUTPUT", tr("Zones"), style, wording=wording),
            job.progress(0.8, 0.9),
        )
        if job.destination("REPORT"):
            with report_page(job) as page:
                zones_report(page, grid, names, layers, zoning, delivery)


def _style(zoning: Zoning, product: Product) -> Categories:
    """A colour and a line of the legend for each zone."""
    entries = []
    for index, colour in enumerate(ordered_colours(zoning.count)):
        name = tr("Zone {number}", number=index + 1)
        rate = None if zoning.rates is None else zoning.rates[index]
        entries.append((index + 1, colour, product.entry(name, rate, zoning.hectares[index])))
    return Categories("zone", entries)


def _write_raster(
    job: Job, grid: Grid, zoning: Zoning, style: Categories, wording: Wording
) -> None:
    """Writes the zones as a raster, if that was asked for, to be drawn as the polygons are."""
    with open_rasters(job, grid, {"ZONE_RASTER": [tr("Zones")]}, metadata={}) as rasters:
        if "ZONE_RASTER" in rasters:
            raster = rasters["ZONE_RASTER"]
            raster.write(np.where(zoning.zones > 0, zoning.zones, np.nan))
            raster.finish(tr("Zones as a raster"), "value", tr("Zones"))
            path = job.destination("ZONE_RASTER")
            job.presentations[path] = replace(job.presentations[path], style=style, wording=wording)


def _columns(zoning: Zoning, layers: Mapping[str, np.ndarray], field: DrawnField) -> list[Column]:
    """The attributes of one field's polygons. `layers` go by the names of their columns."""
    columns: list[Column] = [
        ("zone", int, range(1, zoning.count + 1)),
        ("hectares", float, field.hectares.tolist()),
    ]
    if zoning.rates is not None:
        columns.append(("rate", float, zoning.rates.tolist()))
    for (name, values), farm_means in zip(layers.items(), zoning.means.T):
        columns.append((name, float, field.means(values, farm_means).tolist()))
    if field.name:
        columns.append(("field", str, [field.name] * zoning.count))
    return columns


def _field_names(map_names: Sequence[str], longest: int, has_names: bool) -> list[str]:
    """A column's name for each map, cut to this length, and numbered if it is taken."""
    taken = {"fid", "geom", "zone", "hectares", "rate"}
    if has_names:
        taken.add("field")
    field_names = []
    for map_name in map_names:
        stem = safe_stem(map_name).replace("-", "_")
        field_name = stem[:longest]
        number = 1
        while field_name.lower() in taken:
            number += 1
            suffix = f"_{number}"
            field_name = stem[: longest - len(suffix)] + suffix
        field_names.append(field_name)
        taken.add(field_name.lower())
    return field_names
