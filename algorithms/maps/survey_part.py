"""One variable of a survey. It goes through Krige's own steps, so it gets Krige's own map."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.geometry.grid import Grid
from ...core.messages import Caution, PepitaError
from ...core.model.file import model_to_json
from ...core.progress import Progress, stage
from ...core.samples.sampled_area import SampledArea
from ...core.surveying.findings import Finding, examined
from ..framework.job import Job
from ..io.files.file_names import FileNames
from ..io.files.paths import WriteError
from ..io.files.seals import seal
from ..io.read.points import Points
from ..io.write.mapping import kriging_layers, write_maps
from ..parameters.grid import area_on, reach_of, sampled_area_of
from ..parameters.model import model_of
from ..parameters.samples import samples_among
from ..parameters.search import predictor_of, search_of
from .krige import Krige

# A map with fewer cells across than this shows them as steps.
_COARSE = 25


class Part:
    def __init__(self, job: Job, finding: Finding, names: FileNames, model: str | None) -> None:
        endings = {"PREDICTION": ".tif", "VARIANCE": "_var.tif", "OUTPUT_MODEL": ".json"}
        stem = "_".join(filter(None, [finding.variable, finding.group]))
        self._paths = dict(zip(endings, names.claim(stem, endings.values())))
        for path in self._paths.values():
            job.staging.check_writable(path)
        self.prediction, krige = self._paths["PREDICTION"], Krige()
        krige.initAlgorithm()
        given = {"FIELD": finding.variable, **self._paths, **({"MODEL": model} if model else {})}
        self.job = job.part(krige, finding.name, **given)
        self.finding = replace(finding, given=self.job.given("MODEL"))
        self._sampled: SampledArea | None = None
        self.reach, self.limits, self.overview = (0.0,) * 4, (0.0, 0.0), np.empty(0, np.float32)

    def read(self, points: Points) -> None:
        with self._on_its_own():
            samples = samples_among(self.job, points)
            self.finding = replace(self.finding, samples=samples)
            search_of(self.job, samples)
            self._sampled = sampled_area_of(self.job, samples)
            self.reach = reach_of(self.job, samples, self._sampled)

    def map(self, grid: Grid, mask: Any, progress: Progress) -> None:
        job, samples = self.job, self.finding.samples
        if samples is None:
            return
        with self._on_its_own():
            model = model_of(job, samples, stage(progress, 0, 0.4))
            predictor = predictor_of(job, samples, model, progress=stage(progress, 0.4, 0.45))
            self.finding = examined(self.finding, predictor, stage(progress, 0.45, 0.5))
            job.tell(*self.finding.notes)
            self._check_cells(grid)
            area, layers = (
                area_on(job, grid, mask, samples, self._sampled),
                kriging_layers(samples.name),
            )
            made = write_maps(job, area, [predictor], layers, stage(progress, 0.5, 1))["PREDICTION"]
            if self.prediction not in job.arrivals:
                raise PepitaError("No cell has samples in reach. Widen the search radius.")
            self.limits, self.overview = (made.low, made.high), made.overview.astype(np.float32)
            job.write_text("OUTPUT_MODEL", model_to_json(predictor.model))
            seal([job.staging.path_for(path, shared=True) for path in self._paths.values()])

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

    @contextmanager
    def _on_its_own(self) -> Iterator[None]:
        """What is wrong with this variable stops no other. A disk that fails stops them all."""
        try:
            yield
        except WriteError:
            raise
        except PepitaError as error:
            self.finding = replace(self.finding, error=error.with_traceback(None))
            self.job.tell(Caution("{text}", text=error))
            for path in self._paths.values():
                self.job.staging.discard(path)
        self.finding = replace(self.finding, notes=tuple(self.job.notes))
