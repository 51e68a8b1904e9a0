"""What a model in depth or time gains over kriging each level on its own.

Both ways are cross-validated by two schemes: with whole stations held out, and with gaps cut in
their profiles or series.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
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
"""The folds of each scheme. Fewer would predict from sparser samples, and more take longer."""
# Of a large table only so many levels are scored, since each needs a fit of its own.
_MOST_LEVELS = 10
# And only so many stations. More would make the errors surer, and take longer in proportion.
_MOST_STATIONS = 200
# A fold is not predicted from fewer samples than this, which would hardly be kriging.
_FEWEST_TRAINING_SAMPLES = 3
# A covariate with no more weight than this would only add noise to a level's own drift.
_NEGLIGIBLE_WEIGHT = 0.1


@dataclass(frozen=True, eq=False)
class LevelGain:
    """The two validations of a model in depth or time, beside those of each level on its own.

    A validation is None where its scheme leaves too few samples.
    """

    sites: Validation | None
    """The validation with whole profiles or stations held out."""
    gaps: Validation | None
    """The validation with runs of `gap` steps held out, at different levels for each station."""
    alone: tuple[np.ndarray, np.ndarray]
    """The predictions from the same level only, for `sites` and for `gaps`. NaN where none is."""
    gap: int
    """The steps in a gap."""

    def rmse(self, validation: Validation, alone: np.ndarray) -> tuple[int, float, float]:
        """The number of samples compared, the validation's RMSE, and that of each level `alone`.

        They are the samples that both predicted, or if there are none, those of the validation.
        """
        compared = validation.predicted & np.isfinite(alone)
        if not compared.any():
            compared = validation.predicted

        def rmse_of(predictions: np.ndarray) -> float:
            errors = (predictions - validation.samples.values_nearest(predictions))[compared]
            return float(np.sqrt(np.mean(errors**2)))

        return int(compared.sum()), rmse_of(validation.pred), rmse_of(alone)


def level_gain(predictor: Predictor, progress: Progress = None) -> LevelGain:
    """Validates the predictor, and kriging level by level. No model is fitted anew for a fold."""
    samples = predictor.samples
    stations = Stations(samples.sites)
    levels = level_numbers(samples)
    at_scored_level = np.isin(levels, evenly_among(np.unique(levels), _MOST_LEVELS))
    at_scored_station = shuffled(stations.station, seed=0) < _MOST_STATIONS
    scored_rows = np.flatnonzero(at_scored_level & at_scored_station)

    station_folds = assign_folds(samples, "sites", min(FOLDS, len(stations)), seed=0)
    gap_folds = assign_folds(samples, "gaps", min(FOLDS, len(samples)), seed=0)
    by_stations = _validate(predictor, station_folds, scored_rows, step(progress, 0, 3))
    by_gaps = _validate(predictor, gap_folds, scored_rows, step(progress, 1, 3))

    # A row for each of the two schemes.
    alone = np.full((2, len(samples)), np.nan)
    scored_levels = np.unique(levels[scored_rows])
    for index, level in enumerate(scored_levels):
        level_progress = step(stage(progress, 2 / 3, 1), index, len(scored_levels))
        rows = np.flatnonzero(levels == level)
        schemes = [station_folds[rows], gap_folds[rows]]
        alone[:, rows] = _predict_within_level(predictor, rows, schemes, level_progress)
    return LevelGain(
        sites=by_stations,
        gaps=by_gaps,
        alone=(alone[0, scored_rows], alone[1, scored_rows]),
        gap=gap_length(stations),
    )


def _validate(
    predictor: Predictor, fold_numbers: np.ndarray, scored_rows: np.ndarray, progress: Progress
) -> Validation | None:
    """The predictor's validation over these folds, or None if a fold cannot be predicted."""
    largest_fold = np.bincount(fold_numbers).max()
    if len(fold_numbers) - largest_fold < _FEWEST_TRAINING_SAMPLES:
        return None
    try:
        return across_folds(predictor, fold_numbers, scored_rows, progress)
    except PepitaError:
        return None


def _predict_within_level(
    predictor: Predictor, rows: np.ndarray, schemes: list[np.ndarray], progress: Progress
) -> np.ndarray:
    """(schemes, rows): each row of one level, predicted from that level's other folds.

    A scheme is each row's fold number. The level is kriged as a map in the plane would be: with an
    exponential model of its own, on the same scale.
    """
    model = predictor.model
    samples = _in_plane(predictor.samples.take(rows), model)
    request = Request(
        local_variance=False,
        family="exponential",
        trend=model.trend,
        boxcox=model.transform,
        minimum=model.minimum,
        maximum=model.maximum,
    )
    predictions = np.full((len(schemes), len(rows)), np.nan)
    # A level with too few samples, or with equal ones, has no map of its own.
    with suppress(PepitaError):
        fitter = request.fitter(merged(samples, "average"))
        level_model = request.fit(fitter, progress).fit.model
        for scheme_index, fold_numbers in enumerate(schemes):
            for held_out in _predictable_folds(fold_numbers):
                training = merged(samples.take(np.flatnonzero(~held_out)), "average")
                locations = Locations(samples.xy[held_out], samples.covariates[held_out])
                prediction = Predictor(training, level_model).predict_at(locations)
                predictions[scheme_index, held_out] = prediction.pred
    return predictions


def _predictable_folds(fold_numbers: np.ndarray) -> Iterator[np.ndarray]:
    """The mask of each fold that leaves enough samples to predict it from."""
    for number in np.unique(fold_numbers):
        held_out = fold_numbers == number
        if (~held_out).sum() >= _FEWEST_TRAINING_SAMPLES:
            yield held_out


def _in_plane(samples: Samples, model: Model) -> Samples:
    """The samples without their levels, and with the model's weightier covariates as a drift."""
    columns = []
    if model.effect is not None:
        weights = [scale.weight for scale in model.scales]
        columns = [index for index, weight in enumerate(weights) if weight > _NEGLIGIBLE_WEIGHT]
    columns.extend(samples.domain.in_mean)
    return replace(
        samples.without_covariates(),
        covariates=samples.covariates[:, columns],
        covariate_names=tuple(samples.covariate_names[index] for index in columns),
        levels=NO_LEVELS,
        axes=(),
        labels={},
        table=None,
    )
