"""Writes realisations and their summaries, for the algorithms that simulate."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Mapping
from typing import IO

import numpy as np
from qgis.core import QgsProcessingParameterString, QgsProcessingUtils

from ...core.checks import check_between
from ...core.messages import PepitaError
from ...core.model.model import Model
from ...core.parsing.numbers import parse_list
from ...core.progress import advance, chunks
from ...core.simulation.realisations import MOST_PLACES, MOST_REALISATIONS, Summary
from ..framework.job import Job
from ..framework.text import tr
from ..io.files.paths import cannot_write
from ..io.files.raster_formats import raster_format
from ..io.read.area import Area, Cells
from ..io.write.mapping import Layer, model_metadata, tell_gaps
from ..io.write.rasters import Raster, open_rasters
from ..parameters.kinds import Definition, advanced, whole
from ..parameters.units import unit_of_values

_SUMMARY_VALUES = 2_000_000


def count_parameter(default: int) -> Definition:
    label = tr("Number of realisations")
    return whole("REALIZATIONS", label, default, minValue=1, maxValue=MOST_REALISATIONS)


def probabilities_parameter() -> Definition:
    label, usual = tr("Probabilities of the quantiles"), "0.05; 0.25; 0.5; 0.75; 0.95"
    return advanced(QgsProcessingParameterString("PROBABILITIES", label, usual))


def all_cells(job: Job, area: Area) -> Cells:
    area.grid.refuse_beyond(MOST_PLACES)
    cells = area.cells(slice(0, area.grid.rows), slice(0, area.grid.columns))
    tell_gaps(job, len(cells.xy), cells.uncovered)
    return cells


def write_scenarios(
    job: Job,
    area: Area,
    cells: Cells,
    model: Model,
    fields: Iterator[np.ndarray],
    summaries: Mapping[str, Layer],
    each: str = "",
) -> None:
    """`each` is the output that takes the realisations themselves, if there is one."""
    field, count = job.text("FIELD") or tr("Simulation"), job.integer("REALIZATIONS") or 1
    bands = {key: layer.bands or [layer.title] for key, layer in summaries.items()}
    if each:
        bands = {each: [tr("Realisation {number}", number=n + 1) for n in range(count)], **bands}
    # Quantiles need every realisation of a cell, so they wait on disk rather than in memory.
    folder = QgsProcessingUtils.tempFolder()
    with open_rasters(job, area.grid, bands, model_metadata(field, [model])) as rasters:
        try:
            with tempfile.TemporaryFile(dir=folder) as spool:
                for band, values in enumerate(fields):
                    advance(job.progress(), 0)
                    if each:
                        rasters[each].write(cells.spread(values), band=band)
                    if summaries:
                        spool.write(values.tobytes())
                _summarise(job, spool, count, cells, summaries, rasters)
        except OSError as error:
            raise cannot_write(folder, error) from error
        if each:
            rasters[each].finish(
                tr("{field}: realisations", field=field), "value", unit=unit_of_values(job)
            )


def summaries_of(job: Job, field: str, threshold: float = 0.0) -> dict[str, Layer]:
    """Those that were asked for."""
    levels = parse_list(job.text("PROBABILITIES"), job.label("PROBABILITIES"))
    if job.destination("QUANTILES"):
        if not levels:
            raise PepitaError("The quantiles need probabilities. Give some, such as 0.05; 0.95.")
        raster_format(job.destination("QUANTILES"), len(levels))
    for level in levels:
        check_between(job.label("PROBABILITIES"), level, 0, 1)
    above = tr("{field}: probability above {threshold}", field=field, threshold=threshold)
    layers = {
        "AVERAGE": Layer(tr("{field}: average", field=field), "value", lambda s: [s.average()]),
        "QUANTILES": Layer(
            tr("{field}: quantiles", field=field),
            "value",
            lambda s: s.quantiles(levels),
            [tr("Quantile {probability}", probability=level) for level in levels],
        ),
        "IQR": Layer(
            tr("{field}: interquartile range", field=field),
            "uncertainty",
            lambda s: [s.interquartile_range()],
        ),
        "EXCEEDANCE": Layer(above, "probability", lambda s: [s.exceedance(threshold)]),
    }
    return {
        name: layer for name, layer in layers.items() if job.given(name) and job.destination(name)
    }


def _summarise(
    job: Job,
    spool: IO[bytes],
    count: int,
    cells: Cells,
    layers: Mapping[str, Layer],
    rasters: Mapping[str, Raster],
) -> None:
    size = len(cells.xy)
    maps = {name: np.empty((len(layer.bands) or 1, size)) for name, layer in layers.items()}
    for part in chunks(size if layers else 0, _SUMMARY_VALUES // count):
        advance(job.progress(0.9, 1), part.start / size)
        values = np.empty((count, part.stop - part.start))
        for number, row in enumerate(values):
            spool.seek(8 * (number * size + part.start))
            row[:] = np.frombuffer(spool.read(row.nbytes))
        for name, layer in layers.items():
            maps[name][:, part] = layer.values(Summary(values))
    for name, layer in layers.items():
        for band, row in enumerate(maps[name]):
            rasters[name].write(cells.spread(row), band=band)
        rasters[name].finish(layer.title, layer.palette, unit=layer.unit(job))
