"""Fills rasters tile by tile, for every algorithm that makes a map."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ....core.kriging.gridded import MapTile, TileLoop
from ....core.kriging.kriger import SUPPORTS
from ....core.kriging.mean import EstimatedMean
from ....core.kriging.plausibility import PlausibilityCheck
from ....core.kriging.predictor import Predictor
from ....core.messages import Caution, Message, PepitaError, first_few
from ....core.model.file import model_to_json
from ....core.model.model import Model
from ....core.progress import Progress
from ....core.samples.bands import ONE_BAND, Bands
from ...display.styles import Stack
from ...framework.job import Job
from ...framework.text import render, tr
from ...parameters.units import to_power, unit_of_values
from ..read.area import Area
from .rasters import Raster, open_rasters

_SEEN = 6


@dataclass(frozen=True)
class MapLayer:
    """A raster output. `values` takes a prediction from each predictor, and gives each band."""

    title: str
    palette: str
    values: Callable[..., Sequence[np.ndarray] | np.ndarray]
    bands: Sequence[str] = ()
    power: int = 1
    """Of the data's unit. A probability has none, whatever this is."""
    heading: str = ""
    """For a printed page, in place of the title."""
    kriged: bool = True
    """Otherwise `values` takes the cells' locations."""

    def band_names(self, bands: Bands) -> list[str]:
        """All its own at the first level, then all at the second, and so on."""
        if not bands.levels:
            return list(self.bands or [self.title])
        if not self.bands:
            return bands.names
        return [f"{name}, {level}" for level in bands.names for name in self.bands]

    def stack(self, bands: Bands) -> Stack | None:
        """None unless each band is one level, which the temporal controller needs."""
        if not bands.levels or len(self.bands) > 1:
            return None
        return Stack(bands.levels.periods)

    def unit(self, job: Job) -> str:
        return to_power(unit_of_values(job), self.power * (self.palette != "probability"))


def kriging_layers(field: str) -> dict[str, MapLayer]:
    in_words = field.replace("_", " ")
    return {
        "PREDICTION": MapLayer(
            tr("{field}: prediction", field=field),
            "value",
            lambda p: [p.pred],
            heading=tr("Map of {field}", field=in_words),
        ),
        "VARIANCE": MapLayer(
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


def trend_layer(field: str, predictor: Predictor, mean: EstimatedMean | None) -> MapLayer:
    """Without an estimated `mean`, the known one. It stays on the scale of its coefficients."""
    transform = predictor.model.transform
    at = predictor.known_mean_at if mean is None else mean.at_locations
    return MapLayer(
        tr("{field}: trend", field=transform.formula(field)),
        "value",
        lambda locations: [at(replace(locations, offsets=None))],
        power=1 if transform.is_identity else 0,
        kriged=False,
    )


def write_maps(
    job: Job,
    area: Area,
    predictors: Sequence[Predictor],
    layers: Mapping[str, MapLayer],
    progress: Progress,
    variance: bool = True,
    plausibility: PlausibilityCheck | None = None,
    bands: Bands = ONE_BAND,
) -> dict[str, Raster]:
    """`plausibility` is shown the map, for a caller who wants more of it than the log has."""
    field, support = job.text("FIELD"), job.choice("SUPPORT", SUPPORTS)
    models = [predictor.model for predictor in predictors]
    if plausibility is None and "PREDICTION" in layers:
        plausibility = PlausibilityCheck(predictors[0].samples, models[0])
    side = _block_points(job, area, predictors) if support == "block" else 0
    loop = TileLoop(predictors, bands, plausibility, support, variance)
    names = {name: layer.band_names(bands) for name, layer in layers.items()}
    count, uncovered = 0, Counter[str]()
    with open_rasters(
        job, area.grid, names, model_metadata(field, models), seen_bands(bands)
    ) as rasters:
        for tile in loop.over(area.tiles(side), lambda window: area.cells(*window, side), progress):
            if tile.band == 0:
                count += len(tile.locations)
                uncovered += tile.cells.uncovered
            for name, raster in rasters.items():
                _write(raster, layers[name], tile, plausibility)
        tell_gaps(job, count, uncovered)
        job.tell(*loop.notes)
        about = render(models[0].describe())
        for name, raster in rasters.items():
            layer = layers[name]
            legend = field if layer.palette == "value" and layer.kriged else ""
            raster.finish(
                layer.title,
                layer.palette,
                legend,
                about,
                layer.unit(job),
                layer.heading,
                layer.stack(bands),
            )
    return rasters


def _write(
    raster: Raster, layer: MapLayer, tile: MapTile, plausibility: PlausibilityCheck | None
) -> None:
    rows, columns = tile.cells.window
    arrays = layer.values(*tile.predictions) if layer.kriged else layer.values(tile.locations)
    for band, values in enumerate(arrays, tile.band * len(arrays)):
        raster.write(tile.cells.spread(values), rows.start, columns.start, band)
        if plausibility is not None and layer.kriged and layer.palette == "value":
            plausibility.see(values)


def seen_bands(bands: Bands) -> list[int]:
    """A few levels from first to last, for the report and for one colour scale for them all."""
    if not bands.levels:
        return []
    return np.unique(np.linspace(0, len(bands) - 1, _SEEN).round().astype(int)).tolist()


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
