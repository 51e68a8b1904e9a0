"""The algorithm pepita:krigerates."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from qgis.core import QgsFields, QgsProcessing, QgsWkbTypes

from ...core.kriging.predictor import Predictor
from ...core.messages import Message, PepitaError, phrase
from ...core.model.file import model_to_json
from ...core.samples.locations import Locations
from ...core.samples.rates import PER, prepare_rates
from ...core.samples.samples import Samples
from ..display.symbols import Steps
from ..framework.base import RARELY_CHANGED, Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import make_field
from ..io.crs import map_crs
from ..io.read.area import Area
from ..io.read.points import Points
from ..io.read.sources import Source
from ..io.write.attributes import renamed_to_avoid
from ..io.write.features import write_rows
from ..io.write.mapping import MapLayer, write_maps
from ..io.write.rasters import Raster
from ..parameters.grid import (
    area_of,
    area_on_grid,
    box_around_samples,
    grid_and_mask_of,
    grid_parameters,
    merged_polygons,
)
from ..parameters.kinds import (
    POINTS,
    POLYGONS,
    Definition,
    advanced,
    explained,
    field,
    layer,
    layer_output,
    raster_output,
    real,
    report_output,
)
from ..parameters.model import model_of, model_output, model_parameters, request_of
from ..parameters.samples import apply_barriers, barrier_parameters, seed_parameter, source_of
from ..parameters.search import neighbours_parameter, predictor_of
from ..reports.page import report_page
from ..reports.rates import rates_report
from .scenarios import (
    all_cells,
    check_scenarios_fit,
    probabilities_parameter,
    realisations_parameter,
    summary_layers_of,
    write_scenarios,
)


class KrigeRates(Algorithm):
    """Maps the risk behind counts by district, by Poisson kriging."""

    key = "krigerates"
    section = "maps"
    title = phrase("Krige rates")
    report = phrase("Report of the risk")
    advanced_names = RARELY_CHANGED
    paragraphs = (
        phrase(
            "Maps the risk behind counts by district, such as cases of a disease. A raw rate is "
            "wild where few people live, so Poisson kriging pulls it towards its neighbours, and "
            "leaves the rates of large districts nearly as they are."
        ),
        phrase(
            "Each district stands at its centre, so its shape and size are not used. Zero cases "
            "are data. A district with no population is named and left out."
        ),
        phrase(
            "The output is the districts with rate (raw), pred (the risk) and var. The quantiles "
            "are scenarios from simulation, from optimistic to pessimistic."
        ),
    )

    def declare(self) -> Iterator[Definition]:
        yield layer("INPUT", tr("Districts"), POINTS, POLYGONS)
        yield field("FIELD", tr("Field of the cases"), "INPUT")
        yield field("POPULATION", tr("Field of the population"), "INPUT")
        yield explained(
            real("PER", tr("Rates per"), default=PER, minValue=0),
            tr("Such as 1,000 or 100,000 people. A model file must have been fitted for the same."),
        )
        yield from barrier_parameters()
        yield from model_parameters()
        yield from grid_parameters()
        yield advanced(realisations_parameter(default=200))
        yield probabilities_parameter()
        yield seed_parameter()
        yield neighbours_parameter()
        yield layer_output(
            "OUTPUT", tr("Risk by district"), QgsProcessing.SourceType.TypeVectorAnyGeometry
        )
        yield raster_output("PREDICTION", tr("Prediction"), optional=True)
        yield raster_output("VARIANCE", tr("Variance"), optional=True, create=False)
        yield raster_output("QUANTILES", tr("Quantiles"), optional=True, create=False)
        yield raster_output("IQR", tr("Interquartile range"), optional=True, create=False)
        yield model_output(optional=True)
        yield report_output()

    def execute(self, job: Job) -> None:
        source = source_of(job, "INPUT")
        name = tr("{field} per {per}", field=job.text("FIELD"), per=job.number("PER"))
        summaries = summary_layers_of(job, name)
        layers = _risk_layers(name)
        wants_maps = any(job.destination(output) for output in layers)
        samples, population = _read_rates(job, source, name)
        area = _map_area(job, source, samples) if wants_maps or summaries else None

        request = replace(request_of(job), minimum=0.0)
        model = model_of(job, samples, job.progress(0.1, 0.35), request=request)
        if not model.transform.is_identity:
            raise PepitaError("Rates take no transform. Use a model without one.")
        predictor = predictor_of(job, samples, model, progress=job.progress(0.35, 0.4))
        centres = Locations(samples.xy, samples.covariates)
        risk = predictor.predict_at(centres, progress=job.progress(0.4, 0.45))

        rasters: Mapping[str, Raster] = {}
        if area is not None and wants_maps:
            rasters = write_maps(job, area, [predictor], layers, job.progress(0.45, 0.6))
        if area is not None and summaries:
            _simulate_summaries(job, area, predictor, summaries)
        job.write_text("OUTPUT_MODEL", model_to_json(predictor.model))
        if job.destination("REPORT"):
            grid = area.grid if area else None
            with report_page(job) as page:
                rates_report(page, predictor, population, risk, grid, rasters)
        columns = {"rate": samples.values, "pred": risk.pred, "var": risk.var}
        _write_districts(job, source, samples, columns)


def _risk_layers(name: str) -> dict[str, MapLayer]:
    return {
        "PREDICTION": MapLayer(
            tr("{field}: risk", field=name), "value", lambda prediction: [prediction.pred]
        ),
        "VARIANCE": MapLayer(
            tr("{field}: variance", field=name),
            "uncertainty",
            lambda prediction: [prediction.var],
            power=2,
        ),
    }


def _read_rates(job: Job, source: Source, name: str) -> tuple[Samples, np.ndarray]:
    """The districts' raw rates as samples at their centres, and each sample's population."""
    cases_field = job.text("FIELD")
    population_field = job.text("POPULATION")
    if not cases_field or not population_field or cases_field == population_field:
        raise PepitaError("Choose one field for the cases, and another for the population.")
    points = Points(source, [cases_field, population_field], job.progress(0, 0.1), centres=True)
    cases, case_notes = points.counts(cases_field, of_cases=True)
    population, population_notes = points.counts(population_field, of_cases=False)
    job.tell(*points.notes, *case_notes, *population_notes)
    apply_barriers(job, points)
    x, y = points.xy.T
    per = job.number("PER") or 0
    samples = prepare_rates(
        x,
        y,
        cases,
        population,
        per=per,
        crs=source.crs,
        ids=points.ids,
        name=name,
        within=points.within,
        barriers=points.barriers,
        strata=points.strata,
    )
    job.confined = samples if samples.frame.barriers else None
    job.tell(
        *samples.notes,
        Message(
            "Districts: {count}. Each stands at its centre, so its shape and size are not used.",
            count=len(samples),
        ),
    )
    # Some districts may have been left out of the samples.
    population_by_id = dict(zip(points.ids.tolist(), population.tolist()))
    return samples, np.array([population_by_id[district] for district in samples.ids.tolist()])


def _map_area(job: Job, source: Source, samples: Samples) -> Area:
    """The cells to map. Districts reach beyond their centres, so polygons are their own mask."""
    if job.given("MASK") or not source.holds(QgsWkbTypes.GeometryType.PolygonGeometry):
        return area_of(job, samples)
    crs = map_crs(job, samples.frame.crs)
    districts = merged_polygons(
        job, "INPUT", crs, box_around_samples(job, samples, sampled_area=None)
    )
    grid, _ = grid_and_mask_of(job, samples.frame.crs, [districts.bounds])
    return area_on_grid(job, grid, districts, samples, sampled_area=None)


def _simulate_summaries(
    job: Job, area: Area, predictor: Predictor, summaries: Mapping[str, MapLayer]
) -> None:
    """Simulates the risk, and writes the summaries but not the realisations themselves."""
    cells = all_cells(job, area)
    check_scenarios_fit(job, area, summaries)
    count = job.integer("REALIZATIONS") or 1
    seed = job.integer("SEED") or 0
    locations = cells.locations(area.frame)
    realisations = predictor.simulate_at(locations, count, seed, job.progress(0.6, 0.9))
    write_scenarios(job, area, cells, predictor.model, realisations, summaries)


def _write_districts(
    job: Job, source: Source, samples: Samples, columns: Mapping[str, np.ndarray]
) -> None:
    """Writes the districts with these columns added, which are empty for those left out."""
    fields = QgsFields()
    for source_field in renamed_to_avoid(job, source, columns):
        fields.append(source_field)
    for name in columns:
        fields.append(make_field(name, float))
    results = np.column_stack(list(columns.values())).tolist()
    results_by_id = dict(zip(samples.ids.tolist(), results))
    no_results = [None] * len(columns)
    rows = (
        (feature.geometry(), feature.attributes() + results_by_id.get(feature.id(), no_results))
        for feature in source.features()
    )
    style = Steps.by_fifths(fields.lookupField("pred"), "pred", columns["pred"])
    title = tr("{field}: risk by district", field=samples.name)
    write_rows(job, "OUTPUT", fields, rows, source.wkb_type, source.crs, title, style)
