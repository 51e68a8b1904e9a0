"""A whole survey from arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..automatic.request import Request
from ..geometry.grid import Grid
from ..kriging.oddities import Oddities
from ..kriging.prediction import shortfall_notes
from ..kriging.predictor import Predictor
from ..kriging.solvers.search import Search
from ..messages import Message, PepitaError
from ..model.model import Model
from ..model.variable_bounds import with_bounds
from ..progress import Progress, stage, step
from ..samples.preparation import prepare_samples
from .findings import Finding, examined
from .groups import grouped


def survey(
    x: Any,
    y: Any,
    variables: Mapping[str, Any],
    *,
    groups: Sequence[Any] | None = None,
    crs: str | None = None,
    duplicates: str = "average",
    grid: Grid | None = None,
    search: Search | None = None,
    models: Mapping[str, Model] | None = None,
    progress: Progress = None,
    **options: Any,
) -> list[Finding]:
    """Describes, fits, tests and validates each variable in each group, and maps it on `grid`.

    `variables` has a column of values under each name, and `groups` a label for each row. A
    variable in `models` takes that model. The others are fitted with the options of `fit_model`,
    by default on the automatic scale. One that cannot be done has an `error`, and the rest go on.
    """
    request, columns = Request(**{"boxcox": "auto", **options}), [x, y, *variables.values()]
    request.spec()
    lengths = [len(column) for column in (*columns, *([] if groups is None else [groups]))]
    if len(set(lengths)) > 1:
        raise PepitaError(
            "x, y, the variables and the groups must be equally long, not {lengths}.",
            lengths=lengths,
        )
    parts: Mapping[Any, np.ndarray] = {None: np.arange(len(x))}
    notes: list[Message] = []
    if groups is not None:
        parts, notes = grouped(groups)
    findings, models = list[Finding](), models or {}
    for name, values in variables.items():
        for group, rows in parts.items():
            done = step(progress, len(findings), len(variables) * len(parts))
            finding = Finding(name, group, given=name in models, notes=tuple(notes))
            own = [np.asanyarray(column)[rows] for column in (x, y, values)]
            try:
                samples = prepare_samples(*own, crs=crs, duplicates=duplicates, ids=rows, name=name)
                finding = replace(finding, samples=samples, notes=(*notes, *samples.notes))
                if finding.given:
                    model = with_bounds(models[name], request.minimum, request.maximum)
                else:
                    fit = request.fit(request.fitter(samples), stage(done, 0, 0.45)).fit
                    model, finding = fit.model, replace(finding, notes=finding.notes + fit.notes)
                predictor = Predictor(samples, model, search)
                finding = examined(finding, predictor, stage(done, 0.45, 0.5))
                if grid is not None:
                    finding = _mapped(finding, predictor, grid, stage(done, 0.5, 1))
            except PepitaError as error:
                finding = replace(finding, error=error)
            findings.append(finding)
    return findings


def _mapped(finding: Finding, predictor: Predictor, grid: Grid, progress: Progress) -> Finding:
    xy = predictor.samples.frame.project(grid.centres(), grid.crs)
    made, oddities = (
        predictor.predict(xy, progress=progress),
        Oddities(predictor.samples, predictor.model),
    )
    oddities.see_predictions(made.pred, xy, np.empty((len(xy), 0)))
    notes = (*finding.notes, *shortfall_notes(made.unreached, made.simplified), *oddities.notes)
    return replace(finding, prediction=made.reshaped(grid.shape), notes=notes)
