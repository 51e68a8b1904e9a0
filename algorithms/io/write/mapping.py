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
from ....core.messages import Caution, Detail, PepitaError, first_few
from ....core.model.file import model_to_json
from ....core.model.model import Model
from ....core.progress import Progress
from ....core.samples.bands import ONE_BAND, Bands
from ....core.samples.levels import Levels
from ...display.elevation import band_elevations
from ...display.styles import Stack
from ...framework.job import Job
from ...framework.text import render, tr
from ...parameters.section import are_upwards
from ...parameters.units import to_power, unit_of_values
from ..read.area import Area, AreaCells
from .rasters import Raster, open_rasters
from .room import check_rasters_fit

# The most levels of which a map keeps overviews. More would crowd the report, and with fewer the
# colours would suit the other levels less well.
_MOST_OVERVIEWS = 6


@dataclass(frozen=True)
class MapLayer:
    """How one raster output is made from the predictions, and how it is shown."""

    title: str
    palette: str
    """A key of `PALETTES`."""
    values: Callable[..., Sequence[np.ndarray] | np.ndarray]
    """It takes a prediction from each predictor, and gives the cells' values for each band."""
    bands: Sequence[str] = ()
    """The names of its bands at one level. Without any, it has one band for each level."""
    power: int = 1
    """Its unit is the data's to this power. A probability has no unit, whatever this is."""
    heading: str = ""
    """What a printed page shows in place of the title."""
    kriged: bool = True
    """If false, `values` takes the cells' locations instead of predictions."""

    @property
    def predicts_data(self) -> bool:
        """Whether it holds kriged values of the variable, rather than a trend or an uncertainty."""
        return self.kriged and self.palette == "value"

    def band_names(self, bands: Bands) -> list[str]:
        """The names of the file's bands: all at the first level, then all at the second, etc."""
        if not bands.levels:
            return list(self.bands or [self.title])
        if not self.bands:
            return bands.names
        return [f"{name}, {level}" for level in bands.names for name in self.bands]

    def band_levels(self, bands: Bands) -> Levels:
        """The level of each of the file's bands."""
        return bands.levels.repeated(len(self.bands) or 1)

    def stack(self, bands: Bands, upwards: bool) -> Stack | None:
        """A `Stack` if each band is one level, as QGIS's controllers need, or else None.

        `upwards` says that any depths are elevations.
        """
        if not bands.levels or len(self.bands) > 1:
            return None
        return Stack(bands.levels.periods, band_elevations(bands.levels, upwards))

    def unit(self, job: Job) -> str:
        power = 0 if self.palette == "probability" else self.power
        return to_power(unit_of_values(job), power)


def kriging_layers(field: str) -> dict[str, MapLayer]:
    """The prediction and the kriging variance of a field, by the names of their outputs."""
    in_words = field.replace("_", " ")
    return {
        "PREDICTION": MapLayer(
            tr("{field}: prediction", field=field),
            "value",
            lambda prediction: [prediction.pred],
            heading=tr("Map of {field}", field=in_words),
        ),
        "VARIANCE": MapLayer(
            tr("{field}: variance", field=field),
            "uncertainty",
            lambda prediction: [prediction.var],
            power=2,
            heading=tr("Kriging variance of {field}", field=in_words),
        ),
    }


def model_metadata(field: str, models: Sequence[Model]) -> dict[str, str]:
    """The metadata by which a raster records its field and its models.

    PEPITA_MODEL is a whole model file on one line. Further models, as of indicators, are numbered.
    """
    texts = [json.dumps(json.loads(model_to_json(model))) for model in models]
    numbered = {f"PEPITA_MODEL_{number}": text for number, text in enumerate(texts[1:], 2)}
    return {"PEPITA_FIELD": field, "PEPITA_MODEL": texts[0], **numbered}


def trend_layer(field: str, predictor: Predictor, mean: EstimatedMean | None) -> MapLayer:
    """The map of the trend: the estimated `mean` or, without one, the known mean.

    It stays on the scale of the model's transform, as its coefficients do.
    """
    transform = predictor.model.transform
    trend_at = predictor.known_mean_at if mean is None else mean.at_locations
    return MapLayer(
        tr("{field}: trend", field=transform.formula(field)),
        "value",
        lambda locations: [trend_at(replace(locations, offsets=None))],
        power=1 if transform.is_identity else 0,
        kriged=False,
    )


