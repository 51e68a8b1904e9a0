"""pepita:simulate"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Mapping
from typing import IO, Any

import numpy as np
from qgis.core import QgsProcessingParameterString, QgsProcessingUtils

from ...core.checks import check_between
from ...core.kriging.oddities import Oddities
from ...core.kriging.variable_bounds import with_bounds
from ...core.messages import Caution, PepitaError, phrase
from ...core.model.matching import in_unit
from ...core.model.model import Model
from ...core.progress import advance, chunks
from ...core.samples.numbers import parse_list
from ...core.samples.samples import Samples
from ...core.simulation.realisations import (
    MOST_PLACES,
    MOST_REALISATIONS,
    Summary,
    unconditional,
)
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.area import Area, Cells
from ..io.mapping import Layer, model_metadata, tell_gaps
from ..io.rasters import Raster, open_rasters
from ..io.staging import cannot_write
from ..parameters.grid import area_of, grid_parameters
from ..parameters.kinds import advanced, raster_output, whole
from ..parameters.model import model_of, model_parameters, saved_model_of, tell_model
from ..parameters.samples import (
    COVARIATE_NAMES,
    mean_parameters,
    sample_parameters,
    samples_of,
    seed_parameter,
)
from ..parameters.search import (
    bound_parameters,
    known_mean_parameter,
    neighbours_parameter,
    predictor_of,
    variable_bounds_of,
)
from .krige import threshold_of, threshold_parameter

_SUMMARY_VALUES = 2_000_000


class Simulate(Algorithm):
    key, section, title = "simulate", "maps", phrase("Simulate")
    paragraphs = (
        phrase(
            "Draws equally likely maps, one band each. Unlike the smooth kriged map, each has "
            "the variability of the real field, so use them for areas above a limit, or to carry "
            "uncertainty into another calculation."
        ),
        phrase(
            "With samples, every realisation passes through them. Without samples the simulation "
            "is unconditional: it needs a model file and an extent, and its mean is the known "
            "mean, or else 0."
        ),
    )

    def declare(self) -> Iterator[Any]:
        yield from sample_parameters(optional=True)
        yield whole(
            "REALIZATIONS", tr("Number of realisations"), 50, minValue=1, maxValue=MOST_REALISATIONS
        )
        yield from mean_parameters(in_data_units=True)
        yield from model_parameters()
        yield from grid_parameters()
        yield from (seed_parameter(), neighbours_parameter(), known_mean_parameter())
        yield from bound_parameters()
        yield threshold_parameter()
        label, usual = tr("Probabilities of the quantiles"), "0.05; 0.25; 0.5; 0.75; 0.95"
        yield advanced(QgsProcessingParameterString("PROBABILITIES", label, usual))
        yield raster_output("OUTPUT", tr("Realisations"))
        yield raster_output("AVERAGE", tr("Average"), True)
        yield raster_output("QUANTILES", tr("Quantiles"), True, False)
        yield raster_output("IQR", tr("Interquartile range"), True, False)
        yield raster_output("EXCEEDANCE", tr("Probability of exceeding"), True, False)

    def execute(self, job: Job) -> None:
        field, count = job.text("FIELD") or tr("Simulation"), job.integer("REALIZATIONS") or 1
        summaries = _summaries(job, field)
        samples = samples_of(job, job.progress(0, 0.05)) if job.given("INPUT") else None
        area = area_of(job, samples)
        area.grid.refuse_beyond(MOST_PLACES)
        cells = area.cells(slice(0, area.grid.rows), slice(0, area.grid.columns))
        tell_gaps(job, len(cells.xy), cells.uncovered)
        model, fields = _realisations(job, samples, area, cells, count)
        names = [tr("Realisation {number}", number=number + 1) for number in range(count)]
        bands = {"OUTPUT": names, **{key: s.bands or [s.title] for key, s in summaries.items()}}
        # Quantiles need every realisation of a cell, so they wait on disk rather than in memory.
        folder = QgsProcessingUtils.tempFolder()
        with open_rasters(job, area.grid, bands, model_metadata(field, [model])) as rasters:
            try:
                with tempfile.TemporaryFile(dir=folder) as spool:
                    for band, values in enumerate(fields):
                        advance(job.progress(), 0)
                        rasters["OUTPUT"].write(cells.spread(values), band=band)
                        if summaries:
                            spool.write(values.tobytes())
                    _summarise(job, spool, count, cells, summaries, rasters)
            except OSError as error:
                raise cannot_write(folder, error) from error
            rasters["OUTPUT"].finish(tr("{field}: realisations", field=field), "value")


def _realisations(
    job: Job, samples: Samples | None, area: Area, cells: Cells, count: int
) -> tuple[Model, Iterator[np.ndarray]]:
    seed, progress = job.integer("SEED") or 0, job.progress(0.25, 0.9)
    if samples is not None:
        model = model_of(job, samples, job.progress(0.05, 0.2))
        predictor = predictor_of(job, samples, model, progress=job.progress(0.2, 0.25))
        fields = predictor.simulate(cells.xy, cells.covariates, count, seed, progress)
        oddities = Oddities(samples, predictor.model)
        return predictor.model, oddities.watching(fields, cells.xy, cells.covariates, job.tell)
    saved = saved_model_of(job)
    if saved is None:
        raise PepitaError("Without samples there is nothing to fit. Give samples, or a model file.")
    model = with_bounds(in_unit(saved, area.frame.unit).primary(), *variable_bounds_of(job))
    tell_model(job, model)
    job.tell(*model.notes)
    if (
        model.trend != "constant"
        or any(map(job.given, COVARIATE_NAMES))
        or job.read("Boolean", "HULL")
    ):
        job.tell(
            Caution("A trend, covariates and the hull all need samples, so they were not used.")
        )
    return model, unconditional(model, cells.xy, count, seed, job.number("MEAN") or 0.0, progress)


def _summaries(job: Job, field: str) -> dict[str, Layer]:
    """Those that were asked for."""
    threshold = threshold_of(job)
    levels = parse_list(job.text("PROBABILITIES"), job.label("PROBABILITIES"))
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
    return {name: layer for name, layer in layers.items() if job.destination(name)}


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
        rasters[name].finish(layer.title, layer.palette)
