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
from ...core.progress import advance, check_cancelled, chunks
from ...core.samples.bands import ONE_BAND, Bands
from ...core.simulation.realisations import MOST_PLACES, MOST_REALISATIONS, Summary
from ..framework.job import Job
from ..framework.text import tr
from ..io.files.paths import cannot_write
from ..io.files.raster_formats import raster_format
from ..io.read.area import Area, AreaCells
from ..io.write.mapping import MapLayer, band_counts, model_metadata, overview_bands, tell_gaps
from ..io.write.rasters import Raster, open_rasters
from ..io.write.room import check_rasters_fit
from ..parameters.kinds import Definition, advanced, whole
from ..parameters.units import unit_of_values

# How many simulated values are read back at a time. More take more memory, and fewer more reads.
_SUMMARY_VALUES = 2_000_000


def realisations_parameter(default: int) -> Definition:
    label = tr("Number of realisations")
    return whole("REALIZATIONS", label, default, minValue=1, maxValue=MOST_REALISATIONS)


def probabilities_parameter() -> Definition:
    label = tr("Probabilities of the quantiles")
    default = "0.05; 0.25; 0.5; 0.75; 0.95"
    return advanced(QgsProcessingParameterString("PROBABILITIES", label, default))


def all_cells(job: Job, area: Area) -> AreaCells:
    """All the cells that get a value, at once, since a simulation cannot go tile by tile."""
    area.grid.refuse_beyond(MOST_PLACES)
    cells = area.cells(slice(0, area.grid.rows), slice(0, area.grid.columns))
    tell_gaps(job, len(cells.xy), cells.uncovered)
    return cells


def check_scenarios_fit(
    job: Job,
    area: Area,
    summaries: Mapping[str, MapLayer],
    realisations_output: str = "",
    bands: Bands = ONE_BAND,
) -> None:
    """Refuses what `write_scenarios` could not store. Call it before simulating."""
    realisation_bands = (job.integer("REALIZATIONS") or 1) * len(bands)
    counts = band_counts(summaries, bands)
    if realisations_output:
        counts[realisations_output] = realisation_bands
    check_rasters_fit(job, area, counts, spooled_bands=realisation_bands if summaries else 0)


def write_scenarios(
    job: Job,
    area: Area,
    cells: AreaCells,
    model: Model,
    realisations: Iterator[np.ndarray],
    summaries: Mapping[str, MapLayer],
    realisations_output: str = "",
    bands: Bands = ONE_BAND,
    upwards: bool = False,
) -> None:
    """Writes the summaries and, to the output `realisations_output` if named, the realisations.

    A realisation has all the cells at the first level, then all at the second, and so on.
    `upwards` says that any depths are elevations.
    """
    field = job.text("FIELD") or tr("Simulation")
    count = job.integer("REALIZATIONS") or 1
    band_names = {output: layer.band_names(bands) for output, layer in summaries.items()}
    levels = {output: layer.band_levels(bands) for output, layer in summaries.items()}
    if realisations_output:
        band_names = {realisations_output: realisation_names(count, bands), **band_names}
        levels[realisations_output] = bands.levels[np.tile(np.arange(len(bands)), count)]
    # Quantiles need every realisation of a cell, so they wait on disk rather than in memory.
    folder = QgsProcessingUtils.tempFolder()
    metadata = model_metadata(field, [model])
    overviews = overview_bands(bands)
    with open_rasters(job, area.grid, band_names, metadata, overviews, levels) as rasters:
        try:
            with tempfile.TemporaryFile(dir=folder) as spool:
                for index, realisation in enumerate(realisations):
                    advance(job.progress(), 0)
                    if realisations_output:
                        by_level = realisation.reshape(len(bands), -1)
                        raster = rasters[realisations_output]
                        _write_bands(raster, cells, by_level, first_band=index * len(bands))
                    if summaries:
                        spool.write(realisation.tobytes())
                if summaries:
                    maps = _summarise(job, spool, count, len(cells.xy) * len(bands), summaries)
                    for output, layer in summaries.items():
                        raster = rasters[output]
                        _write_summary(job, raster, layer, maps[output], cells, bands, upwards)
        except OSError as error:
            raise cannot_write(folder, error) from error
        if realisations_output:
            title = tr("{field}: realisations", field=field)
            rasters[realisations_output].finish(title, "value", unit=unit_of_values(job))


