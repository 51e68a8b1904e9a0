"""Fills rasters that have a band for each depth or time."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ....core.along.levels import Levels
from ....core.along.predictor import AlongPredictor
from ....core.kriging.oddities import Oddities
from ....core.kriging.prediction import shortfall_notes
from ....core.messages import Message, first_few
from ....core.progress import Progress, step
from ...display.styles import Stack
from ...framework.job import Job
from ...framework.text import render
from ..read.area import Area
from .mapping import kriging_layers, model_metadata, tell_gaps
from .rasters import Raster, open_rasters

_SEEN = 6


def write_bands(
    job: Job, area: Area, predictor: AlongPredictor, bands: Levels, progress: Progress
) -> dict[str, Raster]:
    field, names, model = job.text("FIELD"), bands.names, predictor.model
    job.tell(Message("Bands: {count} ({names}).", count=len(names), names=first_few(names, 8)))
    layers, tiles, uncovered = kriging_layers(field), area.tiles(), Counter[str]()
    oddities, counts = Oddities(predictor.axis.without_slope, model), np.zeros(3, int)
    used = predictor.axis.used
    seen = np.unique(np.linspace(0, len(bands) - 1, _SEEN).round().astype(int)).tolist()
    metadata = model_metadata(field, [model])
    with open_rasters(job, area.grid, dict.fromkeys(layers, names), metadata, seen) as rasters:
        for index, (rows, columns) in enumerate(tiles):
            cells, done = area.cells(rows, columns), step(progress, index, len(tiles))
            uncovered += cells.uncovered
            for band in range(len(bands)):
                level, along = bands[band], step(done, band, len(bands))
                made = predictor.at(cells.xy, level, cells.covariates, along)
                counts += len(cells.xy), made.unreached, made.simplified
                oddities.see_predictions(made.pred, cells.xy, cells.covariates[:, used])
                for name, raster in rasters.items():
                    [values] = layers[name].values(made)
                    raster.write(cells.spread(values), rows.start, columns.start, band)
        tell_gaps(job, int(counts[0]), uncovered)
        job.tell(*shortfall_notes(*counts[1:].tolist()), *oddities.notes)
        for name, raster in rasters.items():
            own, about = layers[name], render(model.describe())
            legend, stack = field * (own.palette == "value"), Stack(bands.periods)
            raster.finish(own.title, own.palette, legend, about, own.unit(job), own.heading, stack)
    return rasters
