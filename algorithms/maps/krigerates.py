"""pepita:krigerates"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsFields, QgsProcessing, QgsWkbTypes

from ...core.kriging.predictor import Predictor
from ...core.messages import Message, PepitaError, phrase
from ...core.model.file import model_to_json
from ...core.samples.locations import Locations
from ...core.samples.rates import PER, prepare_rates
from ...core.samples.samples import Samples
from ..display.symbols import Steps
from ..framework.base import FOLDED, Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..framework.versions import make_field
from ..io.crs import map_crs
from ..io.read.area import Area
from ..io.read.points import Points
from ..io.read.sources import Source
from ..io.write.attributes import making_room
from ..io.write.features import write_rows
from ..io.write.mapping import MapLayer, write_maps
from ..parameters.grid import area_of, area_on, grid_of, grid_parameters, polygons_of, reach_of
from ..parameters.kinds import (
    POINTS,
    POLYGONS,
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
from ..parameters.samples import barrier_parameters, confine, seed_parameter, source_of
from ..parameters.search import neighbours_parameter, predictor_of
from ..reports.page import report_page
from ..reports.rates import rates_report
from .scenarios import (
    all_cells,
    count_parameter,
    probabilities_parameter,
    summaries_of,
    write_scenarios,
)


class KrigeRates(Algorithm):
    key, section, title = "krigerates", "maps", phrase("Krige rates")
    report = phrase("Report of the risk")
    folded = FOLDED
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

    def declare(self) -> Iterator[Any]:
        yield layer("INPUT", tr("Districts"), POINTS, POLYGONS)
        yield field("FIELD", tr("Field of the cases"), "INPUT")
        yield field("POPULATION", tr("Field of the population"), "INPUT")
        yield explained(
            real("PER", tr("Rates per"), PER, minValue=0),
            tr("Such as 1,000 or 100,000 people. A model file must have been fitted for the same."),
        )
        yield from barrier_parameters()
        yield from model_parameters()
        yield from grid_parameters()
        yield from (advanced(count_parameter(200)), probabilities_parameter())
        yield from (seed_parameter(), neighbours_parameter())
        yield layer_output(
            "OUTPUT", tr("Risk by district"), QgsProcessing.SourceType.TypeVectorAnyGeometry
        )
        yield raster_output("PREDICTION", tr("Prediction"), True)
        yield raster_output("VARIANCE", tr("Variance"), True, False)
        yield raster_output("QUANTILES", tr("Quantiles"), True, False)
        yield raster_output("IQR", tr("Interquartile range"), True, False)
        yield model_output(optional=True)
        yield report_output()

    def execute(self, job: Job) -> None:
        source = source_of(job, "INPUT")
        name = tr("{field} per {per}", field=job.text("FIELD"), per=job.number("PER"))
        summaries = summaries_of(job, name)
        layers = {
            "PREDICTION": MapLayer(tr("{field}: risk", field=name), "value", lambda p: [p.pred]),
            "VARIANCE": MapLayer(
                tr("{field}: variance", field=name), "uncertainty", lambda p: [p.var], power=2
            ),
        }
        mapped = any(map(job.destination, layers))
        samples, population = _rates(job, source, name)
        area = _area(job, source, samples) if mapped or summaries else None
        request = replace(request_of(job), minimum=0.0)
        model = model_of(job, samples, job.progress(0.1, 0.35), request=request)
        if not model.transform.is_identity:
            raise PepitaError("Rates take no transform. Use a model without one.")
        predictor = predictor_of(job, samples, model, progress=job.progress(0.35, 0.4))
        made = predictor.predict_at(
            Locations(samples.xy, samples.covariates), progress=job.progress(0.4, 0.45)
        )
        rasters: Mapping[str, Any] = {}
        if area is not None and mapped:
            rasters = write_maps(job, area, [predictor], layers, job.progress(0.45, 0.6))
        if area is not None and summaries:
            _simulate(job, area, predictor, summaries)
        job.write_text("OUTPUT_MODEL", model_to_json(predictor.model))
        if job.destination("REPORT"):
            with report_page(job) as page:
                rates_report(
                    page, predictor, population, made, area.grid if area else None, rasters
                )
        columns = {"rate": samples.values, "pred": made.pred, "var": made.var}
        _write_districts(job, source, samples, columns)


def _rates(job: Job, source: Source, name: str) -> tuple[Samples, np.ndarray]:
    """With each sample's population."""
    fields = [job.text("FIELD"), job.text("POPULATION")]
    if len(set(filter(None, fields))) < 2:
        raise PepitaError("Choose one field for the cases, and another for the population.")
    points = Points(source, fields, job.progress(0, 0.1), centres=True)
    (cases, of_cases), (people, of_people) = map(points.counts, fields, (True, False))
    job.tell(*points.notes, *of_cases, *of_people)
    confine(job, points)
    x, y = points.xy.T
    per = job.number("PER") or 0
    samples = prepare_rates(
        x,
        y,
        cases,
        people,
        per=per,
        crs=source.crs,
        ids=points.ids,
        name=name,
        within=points.within,
        barriers=points.barriers,
    )
    job.confined = samples if samples.frame.barriers else None
    job.tell(
        *samples.notes,
        Message(
            "Districts: {count}. Each stands at its centre, so its shape and size are not used.",
            count=len(samples),
        ),
    )
    by_id = dict(zip(points.ids.tolist(), people.tolist()))
    return samples, np.array([by_id[each] for each in samples.ids.tolist()])


def _area(job: Job, source: Source, samples: Samples) -> Area:
    """Districts reach beyond their centres, so polygons are their own mask."""
    if job.given("MASK") or not source.holds(QgsWkbTypes.GeometryType.PolygonGeometry):
        return area_of(job, samples)
    crs = map_crs(job, samples.frame.crs)
    districts = polygons_of(job, "INPUT", crs, reach_of(job, samples, None))
    grid, _ = grid_of(job, samples.frame.crs, [districts.bounds])
    return area_on(job, grid, districts, samples, None)


def _simulate(
    job: Job, area: Area, predictor: Predictor, summaries: Mapping[str, MapLayer]
) -> None:
    cells, count, seed = all_cells(job, area), job.integer("REALIZATIONS") or 1, job.integer("SEED")
    fields = predictor.simulate_at(
        cells.locations(area.frame), count, seed or 0, job.progress(0.6, 0.9)
    )
    write_scenarios(job, area, cells, predictor.model, fields, summaries)


def _write_districts(
    job: Job, source: Source, samples: Samples, columns: Mapping[str, np.ndarray]
) -> None:
    fields = QgsFields()
    for each in (*making_room(job, source, columns), *(make_field(n, float) for n in columns)):
        fields.append(each)
    found = dict(zip(samples.ids.tolist(), np.column_stack(list(columns.values())).tolist()))
    rows = (
        (feature.geometry(), feature.attributes() + found.get(feature.id(), [None] * len(columns)))
        for feature in source.features()
    )
    steps = Steps.by_fifths(fields.lookupField("pred"), "pred", columns["pred"])
    title = tr("{field}: risk by district", field=samples.name)
    write_rows(job, "OUTPUT", fields, rows, source.wkb_type, source.crs, title, steps)
