"""What a model in depth or time gains: at whole sites, and in gaps, beside each level alone."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..geometry.stations import Stations
from ..kriging.predictor import Predictor
from ..messages import PepitaError
from ..model.model import Model
from ..progress import Progress, stage, step
from ..samples.levels import NO_LEVELS
from ..samples.locations import Locations
from ..samples.preparation import merged
from ..samples.profiles import level_numbers
from ..samples.samples import Samples
from ..validation.folds import assign_folds, evenly_among, gap_length, shuffled
from ..validation.schemes import across_folds
from ..validation.scores import Validation
from .request import Request

FOLDS = 5
# Of a large table only so many levels and stations are scored: each level needs a fit of its own.
_MOST_LEVELS, _MOST_STATIONS = 10, 200
# A covariate with a smaller weight would only add noise to a level's own drift.
_COUNTS = 0.1


@dataclass(frozen=True, eq=False)
class LevelGain:
    """Each scheme is None where too few samples are left for it."""

    sites: Validation | None
    """Whole profiles or stations were held out."""
    gaps: Validation | None
    """Runs of `gap` steps were, at different depths or times for each station."""
    alone: tuple[np.ndarray, np.ndarray]
    """For each of the two, predictions from the same level only. NaN where there is none."""
    gap: int

    def rmse(self, made: Validation, alone: np.ndarray) -> tuple[int, float, float]:
        """The count, and the two errors, on the samples that both predicted, if there are any."""
        both = made.predicted & np.isfinite(alone)
        rows = both if both.any() else made.predicted
        together, apart = (
            float(np.sqrt(np.mean((pred - made.observed)[rows] ** 2)))
            for pred in (made.pred, alone)
        )
        return int(rows.sum()), together, apart


def level_gain(predictor: Predictor, progress: Progress = None) -> LevelGain:
    """The models stay those of all the samples."""
    samples = predictor.samples
    stations, level = Stations(samples.sites), level_numbers(samples)
    some = evenly_among(np.unique(level), _MOST_LEVELS)
    scored = np.flatnonzero(np.isin(level, some) & (shuffled(stations.station, 0) < _MOST_STATIONS))
    schemes = [
        assign_folds(samples, "sites", min(FOLDS, len(stations)), 0),
        assign_folds(samples, "gaps", min(FOLDS, len(samples)), 0),
    ]
    sites, gaps = (
        _held_out(predictor, fold, scored, step(progress, at, 3)) for at, fold in enumerate(schemes)
    )
    alone = np.full((len(schemes), len(samples)), np.nan)
    numbers = np.unique(level[scored])
    for at, number in enumerate(numbers):
        done = step(stage(progress, 2 / 3, 1), at, len(numbers))
        rows = np.flatnonzero(level == number)
        alone[:, rows] = _alone(predictor, rows, [fold[rows] for fold in schemes], done)
    return LevelGain(sites, gaps, (alone[0, scored], alone[1, scored]), gap_length(stations))


def _held_out(
    predictor: Predictor, fold: np.ndarray, scored: np.ndarray, progress: Progress
) -> Validation | None:
    if len(fold) - np.bincount(fold).max() < 3:
        return None
    try:
        return across_folds(predictor, fold, scored, progress)
    except PepitaError:
        return None


def _alone(
    predictor: Predictor, rows: np.ndarray, schemes: list[np.ndarray], progress: Progress
) -> np.ndarray:
    """As Krige would do one level: an exponential model of its own, on the same scale."""
    model = predictor.model
    samples = _in_plane(predictor.samples.take(rows), model)
    request = Request(
        "exponential",
        trend=model.trend,
        boxcox=model.transform,
        minimum=model.minimum,
        maximum=model.maximum,
    )
    predictions = np.full((len(schemes), len(rows)), np.nan)
    try:
        fitted = request.fit(request.fitter(merged(samples, "average")), progress).fit.model
        for pred, fold in zip(predictions, schemes):
            for held in (fold == number for number in np.unique(fold)):
                if (~held).sum() > 2:
                    rest = merged(samples.take(np.flatnonzero(~held)), "average")
                    places = Locations(samples.xy[held], samples.covariates[held])
                    pred[held] = Predictor(rest, fitted).predict_at(places).pred
    except PepitaError:
        pass  # Too few samples at this level, or all equal: it has no map of its own.
    return predictions


def _in_plane(samples: Samples, model: Model) -> Samples:
    """Without their level, and with the covariates that count in the model, as a drift."""
    weights = [scale.weight if model.effect else 0 for scale in model.scales]
    used = [at for at, weight in enumerate(weights) if weight > _COUNTS] + [*samples.domain.in_mean]
    return replace(
        samples.without_covariates(),
        covariates=samples.covariates[:, used],
        covariate_names=tuple(samples.covariate_names[at] for at in used),
        levels=NO_LEVELS,
        axes=(),
        labels={},
        table=None,
    )
