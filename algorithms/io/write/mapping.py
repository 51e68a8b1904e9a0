"""Fills rasters tile by tile, for every algorithm that makes a map."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ....core.kriging.kriger import SUPPORTS
from ....core.kriging.mean import Mean
from ....core.kriging.oddities import Oddities
from ....core.kriging.prediction import Prediction, shortfall_notes
from ....core.kriging.predictor import Predictor
from ....core.messages import Caution, Message, PepitaError, first_few
from ....core.model.file import model_to_json
from ....core.model.model import Model
from ....core.progress import Progress, advance, step
from ...framework.job import Job
from ...framework.text import render, tr
from ...parameters.units import to_power, unit_of_values
from ..read.area import Area, Cells
from .rasters import Raster, open_rasters


@dataclass(frozen=True)
class Layer:
    """A raster output. `values` takes a prediction from each predictor, and gives each band."""

    title: str
    palette: str
    values: Callable[..., Sequence[np.ndarray] | np.ndarray]
    bands: Sequence[str] = ()
    power: int = 1
    """Of the data's unit. A probability has none, whatever this is."""
    heading: str = ""
    """For a printed page, in place of the title."""

    def unit(self, job: Job) -> str:
        return to_power(unit_of_values(job), self.power * (self.palette != "probability"))


def kriging_layers(field: str) -> dict[str, Layer]:
    in_words = field.replace("_", " ")
    return {
        "PREDICTION": Layer(
            tr("{field}: prediction", field=field),
            "value",
            lambda p: [p.pred],
            heading=tr("Map of {field}", field=in_words),
        ),
        "VARIANCE": Layer(
            tr("{field}: variance", field=field),
            "uncertainty",
            lambda p: [p.var],
            power=2,
            heading=tr("Kriging variance of {field}", field=in_words),
        ),
    }


def model_metadata(field: str, models: Sequence[Model]) -> dict[str, str]:
    """PEPITA_MODEL is a whole model file; further models, as of indicators, are numbered."""
    texts = [json.dumps(json.loads(model_to_json(model))) for model in models]
    numbered = {f"PEPITA_MODEL_{number}": text for number, text in enumerate(texts[1:], 2)}
    return {"PEPITA_FIELD": field, "PEPITA_MODEL": texts[0], **numbered}


def write_maps(
    job: Job,
    area: Area,
    predictors: Sequence[Predictor],
    layers: Mapping[str, Layer],
    progress: Progress,
    variance: bool = True,
    oddities: Oddities | None = None,
) -> dict[str, Raster]:
    """`oddities` is shown the map, for a caller who wants more of it than the log has."""
    support = job.choice("SUPPORT", SUPPORTS)
    metadata = model_metadata(job.text("FIELD"), [predictor.model for predictor in predictors])
    bands = {name: layer.bands or [layer.title] for name, layer in layers.items()}
    side = _block_points(job, area, predictors) if support == "block" else 0
    tiles, counts = area.tiles(side), np.zeros(3, int)
    uncovered, oddities = (
        Counter[str](),
        oddities or Oddities(predictors[0].samples, predictors[0].model),
    )
    with open_rasters(job, area.grid, bands, metadata) as rasters:
        for index, (rows, columns) in enumerate(tiles):
            cells = area.cells(rows, columns, side)
            done = step(progress, index, len(tiles))
            made = [
                _predict(predictor, cells, support, variance, step(done, number, len(predictors)))
                for number, predictor in enumerate(predictors)
            ]
            counts += len(cells.xy), made[0].unreached, made[0].simplified
            uncovered += cells.uncovered
            for name, raster in rasters.items():
                for band, values in enumerate(layers[name].values(*made)):
                    raster.write(cells.spread(values), rows.start, columns.start, band)
                    if name == "PREDICTION":
                        oddities.see_predictions(values, cells.xy, cells.covariates)
                    elif layers[name].palette == "value":
                        oddities.see(values)
        total, unreached, simplified = counts.tolist()
        tell_gaps(job, total, uncovered)
        job.tell(*shortfall_notes(unreached, simplified), *oddities.notes)
        for name, raster in rasters.items():
            layer, about = layers[name], render(predictors[0].model.describe())
            legend = job.text("FIELD") if layer.palette == "value" else ""
            raster.finish(layer.title, layer.palette, legend, about, layer.unit(job), layer.heading)
    return rasters


def write_trend(
    job: Job, area: Area, predictor: Predictor, mean: Mean | None, progress: Progress
) -> None:
    """Without an estimated `mean`, the known one. It stays on the scale of its coefficients."""
    model, field = predictor.model, job.text("FIELD")
    at = predictor.known_mean if mean is None else mean.at
    title = tr("{field}: trend", field=model.transform.formula(field))
    tiles, bands = area.tiles(), {"TREND_SURFACE": [title]}
    with open_rasters(job, area.grid, bands, model_metadata(field, [model])) as rasters:
        for index, (rows, columns) in enumerate(tiles):
            advance(progress, index / len(tiles))
            cells = area.cells(rows, columns)
            values = cells.spread(at(cells.xy, cells.covariates))
            rasters["TREND_SURFACE"].write(values, rows.start, columns.start)
        rasters["TREND_SURFACE"].finish(
            title, "value", unit=unit_of_values(job) * model.transform.is_identity
        )
    job.tell(Message("The trend surface is on {scale}.", scale=model.transform.label))


def _block_points(job: Job, area: Area, predictors: Sequence[Predictor]) -> int:
    side = job.integer("BLOCK_POINTS") or max(each.block_points(area.grid) for each in predictors)
    job.tell(Message("Each cell is the mean of {side} x {side} points.", side=side))
    return side


def tell_gaps(job: Job, cells: int, uncovered: Counter[str]) -> None:
    if uncovered:
        named = [f"{name}: {count}" for name, count in uncovered.most_common() if name]
        job.tell(
            Caution(
                "Cells left empty because a covariate has no value there: {count} ({names}).",
                count=uncovered[""],
                names=first_few(named),
            )
        )
    if not cells:
        raise PepitaError(
            "No cell centre lies inside the mask, the outline, the hull and the covariates. Check "
            "that they overlap the extent, or use smaller cells."
        )


def _predict(
    predictor: Predictor, cells: Cells, support: str, variance: bool, progress: Progress
) -> Prediction:
    return predictor.predict(
        cells.xy,
        cells.covariates if cells.at_points is None else cells.at_points,
        support=support,
        offsets=cells.offsets,
        variance=variance,
        progress=progress,
    )
