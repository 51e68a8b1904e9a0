"""Saves and opens the study's files. Their numbers never follow the locale."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Callable

from ...algorithms.figures.canvas import PRINT_DPI, to_image
from ...algorithms.io.files.formulas import spreadsheet_text
from ...algorithms.io.files.inputs import files_of
from ...algorithms.io.files.paths import cannot_write, identity
from ...algorithms.io.files.staging import Staging, replaces_input
from ...algorithms.variography.variogram import variogram_columns
from ...core.fitting.least_squares import expected_gamma
from ...core.messages import Message
from ...core.model.file import model_to_json, read_model
from ...core.model.matching import matched
from ...core.model.model import Model
from ...core.model.variable_bounds import with_bounds
from ...core.progress import Progress
from ...core.variogram.empirical import Variogram
from .editor import Editor
from .evidence import Evidence
from .layers import Layers
from .study import FILE_LANE_PREFIX, Study

# An exported figure's size, in inches. It widens a little for each set of axes after the first.
_FIGURE_WIDTH = 7.2
_FIGURE_HEIGHT = 4.2
_WIDTH_PER_FURTHER_AXES = 1.2


def open_model(editor: Editor, path: str) -> None:
    """Makes a file's model the study's, with the covariates and barriers of the samples."""
    study = editor.study
    samples = study.samples
    if samples is None:
        return
    with study.reporting_errors():
        model = matched(read_model(path), samples)
        model = replace(model, covariates=samples.covariate_names, barriers=samples.frame.way_round)
        editor.adopt(model)


def check_not_an_input(layers: Layers, path: str) -> None:
    """Refuses a path that would overwrite a file of one of the study's layers."""
    target = identity(path)
    for layer in layers.input_layers:
        if any(identity(source.file) == target for source in files_of(layer)):
            raise replaces_input(path)


def save_model(study: Study, path: str) -> None:
    """Saves the model, with the user's bounds."""
    model = study.model
    options = study.options
    if model is None:
        return

    def model_file() -> bytes:
        return model_to_json(with_bounds(model, options.minimum, options.maximum)).encode()

    _save(study, path, model_file)


def save_figure(study: Study, path: str, draw: Callable[..., object], axes_count: int) -> None:
    """Saves what `draw` draws on a row of axes: as SVG if the path ends so, and else as PNG."""
    image_format = "svg" if path.lower().endswith(".svg") else "png"
    # The variogram's figure has a fuller form for files.
    draw_for_file = getattr(draw, "draw_for_file", draw)
    size = (_FIGURE_WIDTH + _WIDTH_PER_FURTHER_AXES * (axes_count - 1), _FIGURE_HEIGHT)
    rows_and_columns = (1, axes_count)

    def image_file() -> bytes:
        return to_image(draw_for_file, size, rows_and_columns, image_format, PRINT_DPI)

    _save(study, path, image_file)


def save_variograms(study: Study, path: str) -> None:
    """Saves the experimental variograms as CSV, with the model if it is on the same scale."""
    variograms: list[Variogram] | None = study.products.get("variograms")
    if not variograms:
        return
    columns = {name: values.tolist() for name, values in variogram_columns(variograms).items()}
    columns["estimator"] = [variogram.estimator for variogram in variograms for _ in variogram.lag]
    model = study.model
    if model is not None and model.transform == variograms[0].transform:
        columns |= _model_columns(model, variograms)
    _save(study, path, lambda: _csv_file(list(columns), zip(*columns.values())))


def _model_columns(model: Model, variograms: Sequence[Variogram]) -> dict[str, list[object]]:
    """The model's semivariance at each lag, and its parameters repeated on every row."""
    curve: list[object] = []
    for variogram in variograms:
        curve += expected_gamma(model, variogram, variogram.distance).tolist()

    parameters: dict[str, object] = {
        "nugget": model.nugget,
        "sill": model.sill if model.has_sill else None,
    }
    for number, structure in enumerate(model.structures, start=1):
        names = ["family", "psill", "range"]
        if structure.kappa is not None:
            names.append("kappa")
        if structure.ratio != 1:
            names += ["azimuth", "ratio"]
        for name in names:
            parameters[f"{name}_{number}"] = getattr(structure, name)

    row_count = len(curve)
    return {"model": curve, **{name: [value] * row_count for name, value in parameters.items()}}


def save_candidates(study: Study, path: str) -> None:
    """Saves the table of candidates as CSV."""
    header = ["field", "model", "method", "trend", "lambda", "aic", "me", "rmse", "ser", "ide3"]
    rows = [_candidate_row(candidate) for candidate in study.candidates]
    _save(study, path, lambda: _csv_file(header, rows))


def _candidate_row(candidate: Evidence) -> list[object]:
    model = candidate.model
    scores = candidate.validation.scores
    return [
        candidate.validation.samples.name,
        str(model.describe()),
        candidate.fit.method,
        model.trend,
        "scores" if model.transform.of_scores else model.transform.power,
        candidate.aic,
        scores.me,
        scores.rmse,
        scores.ser,
        None if candidate.indexes is None else candidate.indexes.ide3,
    ]


def _csv_file(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    for row in rows:
        writer.writerow([_csv_cell(value) for value in row])
    return text.getvalue().encode()


def _csv_cell(value: object) -> object:
    """A value as it is written: NaN as a blank, a truth as 0 or 1, and text never as a formula."""
    if isinstance(value, str):
        return spreadsheet_text(value)
    if isinstance(value, float):
        return None if math.isnan(value) else float(value)
    if isinstance(value, bool):
        return int(value)
    return value


def _save(study: Study, path: str, make_content: Callable[[], bytes]) -> None:
    """Writes a file on a thread, because a figure may have to wait for a report being drawn."""

    def write(_: Progress) -> Message:
        with Staging() as staging:
            try:
                staging.path_for(path).write_bytes(make_content())
            except OSError as error:
                raise cannot_write(path, error) from error
        return Message("Saved: {name}", name=Path(path).name)

    study.tasks.submit(f"{FILE_LANE_PREFIX}{path}", write, on_result=study.message_raised.emit)
