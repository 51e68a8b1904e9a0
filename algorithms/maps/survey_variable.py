"""One variable of a survey. It goes through Krige's own steps, so it gets Krige's own map."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.aliases import Geometry
from ...core.automatic.request import ANISOTROPIES, Request
from ...core.fitting.fitter import Fit
from ...core.fitting.specification import METHODS
from ...core.geometry.grid import Grid
from ...core.kriging.predictor import Predictor
from ...core.messages import Caution, Detail, Message, PepitaError
from ...core.model.file import model_to_json
from ...core.progress import Progress, stage
from ...core.samples.sampled_area import SampledArea
from ...core.samples.samples import Samples
from ...core.surveying.findings import Finding
from ...core.surveying.group_ground import GroupGround
from ...core.surveying.variable_study import VariableStudy
from ..framework.job import Job
from ..io.files.file_names import FileNames
from ..io.files.paths import WriteError
from ..io.files.seals import seal
from ..io.read.points import Points
from ..io.write.mapping import kriging_layers, write_maps
from ..parameters.grid import Bounds, area_on_grid, box_around_samples, sampled_area_of
from ..parameters.model import model_of, request_of, request_to_fit
from ..parameters.samples import samples_from_points
from ..parameters.search import predictor_of, search_of
from ..reports.covariates import assess_and_log_covariates
from .krige import Krige
from .survey_folder import record_samples

# A map with fewer cells across than this shows them as steps, and gets a warning. A higher limit
# would warn of maps that look smooth enough.
_COARSE_CELLS_ACROSS = 25
_FILE_ENDINGS = {"PREDICTION": ".tif", "VARIANCE": "_var.tif", "OUTPUT_MODEL": ".json"}


class LayerVariableStudy(VariableStudy):
    """One field of a layer in one group, whose maps and model go to the survey's folder.

    Call `read`, then `use_grid` once every study is read, and then `work`.
    """

    def __init__(
        self,
        survey_job: Job,
        finding: Finding,
        points: Points,
        file_names: FileNames,
        model_path: str | None,
        sketch: set[str],
    ) -> None:
        self._paths = _claim_paths(survey_job, finding, file_names)
        self.prediction_path = self._paths["PREDICTION"]

        krige = Krige()
        krige.initAlgorithm()
        parameters = {"FIELD": finding.variable, "UNIT": finding.unit, **self._paths}
        if model_path:
            parameters["MODEL"] = model_path
        self.job = survey_job.part(krige, **parameters)
        """A run of Krige, with the survey's parameters and this variable's field and files."""
        super().__init__(
            replace(finding, given=self.job.given("MODEL")), fit_options_of(survey_job)
        )

        self._points = points
        self._sketch = sketch
        self._sampled_area: SampledArea | None = None
        self.box: Bounds = (0.0, 0.0, 0.0, 0.0)
        """What the map must cover, once the samples are read."""
        # Once it is mapped: the prediction's extremes, and a small copy of it for figures.
        self.lowest = 0.0
        self.highest = 0.0
        self.overview = np.empty(0, np.float32)

    @property
    def has_failed(self) -> bool:
        return self.finding.error is not None

    def use_grid(self, grid: Grid, mask: Geometry | None) -> None:
        """Sets the grid and the mask that all the survey's maps share."""
        self._grid = grid
        self._mask = mask

    def keep_to(self, ground: GroupGround) -> None:
        """Narrows the survey's mask to this group's part of it."""
        self._mask = ground.mask
        if ground.sampled_area is not None:
            self._sampled_area = ground.sampled_area
            self.job.tell(
                Detail("The mask does not part the groups, so this map keeps to its sampled area.")
            )

    def _samples(self) -> Samples:
        return samples_from_points(self.job, self._points)

    def _prepare(self, samples: Samples) -> None:
        # This refuses an impossible search before the long work of fitting.
        search_of(self.job, samples)
        self._sampled_area = sampled_area_of(self.job, samples)
        self.box = box_around_samples(self.job, samples, self._sampled_area)

    def request(self) -> Request | None:
        return None if self.finding.given else request_to_fit(self.job, self.options)

    def _predictor(self, samples: Samples, fit: Fit | None, progress: Progress) -> Predictor:
        model = model_of(self.job, samples, stage(progress, 0, 0.9), self.options, fit)
        assess_and_log_covariates(self.job, samples, model, stage(progress, 0.9, 0.9))
        return predictor_of(self.job, samples, model, progress=stage(progress, 0.9, 1))

    def _map(self, predictor: Predictor, progress: Progress) -> None:
        job = self.job
        samples = predictor.samples
        self._warn_if_coarse()
        area = area_on_grid(job, self._grid, self._mask, samples, self._sampled_area)
        rasters = write_maps(job, area, [predictor], kriging_layers(samples.name), progress)
        if self.prediction_path not in job.presentations:
            raise PepitaError("No cell has samples in reach. Widen the search radius.")
        prediction = rasters["PREDICTION"]
        self.lowest = prediction.low
        self.highest = prediction.high
        self.overview = prediction.overview.astype(np.float32)
        job.write_text("OUTPUT_MODEL", model_to_json(predictor.model))
        drafts = [job.staging.path_for(path, shared=True) for path in self._paths.values()]
        record_samples(drafts[0], self._sketch, self._points.source.name)
        # The seal lets a later survey know these files as its own, which it may replace.
        seal(drafts)
        self._tell()

    def _warn_if_coarse(self) -> None:
        """Warns if cells that the user did not choose are large for these samples."""
        left, bottom, right, top = self.box
        columns = (right - left) / self._grid.cell_width
        rows = (top - bottom) / self._grid.cell_height
        cells_across = max(columns, rows)
        cells_were_chosen = self.job.given("CELL_SIZE") or self.job.given("TEMPLATE")
        if cells_across < _COARSE_CELLS_ACROSS and not cells_were_chosen:
            self.job.tell(
                Caution(
                    "These samples fill a small part of the common grid, so their map is only "
                    "{count} cells across. Give a smaller cell size, or map them alone.",
                    count=max(round(cells_across), 1),
                )
            )

    def _tell(self, *notes: Message) -> None:
        """Gives the finding any notes, and all that Krige's steps have told so far."""
        self.job.tell(*notes)
        self.finding = replace(self.finding, notes=tuple(self.job.notes))

    def _fail(self, error: PepitaError) -> None:
        if isinstance(error, WriteError):  # A disk that fails stops every variable.
            raise error
        super()._fail(error)
        self._tell(Caution("{text}", text=error))
        for path in self._paths.values():
            self.job.staging.discard(path)


def fit_options_of(survey_job: Job) -> Request:
    """What a survey's parameters ask of every variable's fit."""
    method = survey_job.choice("METHOD", METHODS)
    anisotropy = survey_job.choice("ANISOTROPY", ANISOTROPIES)
    return request_of(survey_job, method=method, anisotropy=anisotropy)


def file_stem(finding: Finding) -> str:
    """The text after which a variable's files are named."""
    return "_".join(name for name in (finding.variable, finding.group) if name)


def _claim_paths(job: Job, finding: Finding, file_names: FileNames) -> dict[str, str]:
    """Reserves a writable path in the survey's folder for each of a variable's outputs."""
    paths = file_names.claim(file_stem(finding), _FILE_ENDINGS.values())
    for path in paths:
        job.staging.check_writable(path)
    return dict(zip(_FILE_ENDINGS, paths))
