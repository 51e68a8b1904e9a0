"""The algorithm pepita:simulate."""

from __future__ import annotations

from collections.abc import Iterator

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
from ..parameters.kinds import Definition, advanced, raster_output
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
from ..parameters.section import are_upwards
from .distribution import threshold_of, threshold_parameter
from .scenarios import (
    all_cells,
    check_scenarios_fit,
    probabilities_parameter,
    realisation_names,
    realisations_parameter,
    summary_layers_of,
    write_scenarios,
)


class Simulate(Algorithm):
    """Draws realisations of the field, conditional on any samples, and summarises them."""

    key = "simulate"
    section = "maps"
    title = phrase("Simulate")
    advanced_names = "TREND TRANSFORM FAMILY OUTLINE HULL"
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

    def declare(self) -> Iterator[Definition]:
        yield from sample_parameters(optional=True)
        yield from barrier_parameters()
        yield error_parameter()
        yield from level_parameters()
        yield realisations_parameter(default=50)
        yield from mean_parameters(in_data_units=True)
        yield from model_parameters()
        yield from grid_parameters()
        yield seed_parameter()
        yield neighbours_parameter()
        yield known_mean_parameter()
        yield known_trend_parameter()
        yield from bound_parameters()
        yield from map(advanced, secondary_parameters(optional=True))
        yield threshold_parameter()
        yield probabilities_parameter()
        yield raster_output("OUTPUT", tr("Realisations"))
        yield raster_output("AVERAGE", tr("Average"), optional=True)
        yield raster_output("QUANTILES", tr("Quantiles"), optional=True, create=False)
        yield raster_output("IQR", tr("Interquartile range"), optional=True, create=False)
        yield raster_output(
            "EXCEEDANCE", tr("Probability of exceeding"), optional=True, create=False
        )

    def execute(self, job: Job) -> None:
        field = job.text("FIELD") or tr("Simulation")
        count = job.integer("REALIZATIONS") or 1
        # A format with too few bands is refused at once, and again when the levels are known.
        raster_format(job.destination("OUTPUT"), count)
        summaries = summary_layers_of(job, field, threshold_of(job))
        samples = samples_of(job, job.progress(0, 0.05)) if job.given("INPUT") else None
        samples_or_model = _model_without_samples(job) if samples is None else samples
        bands = bands_of(job, samples_or_model)
        raster_format(job.destination("OUTPUT"), len(realisation_names(count, bands)))

        area = area_of(job, samples)
        cells = all_cells(job, area)
        check_scenarios_fit(job, area, summaries, realisations_output="OUTPUT", bands=bands)
        places = in_every_band(cells.locations(area.frame), bands)
        if isinstance(samples_or_model, Model):
            saved = in_unit(samples_or_model, area.frame.unit)
            model, realisations = _simulate_unconditionally(job, saved, places, count)
        else:
            model, realisations = _simulate_conditionally(job, samples_or_model, places, count)
        write_scenarios(
            job,
            area,
            cells,
            model,
            realisations,
            summaries,
            realisations_output="OUTPUT",
            bands=bands,
            upwards=samples is not None and are_upwards(job, samples),
        )


def _simulate_conditionally(
    job: Job, samples: Samples, places: Locations, count: int
) -> tuple[Model, Iterator[np.ndarray]]:
    """The model, and realisations that honour the samples, which are drawn as they are read."""
    secondary = others_of(job, samples)
    model = joint_model_of(job, samples, secondary, job.progress(0.05, 0.2))
    predictor = predictor_of(job, samples, model, secondary, job.progress(0.2, 0.25))
    seed = job.integer("SEED") or 0
    realisations = predictor.simulate_at(places, count, seed, job.progress(0.25, 0.9))
    plausibility = PlausibilityCheck(samples, predictor.model)
    return predictor.model, plausibility.watching(realisations, places, job.tell)


def _model_without_samples(job: Job) -> Model:
    """The saved model of an unconditional simulation. It refuses the options that need samples."""
    if job.given("STRATA"):
        raise PepitaError("Strata take their levels from samples. Give some, or leave them out.")
    if job.given("WITHIN") or job.given("BARRIERS"):
        raise PepitaError("Barriers need samples at two places at least.")
    if job.given("SECONDARY"):
        raise PepitaError("A second variable needs the samples of the first. Give those too.")
    saved = saved_model_of(job)
    if saved is None:
        raise PepitaError("Without samples there is nothing to fit. Give samples, or a model file.")
    return saved


def _simulate_unconditionally(
    job: Job, saved: Model, places: Locations, count: int
) -> tuple[Model, Iterator[np.ndarray]]:
    """The model with the run's bounds, and realisations of it, which are drawn as they are read."""
    model = with_bounds(saved.primary(), *variable_bounds_of(job))
    tell_model(job, model)
    job.tell(*model.notes)
    has_trend = (
        model.trend != "constant"
        or any(axis.slope for axis in model.axes)
        or job.given("KNOWN_TREND")
    )
    has_covariates = any(job.given(name) for name in COVARIATE_NAMES)
    if has_trend or has_covariates or job.read("Boolean", "HULL"):
        job.tell(
            Caution("A trend, covariates and the hull all need samples, so they were not used.")
        )
    seed = job.integer("SEED") or 0
    mean = job.number("MEAN") or 0.0
    return model, unconditional(model, places, count, seed, mean, job.progress(0.25, 0.9))
