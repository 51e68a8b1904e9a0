"""What a model in depth or time gains: at whole sites, and in gaps, beside each level alone."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..automatic.request import Request
from ..geometry.stations import Stations
from ..kriging.prediction import joined_predictions
from ..kriging.predictor import Predictor
from ..messages import PepitaError
from ..progress import Progress, stage, step
from ..samples.preparation import merged
from ..validation.scores import Validation
from .predictor import AlongPredictor

FOLDS = 5
_MOST_LEVELS, _MOST_STATIONS, _LONGEST_GAP = 10, 200, 7


@dataclass(frozen=True, eq=False)
class AlongValidation:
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
        both = both if both.any() else made.predicted
        errors = (own[both] - made.observed[both] for own in (made.pred, alone))
        together, apart = (float(np.sqrt(np.mean(own**2))) for own in errors)
        return int(both.sum()), together, apart


def validate_along(predictor: AlongPredictor, progress: Progress = None) -> AlongValidation:
    """The models stay those of all the samples. Of a large table, some levels are scored."""
    rows, known = predictor.rows, Stations(predictor.samples.sites)
    level, rank = (
        rows.level,
        np.random.default_rng(0).permutation(len(known)),
    )
    present, rank = np.unique(level), rank[known.station]
    some = ((np.arange(_MOST_LEVELS) + 0.5) * len(present) / _MOST_LEVELS).astype(int)
    scored = np.flatnonzero(np.isin(level, present[some]) & (rank < _MOST_STATIONS))
    gap = int(np.clip(known.length // 8, 1, _LONGEST_GAP))
    schemes = rank % FOLDS, (3 * rank + (known.step if gap > 1 else level) // gap) % FOLDS
    sites, gaps = (
        _held_out(predictor, scored, folds, step(progress, at, 3))
        for at, folds in enumerate(schemes)
    )
    alone = np.full((len(schemes), len(level)), np.nan)
    for at, own in enumerate(levels := np.unique(level[scored])):
        done = step(stage(progress, 2 / 3, 1), at, len(levels))
        there = np.flatnonzero(level == own)
        alone[:, there] = _alone(predictor, there, [folds[there] for folds in schemes], done)
    return AlongValidation(sites, gaps, (alone[0, scored], alone[1, scored]), gap)


def _held_out(
    predictor: AlongPredictor, scored: np.ndarray, folds: np.ndarray, progress: Progress
) -> Validation | None:
    samples, sampled, parts, places = predictor.rows.samples, predictor.rows.sampled, [], []
    for fold in np.unique(folds[scored]).tolist():
        places.append(np.flatnonzero(folds[scored] == fold))
        own, done = scored[places[-1]], step(progress, fold, FOLDS)
        if (folds != fold).sum() < 3:
            return None
        try:
            others = predictor.on(np.flatnonzero(folds != fold))
        except PepitaError:
            return None
        parts.append(others.at(samples.xy[own], sampled[own], samples.covariates[own], done))
    return Validation(samples.take(scored), joined_predictions(parts, places), folds[scored] + 1)


def _alone(
    predictor: AlongPredictor, rows: np.ndarray, schemes: list[np.ndarray], progress: Progress
) -> np.ndarray:
    """As Krige would do one level: an exponential model of its own, on the same scale."""
    model, made = predictor.model, np.full((len(schemes), len(rows)), np.nan)
    whole = replace(predictor.axis.without_slope.take(rows), further=(), labels={})
    request = Request("exponential", trend=model.trend, boxcox=model.transform)
    request = replace(request, minimum=model.minimum, maximum=model.maximum)
    try:
        own = request.fit(request.fitter(merged(whole, "average")), progress).fit.model
        for into, folds in zip(made, schemes):
            for out in (folds == fold for fold in np.unique(folds) if (folds != fold).sum() > 2):
                others = Predictor(merged(whole.take(np.flatnonzero(~out)), "average"), own)
                into[out] = others.predict(whole.xy[out], whole.covariates[out]).pred
    except PepitaError:
        pass  # Too few samples at this level, or all equal: it has no map of its own.
    return made
