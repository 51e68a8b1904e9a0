"""pepita:variogrammap, which shows the semivariance in every direction at once."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core.geometry.grid import Grid
from ...core.messages import phrase
from ...core.variogram.surface import variogram_map
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.write.rasters import open_rasters
from ..parameters.kinds import Definition, raster_output, report_output
from ..parameters.lags import equal_lag_parameters, lags_of
from ..parameters.samples import (
    barrier_parameters,
    mean_parameters,
    sample_parameters,
    samples_of,
    variogram_inputs_of,
)
from ..reports.page import report_page
from ..reports.variography import variogram_map_report


class MapVariogram(Algorithm):
    """Bins the pairs by their separation vectors, and writes the result as a raster."""

    key = "variogrammap"
    section = "variogram"
    title = phrase("Variogram map")
    report = phrase("Report of the variogram map")
    advanced_names = "TREND"
    paragraphs = (
        phrase(
            "Shows the semivariance in every direction at once, to reveal anisotropy and its "
            "azimuth."
        ),
        phrase(
            "The raster's coordinates are lag vectors, with zero at its centre, so it has no CRS. "
            "The first band is the semivariance and the second the number of pairs."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters()
        yield from barrier_parameters()
        yield from equal_lag_parameters()
        yield from mean_parameters()
        yield raster_output("OUTPUT", tr("Variogram map"))
        yield report_output()

    def execute(self, job: Job) -> None:
        samples = samples_of(job, job.progress(0, 0.2))
        samples, (trend, transform) = variogram_inputs_of(job, samples)
        lags = lags_of(job, samples)
        surface = variogram_map(samples, lags, trend, transform, job.progress(0.2, 0.9))
        job.tell(*surface.notes)
        grid = Grid(
            left=-surface.half_width,
            top=surface.half_width,
            cell_width=surface.cell_size,
            cell_height=surface.cell_size,
            rows=len(surface.gamma),
            columns=len(surface.gamma),
        )
        bands = {"OUTPUT": [tr("Semivariance"), tr("Pairs")]}
        with open_rasters(job, grid, bands, {"PEPITA_FIELD": samples.name}) as rasters:
            raster = rasters["OUTPUT"]
            for band, values in enumerate([surface.gamma, surface.pairs.astype(np.float64)]):
                raster.write(values, band=band)
            raster.finish(tr("{field}: variogram map", field=samples.name), palette="value")
        if job.destination("REPORT"):
            with report_page(job) as page:
                variogram_map_report(page, samples, surface, trend, transform)
