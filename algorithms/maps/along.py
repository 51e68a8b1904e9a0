"""What pepita:krigedepths and pepita:krigetimes share, which is all but reading their axis."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
from qgis.core import QgsProcessing

from ...core.along.fitting import fit_along
from ...core.along.levels import Levels, beyond_notes
from ...core.along.predictor import AlongPredictor
from ...core.along.rows import Rows, prepare_rows
from ...core.kriging.prediction import Prediction
from ...core.messages import PepitaError, phrase
from ...core.model.file import model_to_json
from ...core.model.variable_bounds import with_bounds
from ...core.parsing.limits import BELOW_LIMIT
from ...core.samples.preparation import DUPLICATES
from ..framework.base import FOLDED, Algorithm
from ..framework.job import Job
from ..framework.text import tr
from ..io.read.covariates import sample_covariates
from ..io.read.points import Points
from ..io.write.attributes import with_results
from ..io.write.bands import write_bands
from ..io.write.features import write_rows
from ..parameters.covariates import covariates_of
from ..parameters.grid import area_of, grid_parameters
from ..parameters.kinds import Definition, layer_output, raster_output, report_output
from ..parameters.model import (
    model_output,
    model_parameters,
    request_of,
    saved_model_of,
    tell_model,
)
from ..parameters.samples import mean_parameters, sample_parameters, source_of
from ..parameters.search import bound_parameters, neighbours_parameter, search_of
from ..reports.along import along_report
from ..reports.page import report_page


class KrigeAlong(Algorithm):
    section, report, folded = "maps", phrase("Report of the map"), FOLDED
    axis_fields: ClassVar[tuple[str, ...]]
    bands: ClassVar[str]
    """The parameter that lists them."""

    def axis_parameters(self) -> Iterable[Definition]:
        raise NotImplementedError

    def levels_of(self, job: Job, points: Points) -> Levels:
        raise NotImplementedError

    def declare(self) -> Iterator[Any]:
        yield from sample_parameters(
            about_field=tr("Numbers, or text that holds numbers. Rows without a value are filled.")
        )
        yield from self.axis_parameters()
        yield from mean_parameters(in_data_units=True)
        yield from model_parameters()
        yield from grid_parameters()
        yield neighbours_parameter()
        yield from bound_parameters()
        yield raster_output("PREDICTION", tr("Prediction"))
        yield raster_output("VARIANCE", tr("Variance"))
        yield layer_output("OUTPUT", tr("Filled rows"), QgsProcessing.SourceType.TypeVectorPoint)
        yield model_output(optional=True)
        yield report_output(create=False)

    def execute(self, job: Job) -> None:
        rows = self._rows(job)
        bands = rows.bands(job.text(self.bands).strip(), job.label(self.bands))
        job.tell(*beyond_notes(bands, rows.sampled))
        search, area = search_of(job, rows.samples), area_of(job, rows.places)
        request, model = request_of(job), saved_model_of(job)
        model = model or fit_along(rows, request, job.progress(0.05, 0.25))
        model = with_bounds(model, request.minimum, request.maximum)
        predictor = AlongPredictor(rows, model, search, job.progress(0.25, 0.26))
        tell_model(job, predictor.model)
        job.tell(*predictor.notes)
        filled, notes = predictor.gaps(job.progress(0.26, 0.35))
        job.tell(*notes)
        end = 0.85 if job.destination("REPORT") else 0.97
        rasters = write_bands(job, area, predictor, bands, job.progress(0.35, end))
        _write_filled(job, rows, filled)
        job.write_text("OUTPUT_MODEL", model_to_json(predictor.model))
        if job.destination("REPORT"):
            with report_page(job) as page:
                done = job.progress(end, 0.98)
                along_report(page, predictor, bands, area.grid, rasters["PREDICTION"], done)

    def _rows(self, job: Job) -> Rows:
        field, covariates = job.text("FIELD"), covariates_of(job)
        fields = [field, *filter(None, map(job.text, self.axis_fields))]
        if len(set(fields)) < len(fields):
            raise PepitaError("The same field was chosen twice. Choose a different one for each.")
        points = Points(source_of(job, "INPUT"), fields, job.progress(0, 0.05))
        job.tell(*points.notes)
        levels, crs = self.levels_of(job, points), points.source.crs
        values, notes = points.numbers(field, job.choice("BELOW_LIMIT", BELOW_LIMIT))
        job.tell(*notes, *covariates.settle(points.xy[np.isfinite(values)], crs))
        rows = prepare_rows(
            points.xy[:, 0],
            points.xy[:, 1],
            values,
            levels,
            points.ids,
            covariates=sample_covariates(covariates.columns, points.xy, crs),
            covariate_names=[own.name for own in covariates.columns],
            crs=crs,
            duplicates=job.choice("DUPLICATES", DUPLICATES),
            name=field,
        )
        job.tell(*rows.notes)
        return replace(rows, samples=replace(rows.samples, class_sources=covariates.class_sources))


def _write_filled(job: Job, rows: Rows, filled: Prediction) -> None:
    """A feature with several points gets the result of its last."""
    source, numbers = source_of(job, "INPUT"), np.column_stack([filled.pred, filled.var])
    results = dict(zip(rows.ids.tolist(), numbers.tolist()))
    features = source.features(progress=job.progress(0, 0))
    made = ((own.geometry(), own.attributes() + results[own.id()]) for own in features)
    write_rows(job, "OUTPUT", with_results(job, source.fields), made, source.wkb_type, source.crs)
