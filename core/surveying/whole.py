"""A whole survey from arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..automatic.request import Request
from ..fitting.fitter import Fit
from ..geometry.grid import Grid
from ..kriging.gridded import TILE, GridCells, TileLoop, mosaic, whole_windows
from ..kriging.plausibility import PlausibilityCheck
from ..kriging.predictor import Predictor
from ..kriging.solvers.search import Search
from ..messages import PepitaError
from ..model.model import Model
from ..model.variable_bounds import with_bounds
from ..progress import Progress, advance
from ..samples.preparation import prepare_samples
from ..samples.samples import Samples
from .findings import Finding
from .groups import grouped
from .part import VariableStudy, work_through


@dataclass(frozen=True)
class SurveySettings:
    """What every variable of a survey from arrays has in common."""

    request: Request
    crs: str | None
    duplicates: str
    grid: Grid | None
    search: Search | None
    models: Mapping[str, Model]
    within: Any
    barriers: Any

    def findings(
        self,
        x: Any,
        y: Any,
        variables: Mapping[str, Any],
        groups: Sequence[Any] | None,
        progress: Progress,
    ) -> list[Finding]:
        self.request.spec()
        columns = [x, y, *variables.values(), *([] if groups is None else [groups])]
        if len(set(lengths := [len(column) for column in columns])) > 1:
            raise PepitaError(
                "x, y, the variables and the groups must be equally long, not {lengths}.",
                lengths=lengths,
            )
        everything: Any = {None: np.arange(len(x))}, []
        rows_of, notes = everything if groups is None else grouped(groups)
        parts = [
            _FromArrays(
                Finding(name, group, given=name in self.models, notes=tuple(notes)),
                self,
                (x, y, values),
                rows,
            )
            for name, values in variables.items()
            for group, rows in rows_of.items()
        ]
        for part in parts:
            advance(progress, 0)
            part.read()
        work_through(parts, progress)
        return [part.finding for part in parts]


class _FromArrays(VariableStudy):
    def __init__(
        self, finding: Finding, survey: SurveySettings, columns: Sequence[Any], rows: np.ndarray
    ) -> None:
        super().__init__(finding)
        self._survey, self._columns, self._rows = survey, columns, rows

    def request(self) -> Request | None:
        return None if self.finding.given else self._survey.request

    def _samples(self) -> Samples:
        survey, name = self._survey, self.finding.variable
        own = [np.asanyarray(column)[self._rows] for column in self._columns]
        return prepare_samples(
            *own,
            crs=survey.crs,
            duplicates=survey.duplicates,
            ids=self._rows,
            name=name,
            within=survey.within,
            barriers=survey.barriers,
        )

    def _prepare(self, samples: Samples) -> None:
        self._tell(*samples.notes)

    def _predictor(self, samples: Samples, fit: Fit | None, progress: Progress) -> Predictor:
        request, given = self._survey.request, self._survey.models.get(self.finding.variable)
        if given is not None:
            model = with_bounds(given, request.minimum, request.maximum)
        else:
            fit = fit or request.fit(request.fitter(samples), progress).fit
            self._tell(*fit.notes)
            model = fit.model
        return Predictor(samples, model, self._survey.search)

    def _map(self, predictor: Predictor, progress: Progress) -> None:
        if (grid := self._survey.grid) is None:
            return
        samples, bands = predictor.samples, predictor.samples.bands()
        loop = TileLoop([predictor], bands, PlausibilityCheck(samples, predictor.model))
        read = GridCells.reader(grid, samples, None, 0)
        tiles = loop.over(grid.tiles(TILE), read, progress, any_thread=True)
        prediction = mosaic(whole_windows(tiles, bands), grid.shape)
        self._tell(*loop.notes)
        self.finding = replace(self.finding, prediction=prediction)