def realisation_names(count: int, bands: Bands) -> list[str]:
    """The bands' names: all the levels of the first realisation, then of the second, and so on."""
    if count * len(bands) > MOST_REALISATIONS:
        raise PepitaError(
            "{count} realisations of {levels} levels would be over the limit of {most} bands. Ask "
            "for fewer of either.",
            count=count,
            levels=len(bands),
            most=MOST_REALISATIONS,
        )
    names = [tr("Realisation {number}", number=number + 1) for number in range(count)]
    if not bands.levels:
        return names
    return [f"{name}, {level}" for name in names for level in bands.names]


def summary_layers_of(job: Job, field: str, threshold: float = 0.0) -> dict[str, MapLayer]:
    """The summaries of the realisations that were asked for, by the names of their outputs."""
    probabilities = _probabilities_of(job)
    layers = {
        "AVERAGE": MapLayer(
            tr("{field}: average", field=field), "value", lambda summary: [summary.average()]
        ),
        "QUANTILES": MapLayer(
            tr("{field}: quantiles", field=field),
            "value",
            lambda summary: summary.quantiles(probabilities),
            [tr("Quantile {probability}", probability=p) for p in probabilities],
        ),
        "IQR": MapLayer(
            tr("{field}: interquartile range", field=field),
            "uncertainty",
            lambda summary: [summary.interquartile_range()],
        ),
        "EXCEEDANCE": MapLayer(
            tr("{field}: probability above {threshold}", field=field, threshold=threshold),
            "probability",
            lambda summary: [summary.exceedance(threshold)],
        ),
    }
    return {
        output: layer
        for output, layer in layers.items()
        if job.given(output) and job.destination(output)
    }


def _probabilities_of(job: Job) -> list[float]:
    """The probabilities of the quantiles. The output's format must have a band for each."""
    label = job.label("PROBABILITIES")
    probabilities = parse_list(job.text("PROBABILITIES"), label)
    if job.destination("QUANTILES"):
        if not probabilities:
            raise PepitaError("The quantiles need probabilities. Give some, such as 0.05; 0.95.")
        raster_format(job.destination("QUANTILES"), len(probabilities))
    for probability in probabilities:
        check_between(label, probability, 0, 1)
    return probabilities


def _summarise(
    job: Job,
    spool: IO[bytes],
    realisation_count: int,
    place_count: int,
    layers: Mapping[str, MapLayer],
) -> dict[str, np.ndarray]:
    """Each layer's statistics at every place, with shape (statistics, places).

    A place is a cell at one level. `spool` holds the realisations one after another, as float64.
    """
    maps = {
        output: np.empty((len(layer.bands) or 1, place_count)) for output, layer in layers.items()
    }
    for places in chunks(place_count, _SUMMARY_VALUES // realisation_count):
        advance(job.progress(0.9, 1), places.start / place_count)
        values = np.empty((realisation_count, places.stop - places.start))
        for index, realisation in enumerate(values):
            spool.seek(values.itemsize * (index * place_count + places.start))
            realisation[:] = np.frombuffer(spool.read(realisation.nbytes))
        for output, layer in layers.items():
            maps[output][:, places] = layer.values(Summary(values))
    return maps


def _write_summary(
    job: Job,
    raster: Raster,
    layer: MapLayer,
    statistics: np.ndarray,
    cells: AreaCells,
    bands: Bands,
    upwards: bool,
) -> None:
    """Writes and finishes a summary: all its statistics at the first level, then at the second."""
    # From (statistics, levels x cells) to (levels, statistics, cells).
    by_level = statistics.reshape(len(statistics), len(bands), -1).swapaxes(0, 1)
    _write_bands(raster, cells, by_level.reshape(-1, len(cells.xy)))
    stack = layer.stack(bands, upwards)
    raster.finish(layer.title, layer.palette, unit=layer.unit(job), stack=stack)


def _write_bands(raster: Raster, cells: AreaCells, rows: np.ndarray, first_band: int = 0) -> None:
    """Writes each row of the cells' values as a band."""
    for band, values in enumerate(rows, start=first_band):
        check_cancelled()
        raster.write(cells.spread(values), band=band)
