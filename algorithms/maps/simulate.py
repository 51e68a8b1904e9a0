"""pepita:simulate"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...core.kriging.plausibility import PlausibilityCheck
from ...core.messages import Caution, PepitaError, phrase
from ...core.model.matching import in_unit
from ...core.model.model import Model
from ...core.model.variable_bounds import with_bounds
from ...core.samples.locations import Locations
from ...core.samples.samples import Samples
from ...core.simulation.realisations import (
    in_every_band,
    unconditional,
)
from ..framework.base import Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.files.raster_formats import raster_format
from ..parameters.covariates import COVARIATE_NAMES
from ..parameters.grid import area_of, grid_parameters
from ..parameters.kinds import advanced, raster_output
from ..parameters.levels import bands_of, level_parameters
from ..parameters.model import joint_model_of, model_parameters, saved_model_of, tell_model
from ..parameters.samples import (
    barrier_parameters,
    error_parameter,
    mean_parameters,
    sample_parameters,
    samples_of,
    seed_parameter,
)
from ..parameters.search import (
    bound_parameters,
    known_mean_parameter,
    known_trend_parameter,
    neighbours_parameter,
    predictor_of,
    variable_bounds_of,
)
from ..parameters.secondary import others_of, secondary_parameters
from .krige import threshold_of, threshold_parameter
from .scenarios import (
    all_cells,
    count_parameter,
    probabilities_parameter,
    realisation_names,
    summaries_of,
    write_scenarios,
)


class Simulate(Algorithm):
    key, section, title = "simulate", "maps", phrase("Simulate")
    folded = "TREND TRANSFORM FAMILY OUTLINE HULL"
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
        phrase(
            "For profiles or series, give the fields of the depth or the time under the advanced "
            "parameters. A realisation then has a band for each level, all drawn together."
        ),
    )

    def declare(self) -> Iterator[Any]:
        yield from sample_parameters(optional=True)
        yield from barrier_parameters()
        yield error_parameter()
        yield from level_parameters()
        yield count_parameter(50)
        yield from mean_parameters(in_data_units=True)
        yield from model_parameters()
        yield from grid_parameters()
        yield from (seed_parameter(), neighbours_parameter(), known_mean_parameter())
        yield known_trend_parameter()
        yield from bound_parameters()
        yield from map(advanced, secondary_parameters(optional=True))
        yield threshold_parameter()
        yield probabilities_parameter()
        yield raster_output("OUTPUT", tr("Realisations"))
        yield raster_output("AVERAGE", tr("Average"), True)
        yield raster_output("QUANTILES", tr("Quantiles"), True, False)
        yield raster_output("IQR", tr("Interquartile range"), True, False)
        yield raster_output("EXCEEDANCE", tr("Probability of exceeding"), True, False)

    def execute(self, job: Job) -> None:
        field, count = job.text("FIELD") or tr("Simulation"), job.integer("REALIZATIONS") or 1
        raster_format(job.destination("OUTPUT"), count)
        summaries = summaries_of(job, field, threshold_of(job))
        samples = samples_of(job, job.progress(0, 0.05)) if job.given("INPUT") else None
        source = _saved_model(job) if samples is None else samples
        bands = bands_of(job, source)
        raster_format(job.destination("OUTPUT"), len(realisation_names(count, bands)))
        area = area_of(job, samples)
        cells = all_cells(job, area)
        places = in_every_band(cells.locations(area.frame), bands)
        if isinstance(source, Model):
            model, fields = _unconditional(job, in_unit(source, area.frame.unit), places, count)
        else:
            model, fields = _conditional(job, source, places, count)
        write_scenarios(job, area, cells, model, fields, summaries, "OUTPUT", bands)


def _conditional(
    job: Job, samples: Samples, places: Locations, count: int
) -> tuple[Model, Iterator[np.ndarray]]:
    secondary = others_of(job, samples)
    model = joint_model_of(job, samples, secondary, job.progress(0.05, 0.2))
    predictor = predictor_of(job, samples, model, secondary, job.progress(0.2, 0.25))
    fields = predictor.simulate_at(places, count, job.integer("SEED") or 0, job.progress(0.25, 0.9))
    return predictor.model, PlausibilityCheck(samples, predictor.model).watching(
        fields, places, job.tell
    )


def _saved_model(job: Job) -> Model:
    if job.given("WITHIN") or job.given("BARRIERS"):
        raise PepitaError("Barriers need samples at two places at least.")
    if job.given("SECONDARY"):
        raise PepitaError("A second variable needs the samples of the first. Give those too.")
    saved = saved_model_of(job)
    if saved is None:
        raise PepitaError("Without samples there is nothing to fit. Give samples, or a model file.")
    return saved


def _unconditional(
    job: Job, saved: Model, places: Locations, count: int
) -> tuple[Model, Iterator[np.ndarray]]:
    model = with_bounds(saved.primary(), *variable_bounds_of(job))
    tell_model(job, model)
    job.tell(*model.notes)
    if (
        model.trend != "constant"
        or any(axis.slope for axis in model.axes)
        or any(map(job.given, (*COVARIATE_NAMES, "KNOWN_TREND")))
        or job.read("Boolean", "HULL")
    ):
        job.tell(
            Caution("A trend, covariates and the hull all need samples, so they were not used.")
        )
    seed, mean = job.integer("SEED") or 0, job.number("MEAN") or 0.0
    return model, unconditional(model, places, count, seed, mean, job.progress(0.25, 0.9))
