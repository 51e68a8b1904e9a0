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
from ...core.samples.bands import ONE_BAND, Bands
from ...core.simulation.realisations import MOST_PLACES, MOST_REALISATIONS, Summary
from ..framework.job import Job
from ..framework.text import tr
from ..io.files.paths import cannot_write
from ..io.files.raster_formats import raster_format
from ..io.read.area import Area, AreaCells
from ..io.write.mapping import MapLayer, model_metadata, seen_bands, tell_gaps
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


def all_cells(job: Job, area: Area) -> AreaCells:
    area.grid.refuse_beyond(MOST_PLACES)
    cells = area.cells(slice(0, area.grid.rows), slice(0, area.grid.columns))
    tell_gaps(job, len(cells.xy), cells.uncovered)
    return cells


def write_scenarios(
    job: Job,
    area: Area,
    cells: AreaCells,
    model: Model,
    fields: Iterator[np.ndarray],
    summaries: Mapping[str, MapLayer],
    each: str = "",
    bands: Bands = ONE_BAND,
) -> None:
    """`each` is the output that takes the realisations themselves, if there is one.

    A field has all the cells at the first level, then all at the second, and so on.
    """
    field, count = job.text("FIELD") or tr("Simulation"), job.integer("REALIZATIONS") or 1
    names = {key: layer.band_names(bands) for key, layer in summaries.items()}
    if each:
        names = {each: realisation_names(count, bands), **names}
    # Quantiles need every realisation of a cell, so they wait on disk rather than in memory.
    folder = QgsProcessingUtils.tempFolder()
    metadata = model_metadata(field, [model])
    with open_rasters(job, area.grid, names, metadata, seen_bands(bands)) as rasters:
        try:
            with tempfile.TemporaryFile(dir=folder) as spool:
                for number, values in enumerate(fields):
                    advance(job.progress(), 0)
                    by_level = values.reshape(len(bands), -1) if each else ()
                    for band, layer in enumerate(by_level, number * len(bands)):
                        rasters[each].write(cells.spread(layer), band=band)
                    if summaries:
                        spool.write(values.tobytes())
                _summarise(job, spool, count, cells, bands, summaries, rasters)
        except OSError as error:
            raise cannot_write(folder, error) from error
        if each:
            rasters[each].finish(
                tr("{field}: realisations", field=field), "value", unit=unit_of_values(job)
            )


def realisation_names(count: int, bands: Bands) -> list[str]:
    """All the levels of the first, then all of the second, and so on."""
    if count * len(bands) > MOST_REALISATIONS:
        raise PepitaError(
            "{count} realisations of {levels} levels would be over the limit of {most} bands. Ask "
            "for fewer of either.",
            count=count,
            levels=len(bands),
            most=MOST_REALISATIONS,
        )
    names = [tr("Realisation {number}", number=number + 1) for number in range(count)]
    return (
        [f"{name}, {level}" for name in names for level in bands.names] if bands.levels else names
    )


def summaries_of(job: Job, field: str, threshold: float = 0.0) -> dict[str, MapLayer]:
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
        "AVERAGE": MapLayer(tr("{field}: average", field=field), "value", lambda s: [s.average()]),
        "QUANTILES": MapLayer(
            tr("{field}: quantiles", field=field),
            "value",
            lambda s: s.quantiles(levels),
            [tr("Quantile {probability}", probability=level) for level in levels],
        ),
        "IQR": MapLayer(
            tr("{field}: interquartile range", field=field),
            "uncertainty",
            lambda s: [s.interquartile_range()],
        ),
        "EXCEEDANCE": MapLayer(above, "probability", lambda s: [s.exceedance(threshold)]),
    }
    return {
        name: layer for name, layer in layers.items() if job.given(name) and job.destination(name)
    }


def _summarise(
    job: Job,
    spool: IO[bytes],
    count: int,
    cells: AreaCells,
    bands: Bands,
    layers: Mapping[str, MapLayer],
    rasters: Mapping[str, Raster],
) -> None:
    size = len(cells.xy) * len(bands)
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
        by_level = maps[name].reshape(len(maps[name]), len(bands), -1).swapaxes(0, 1)
        for band, row in enumerate(by_level.reshape(-1, len(cells.xy))):
            rasters[name].write(cells.spread(row), band=band)
        stack = layer.stack(bands)
        rasters[name].finish(layer.title, layer.palette, unit=layer.unit(job), stack=stack)