def band_counts(layers: Mapping[str, MapLayer], bands: Bands) -> dict[str, int]:
    """How many bands each layer's file has."""
    return {name: len(layer.band_names(bands)) for name, layer in layers.items()}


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
    """Kriges the area and writes those of `layers` that were asked for. It gives their rasters.

    `variance` says whether any layer needs the kriging variance. A caller who wants more of the
    map's checks than the log has passes its `plausibility`, which is then shown the map.
    """
    check_rasters_fit(job, area, band_counts(layers, bands))
    field = job.text("FIELD")
    support = job.choice("SUPPORT", SUPPORTS)
    models = [predictor.model for predictor in predictors]
    if plausibility is None and "PREDICTION" in layers:
        plausibility = PlausibilityCheck(predictors[0].samples, models[0])
    block_side = _block_side(job, area, predictors) if support == "block" else 0
    loop = TileLoop(predictors, bands, plausibility, support, variance)
    band_names = {name: layer.band_names(bands) for name, layer in layers.items()}
    levels = {name: layer.band_levels(bands) for name, layer in layers.items()}
    metadata = model_metadata(field, models)
    overviews = overview_bands(bands)

    def cells_in(window: tuple[slice, slice]) -> AreaCells:
        rows, columns = window
        return area.cells(rows, columns, block_side)

    # Each window of a stack of bands solves its systems anew, so those windows stay large.
    windows = area.tiles(block_side, small=len(bands) == 1)
    cell_count = 0
    uncovered: Counter[str] = Counter()
    with open_rasters(job, area.grid, band_names, metadata, overviews, levels) as rasters:
        for tile in loop.over(windows, cells_in, progress):
            if tile.band == 0:
                cell_count += len(tile.locations)
                uncovered += tile.cells.uncovered
            for name, raster in rasters.items():
                _write_tile(raster, layers[name], tile, plausibility)
        tell_gaps(job, cell_count, uncovered)
        job.tell(*loop.notes)
        model_description = render(models[0].describe())
        for name, raster in rasters.items():
            layer = layers[name]
            raster.finish(
                layer.title,
                layer.palette,
                legend=field if layer.predicts_data else "",
                about=model_description,
                unit=layer.unit(job),
                heading=layer.heading,
                stack=layer.stack(bands, are_upwards(job, predictors[0].samples)),
            )
    return rasters


def _write_tile(
    raster: Raster, layer: MapLayer, tile: MapTile, plausibility: PlausibilityCheck | None
) -> None:
    """Writes the layer's bands for one window at one level."""
    rows, columns = tile.cells.window
    arrays = layer.values(*tile.predictions) if layer.kriged else layer.values(tile.locations)
    first_band = tile.band * len(arrays)
    for band, values in enumerate(arrays, first_band):
        raster.write(tile.cells.spread(values), rows.start, columns.start, band)
        if plausibility is not None and layer.predicts_data:
            plausibility.see(values)


def overview_bands(bands: Bands) -> list[int]:
    """The levels that get overviews: a few, from first to last. A map in the plane has none.

    They serve the report, and set one range of colours for all the levels.
    """
    if not bands.levels:
        return []
    positions = np.linspace(0, len(bands) - 1, _MOST_OVERVIEWS)
    return np.unique(positions.round().astype(int)).tolist()


def _block_side(job: Job, area: Area, predictors: Sequence[Predictor]) -> int:
    """How many points discretise each side of a block: the user's choice, or enough for all."""
    side = job.integer("BLOCK_POINTS")
    if not side:
        side = max(predictor.block_points(area.grid) for predictor in predictors)
    job.tell(Detail("Each cell is the mean of {side} x {side} points.", side=side))
    return side


def tell_gaps(job: Job, cells: int, uncovered: Counter[str]) -> None:
    """Warns of cells that lack a covariate, and refuses a map in which no cell has a value.

    `cells` is the number that have one. `uncovered` is as in `AreaCells`.
    """
    if uncovered:
        counts = [f"{name}: {count}" for name, count in uncovered.most_common() if name]
        job.tell(
            Caution(
                "Cells left empty because a covariate has no value there: {count} ({names}).",
                count=uncovered[""],
                names=first_few(counts),
            )
        )
    if not cells:
        raise PepitaError(
            "No cell centre lies inside the mask, the outline, the hull and the covariates. Check "
            "that they overlap the extent, or use smaller cells."
        )
