"""One variable of a survey. It goes through Krige's own steps, so it gets Krige's own map."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.automatic.request import ANISOTROPIES, Request
from ...core.fitting.fitter import Fit
from ...core.geometry.grid import Grid
from ...core.kriging.predictor import Predictor
from ...core.messages import Caution, Message, PepitaError
from ...core.model.file import model_to_json
from ...core.progress import Progress, stage
from ...core.samples.sampled_area import SampledArea
from ...core.samples.samples import Samples
from ...core.surveying.findings import Finding
from ...core.surveying.part import VariableStudy
from ..framework.job import Job
from ..io.files.file_names import FileNames
from ..io.files.paths import WriteError
from ..io.files.seals import seal
from ..io.read.points import Points
from ..io.write.mapping import kriging_layers, write_maps
from ..parameters.grid import area_on, reach_of, sampled_area_of
from ..parameters.model import as_fitted, model_of, request_of
from ..parameters.samples import samples_among
from ..parameters.search import predictor_of, search_of
from ..reports.covariates import told_gain
from .krige import Krige

# A map with fewer cells across than this shows them as steps.
_COARSE = 25


class LayerVariableStudy(VariableStudy):
    def __init__(
        self, job: Job, finding: Finding, points: Points, names: FileNames, model: str | None
    ) -> None:
        endings = {"PREDICTION": ".tif", "VARIANCE": "_var.tif", "OUTPUT_MODEL": ".json"}
        stem = "_".join(filter(None, [finding.variable, finding.group]))
        self._paths = dict(zip(endings, names.claim(stem, endings.values())))
        for path in self._paths.values():
            job.staging.check_writable(path)
        self.prediction, krige = self._paths["PREDICTION"], Krige()
        krige.initAlgorithm()
        given = {
            "FIELD": finding.variable,
            "UNIT": finding.unit,
            **self._paths,
            **({"MODEL": model} if model else {}),
        }
        self.job = job.part(krige, finding.name, **given)
        super().__init__(replace(finding, given=self.job.given("MODEL")))
        self._points, self._anisotropy = points, job.choice("ANISOTROPY", ANISOTROPIES)
        self.ground: tuple[Grid, Any]
        """The common grid and its mask, known once every part is read."""
        self._sampled: SampledArea | None = None
        self.reach, self.limits, self.overview = (0.0,) * 4, (0.0, 0.0), np.empty(0, np.float32)

    def _samples(self) -> Samples:
        return samples_among(self.job, self._points)

    def _prepare(self, samples: Samples) -> None:
        search_of(self.job, samples)
        self._sampled = sampled_area_of(self.job, samples)
        self.reach = reach_of(self.job, samples, self._sampled)

    def request(self) -> Request | None:
        asked = request_of(self.job, anisotropy=self._anisotropy)
        return None if self.finding.given else as_fitted(self.job, asked)

    def _predictor(self, samples: Samples, fit: Fit | None, progress: Progress) -> Predictor:
        asked = request_of(self.job, anisotropy=self._anisotropy)
        model = model_of(self.job, samples, stage(progress, 0, 0.9), asked, fit)
        told_gain(self.job, samples, model, stage(progress, 0.9, 0.9))
        return predictor_of(self.job, samples, model, progress=stage(progress, 0.9, 1))

    def _map(self, predictor: Predictor, progress: Progress) -> None:
        job, samples, (grid, mask) = self.job, predictor.samples, self.ground
        self._check_cells(grid)
        area = area_on(job, grid, mask, samples, self._sampled)
        made = write_maps(job, area, [predictor], kriging_layers(samples.name), progress)
        if self.prediction not in job.arrivals:
            raise PepitaError("No cell has samples in reach. Widen the search radius.")
        own = made["PREDICTION"]
        self.limits, self.overview = (own.low, own.high), own.overview.astype(np.float32)
        job.write_text("OUTPUT_MODEL", model_to_json(predictor.model))
        seal([job.staging.path_for(path, shared=True) for path in self._paths.values()])
        self._tell()

    def _check_cells(self, grid: Grid) -> None:
        left, bottom, right, top = self.reach
        across = max((right - left) / grid.cell_width, (top - bottom) / grid.cell_height)
        if across < _COARSE and not (self.job.given("CELL_SIZE") or self.job.given("TEMPLATE")):
            self.job.tell(
                Caution(
                    "These samples fill a small part of the common grid, so their map is only "
                    "{count} cells across. Give a smaller cell size, or map them alone.",
                    count=max(round(across), 1),
                )
            )

    def _tell(self, *notes: Message) -> None:
        """The finding gets all that Krige's steps have logged, too."""
        self.job.tell(*notes)
        self.finding = replace(self.finding, notes=tuple(self.job.notes))

    def _fail(self, error: PepitaError) -> None:
        if isinstance(error, WriteError):  # A disk that fails stops every variable.
            raise error
        super()._fail(error)
        self._tell(Caution("{text}", text=error))
        for path in self._paths.values():
            self.job.staging.discard(path)
