"""pepita:zones"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ...core.decisions.zoning import FUZZINESS, MOST_ZONES, find_zones, zone_count
from ...core.messages import Message, PepitaError, phrase
from ..display.arrivals import Arrival, Wording
from ..display.symbols import Categories, ordered_colours
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.files.destinations import sink_file
from ..io.files.file_names import safe_stem
from ..io.read.surfaces import own_grid, read_surfaces
from ..io.write.outlines import write_classes
from ..io.write.rasters import open_rasters
from ..parameters.kinds import (
    POLYGONS,
    advanced,
    explained,
    layer_output,
    number_outputs,
    raster_output,
    real,
    report_output,
    whole,
)
from ..parameters.prescription import Prescription, prescription_parameters
from ..parameters.samples import seed_parameter
from ..reports.decisions import zones_report
from ..reports.page import report_page

_MOST_CELLS = 4_000_000


class Zones(Algorithm):
    key, section, title = "zones", "decisions", phrase("Management zones")
    report = phrase("Report of the zones")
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

    def declare(self) -> Iterator[Any]:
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
        yield from prescription_parameters(
            tr("One for each zone, from the first, such as 300; 200; 0.")
        )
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
        yield layer_output("OUTPUT", tr("Zones"), POLYGONS)
        yield raster_output("ZONE_RASTER", tr("Zones as a raster"), True, False)
        yield report_output()
        yield from number_outputs({"COUNT": tr("Number of zones"), "TOTAL": tr("Total of product")})

    def execute(self, job: Job) -> None:
        rasters = job.read("LayerList", "RASTERS")
        if not rasters:
            raise PepitaError("Choose at least one raster.")
        grid, names = own_grid(job, rasters[0], _MOST_CELLS), [each.name() for each in rasters]
        dose = Prescription.of(job)
        zone_count(job.integer("ZONES"), dose.rates)
        crs, options = dose.crs(job, grid.crs), dose.options(job, grid)
        layers = read_surfaces(job, rasters, grid, job.progress(0, 0.3))
        made = find_zones(
            layers,
            grid,
            zones=job.integer("ZONES"),
            min_area=job.number("MIN_AREA"),
            fuzziness=job.number("FUZZINESS") or FUZZINESS,
            seed=job.integer("SEED") or 0,
            names=names,
            progress=job.progress(0.3, 0.8),
            **options,
        )
        job.results["COUNT"], numbers = made.count, range(1, made.count + 1)
        share = round(100 * np.nanmean(made.explained))
        job.tell(
            *made.notes,
            Message("The zones explain {percent}% of the maps' variance.", percent=share),
        )
        dose.tell(job, made.total)
        texts = [
            dose.entry(tr("Zone {number}", number=n), n - 1, area)
            for n, area in zip(numbers, made.hectares)
        ]
        wording = Wording(tr("Management zones"), dose.summary(made.hectares.sum(), made.total))
        style = Categories("zone", list(zip(numbers, ordered_colours(made.count), texts)))
        with open_rasters(job, grid, {"ZONE_RASTER": [tr("Zones")]}, {}) as written:
            for raster in written.values():
                raster.write(np.where(made.zones > 0, made.zones, np.nan))
                raster.finish(tr("Zones as a raster"), "value", tr("Zones"))
                path = job.destination("ZONE_RASTER")
                job.arrivals[path] = replace(job.arrivals[path], style=style, wording=wording)
        if job.destination("REPORT"):
            with report_page(job) as page:
                zones_report(page, grid, names, layers, made, dose)
        columns: list[Any] = [("zone", int, numbers), ("hectares", float, made.hectares.tolist())]
        columns += [("rate", float, dose.rates)] * bool(dose.rates)
        titles = _field_names(names, 10 if sink_file(job, "OUTPUT").endswith(".shp") else 60)
        columns += [(title, float, own) for title, own in zip(titles, made.means.T.tolist())]
        job.tell(Message("The maps' means are in the fields: {names}.", names=titles))
        arrival = Arrival("OUTPUT", tr("Zones"), style, wording=wording)
        write_classes(
            job, made.zones, made.polygons, grid, columns, crs, arrival, job.progress(0.85, 0.98)
        )


def _field_names(names: Sequence[str], longest: int) -> list[str]:
    taken, found = {"fid", "geom", "zone", "hectares", "rate"}, []
    for stem in (safe_stem(name).replace("-", "_") for name in names):
        ends = itertools.chain([""], (f"_{count}" for count in itertools.count(2)))
        tries = (stem[: longest - len(end)] + end for end in ends)
        found.append(next(name for name in tries if name.lower() not in taken))
        taken.add(found[-1].lower())
    return found
