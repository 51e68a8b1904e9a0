"""A whole survey from arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..aliases import Geometry
from ..automatic.request import Request
from ..fitting.fitter import Fit
from ..geometry.grid import Grid
from ..kriging.gridded import TILE, GridCells, TileLoop, mosaic, whole_windows
from ..kriging.plausibility import PlausibilityCheck
from ..kriging.predictor import Predictor
from ..kriging.solvers.search import Search
from ..messages import Message, PepitaError
from ..model.model import Model
from ..model.variable_bounds import with_bounds
from ..progress import Progress, advance
from ..samples.preparation import prepare_samples
from ..samples.samples import Samples
from ..samples.stratifying import StrataGiven
from .findings import Finding
from .groups import grouped
from .variable_study import VariableStudy, add_correlations, run_studies


@dataclass(frozen=True)
class SurveySettings:
    """What every variable of a survey from arrays has in common."""

    request: Request
    crs: str | None
    duplicates: str
    grid: Grid | None
    search: Search | None
    models: Mapping[str, Model]
    within: Geometry | None
    barriers: Geometry | None
    strata: StrataGiven = None

    def findings(
        self,
        x: ArrayLike,
        y: ArrayLike,
        variables: Mapping[str, ArrayLike],
        groups: Sequence[object] | None,
        progress: Progress,
    ) -> list[Finding]:
        """Studies each variable in each group, after reading them all."""
        # Options that cannot work are refused here, and not once for each variable.
        self.request.spec()
        columns: list[Any] = [x, y, *variables.values()]
        if groups is not None:
            columns.append(groups)
        lengths = [len(column) for column in columns]
        if len(set(lengths)) > 1:
            raise PepitaError(
                "x, y, the variables and the groups must be equally long, not {lengths}.",
                lengths=lengths,
            )

        rows_by_group: list[tuple[str | None, np.ndarray]] = [(None, np.arange(lengths[0]))]
        notes: list[Message] = []
        if groups is not None:
            rows_by_label, notes = grouped(groups)
            rows_by_group = list(rows_by_label.items())
        studies = []
        for name, values in variables.items():
            for group, rows in rows_by_group:
                finding = Finding(name, group, given=name in self.models, notes=tuple(notes))
                studies.append(_ArrayVariableStudy(finding, self, (x, y, values), rows))

        for study in studies:
            advance(progress, 0)
            study.read()
        add_correlations(studies, progress)
        run_studies(studies, progress)
        return [study.finding for study in studies]


class _ArrayVariableStudy(VariableStudy):
    """A variable whose samples are some rows of x, y and its values. Its map stays in memory."""

    def __init__(
        self,
        finding: Finding,
        settings: SurveySettings,
        columns: tuple[ArrayLike, ArrayLike, ArrayLike],
        rows: np.ndarray,
    ) -> None:
        super().__init__(finding, settings.request)
        self._settings = settings
        self._columns = columns
        self._rows = rows

    def request(self) -> Request | None:
        return None if self.finding.given else self.options

    def _samples(self) -> Samples:
        x, y, values = (np.asanyarray(column)[self._rows] for column in self._columns)
        return prepare_samples(
            x,
            y,
            values,
            crs=self._settings.crs,
            duplicates=self._settings.duplicates,
            ids=self._rows,
            name=self.finding.variable,
            within=self._settings.within,
            barriers=self._settings.barriers,
            strata=self._settings.strata,
        )

    def _prepare(self, samples: Samples) -> None:
        self._tell(*samples.notes)

    def _predictor(self, samples: Samples, fit: Fit | None, progress: Progress) -> Predictor:
        request = self.options
        given_model = self._settings.models.get(self.finding.variable)
        if given_model is not None:
            model = with_bounds(given_model, request.minimum, request.maximum)
        else:
            fit = fit or request.fit(request.fitter(samples), progress).fit
            self._tell(*fit.notes)
            model = fit.model
        return Predictor(samples, model, self._settings.search)

    def _map(self, predictor: Predictor, progress: Progress) -> None:
        grid = self._settings.grid
        if grid is None:
            return
        samples = predictor.samples
        bands = samples.bands()
        loop = TileLoop([predictor], bands, PlausibilityCheck(samples, predictor.model))
        read_cells = GridCells.reader(grid, samples, None, 0)
        tiles = loop.over(grid.tiles(TILE), read_cells, progress)
        prediction = mosaic(whole_windows(tiles, bands), grid.shape)
        self._tell(*loop.notes)
        self.finding = replace(self.finding, prediction=prediction)
