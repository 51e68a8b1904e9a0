"""Cross-validation by any scheme of folds, and validation on test samples."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from ..kriging.kriger import MEASUREMENT
from ..kriging.prediction import Prediction, joined_predictions, shortfall_notes
from ..kriging.predictor import Predictor
from ..kriging.variables import coincident
from ..messages import Caution, Detail, Message, PepitaError, first_few
from ..progress import Progress, chunks, stage, step
from ..samples.collocation import collocated, require_same_frame, same_place
from ..samples.lots import lowest
from ..samples.profiles import level_numbers
from ..samples.samples import Samples
from ..samples.transformed import errors_on
from .folds import assign_folds, line_groups, site_groups
from .scores import Validation

# The samples that inverse distance and the local mean use. With many more, the mean is not local.
BASELINE_NEIGHBOURS = 16
AT_RANDOM = ("loo", "kfold")
"""The schemes that leave a sample's neighbours on its line, or at its site, to predict it."""
QUICK_SAMPLES = 2000
"""The most samples that a quick validation predicts. More give steadier scores, more slowly."""


def quick_leave_one_out(predictor: Predictor, progress: Progress = None) -> Validation:
    """Leave-one-out for ranking models, with no baselines.

    Of many samples only a seeded 2,000 are predicted, each from all the others.
    """
    rows = lowest(predictor.samples.lots, QUICK_SAMPLES)
    prediction = predictor.leave_one_out(rows, progress)
    validation = Validation(predictor.samples.take(rows), prediction, fold=rows + 1)
    return _finished(validation, predictor, optimism_notes(predictor.samples))


def quick_between_lines(predictor: Predictor, progress: Progress = None) -> Validation:
    """A fifth of the lines, or of many samples a seeded 2,000 on them, predicted from the rest."""
    return _one_fold_of_five(predictor, "lines", line_groups(predictor.samples), progress)


def quick_between_sites(predictor: Predictor, progress: Progress = None) -> Validation:
    """A fifth of the sites, or of many samples a seeded 2,000 at them, predicted from the rest."""
    return _one_fold_of_five(predictor, "sites", site_groups(predictor.samples), progress)


def _one_fold_of_five(
    predictor: Predictor, scheme: str, groups: np.ndarray, progress: Progress
) -> Validation:
    """Predicts the first of five folds, or of as many as there are groups."""
    group_count = int(groups.max()) + 1
    fold = assign_folds(predictor.samples, scheme, folds=min(5, group_count), seed=0)
    shuffled_rows = np.random.default_rng(0).permutation(np.flatnonzero(fold == 0))
    scored = np.sort(shuffled_rows[:QUICK_SAMPLES])
    return _finished(across_folds(predictor, fold, scored, progress), predictor, notes=[])


def cross_validation(
    predictor: Predictor,
    scheme: str = "loo",
    folds: int = 10,
    seed: int = 0,
    progress: Progress = None,
) -> Validation:
    """Predicts every sample from those in the other folds. The model is not refitted."""
    samples = predictor.samples
    fold = assign_folds(samples, scheme, folds, seed)
    rows = np.arange(len(samples))
    if scheme == "loo":
        # These folds have a closed form, and need no loop.
        prediction = predictor.leave_one_out(progress=progress)
        inverse_distance, local_mean = _baselines(samples, samples, target_rows=rows)
        validation = Validation(samples, prediction, fold + 1, inverse_distance, local_mean)
    else:
        validation = across_folds(predictor, fold, rows, progress)
    notes = optimism_notes(samples) if scheme in AT_RANDOM else []
    return _finished(validation, predictor, notes)


def across_folds(
    predictor: Predictor, fold: np.ndarray, scored: np.ndarray, progress: Progress = None
) -> Validation:
    """The one loop over folds: each of the scored rows is predicted from the other folds."""
    samples = predictor.samples
    fold_numbers = np.unique(fold[scored])
    positions_by_fold = [np.flatnonzero(fold[scored] == number) for number in fold_numbers]
    predictions = []
    inverse_distance = np.empty(len(scored))
    local_mean = np.empty(len(scored))
    for index, (number, positions) in enumerate(zip(fold_numbers, positions_by_fold)):
        fold_progress = step(progress, index, len(fold_numbers))
        trained = predictor.on(np.flatnonzero(fold != number), stage(fold_progress, 0, 0.4))
        held_out = samples.take(scored[positions])
        predictions.append(_predict_measurements(trained, held_out, stage(fold_progress, 0.4, 1)))
        inverse_distance[positions], local_mean[positions] = _baselines(trained.samples, held_out)
    prediction = joined_predictions(predictions, positions_by_fold)
    tested = samples if len(scored) == len(samples) else samples.take(scored)
    return Validation(tested, prediction, fold[scored] + 1, inverse_distance, local_mean)


def predictive_validation(
    predictor: Predictor, test: Samples, progress: Progress = None
) -> Validation:
    """Predicts separate test samples from all of the predictor's own."""
    samples = predictor.samples
    require_same_frame(samples, test)
    test = replace(test, axes=samples.axes)
    prediction = _predict_measurements(predictor, test, progress)
    inverse_distance, local_mean = _baselines(samples, test)
    notes: list[Message] = []

    on_a_sample, _ = coincident(samples, test.sites, same_place(samples))
    if len(on_a_sample):
        prediction = _without_rounding_variance(prediction, on_a_sample, samples)
        notes.append(
            Caution(
                "Test samples at the place of a sample that predicts them: {count} (features "
                "{ids}). They do not test the map between the samples, and without a nugget they "
                "get no z-score.",
                count=len(on_a_sample),
                ids=first_few(test.ids[on_a_sample].tolist()),
            )
        )

    with_secondary: set[int] = set()
    for secondary in predictor.others:
        test_rows, _ = collocated(test, secondary)
        with_secondary.update(test_rows)
    if with_secondary:
        notes.append(
            Caution(
                "Test samples where the second variable is known: {count}. Expect their errors "
                "only at such places, and not all over the map.",
                count=len(with_secondary),
            )
        )
    no_fold = np.zeros(len(test), int)
    validation = Validation(test, prediction, no_fold, inverse_distance, local_mean)
    return _finished(validation, predictor, notes)


def _without_rounding_variance(
    prediction: Prediction, rows: np.ndarray, samples: Samples
) -> Prediction:
    """The prediction with a variance of zero in those of the rows where it is only rounding.

    That is so on a sample if there is no nugget, and a z-score would then be anything.
    """
    variance = prediction.spread.copy()
    sample_variance = prediction.transform.forward(samples.values).var()
    variance[rows] *= variance[rows] > 1e-6 * sample_variance
    return replace(prediction, spread=variance)


def optimism_notes(samples: Samples) -> list[Message]:
    """A note if holding out single samples makes the map look better than it is."""
    along_lines = Caution(
        "The samples lie along lines, so this validation flatters the map: each sample is "
        "predicted from its neighbours on the same line. For the error between the lines, run "
        "Validate with whole lines held out."
    )
    at_sites = Message(
        "Each sample is predicted with the help of its own site's other samples, as a gap would "
        "be. For the error of the map at a new place, hold out whole sites."
    )
    if samples.levels:
        return [at_sites]
    return [along_lines] if samples.looks_like_passes else []


def _predict_measurements(predictor: Predictor, targets: Samples, progress: Progress) -> Prediction:
    """Predicts the measurements themselves, so the variance has any known error of theirs."""
    prediction = predictor.predict_at(targets.locations, MEASUREMENT, progress=progress)
    errors = errors_on(targets, predictor.transform)
    return prediction if errors is None else replace(prediction, spread=prediction.spread + errors)


def _baselines(
    known: Samples, targets: Samples, target_rows: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Inverse distance squared and the plain mean, over the 16 nearest samples at that level.

    If the targets are among the known samples, `target_rows` says where, so that none predicts
    itself.
    """
    tree = known.path_tree
    places = targets.sites.places(None)
    level_separation = math.inf
    if known.levels:
        # Each level gets a plane of its own, farther from the next than any path is long.
        level_separation = 1e7 * known.diameter
        tree = cKDTree(np.column_stack([tree.data, level_separation * level_numbers(known)]))
        places = np.column_stack([places, level_separation * level_numbers(known, targets.levels)])

    wanted_count = BASELINE_NEIGHBOURS if target_rows is None else BASELINE_NEIGHBOURS + 1
    nth_nearest = list(range(1, min(wanted_count, len(known)) + 1))
    inverse_distance = np.empty(len(places))
    local_mean = np.empty(len(places))
    for batch in chunks(len(places), 50_000):
        distances, rows = tree.query(places[batch], nth_nearest)
        if target_rows is None:
            allowed = np.ones(rows.shape, bool)
        else:
            allowed = rows != target_rows[batch, None]
        # Other levels count only for a target that has no neighbour on its own.
        on_same_level = allowed & (distances < level_separation / 2)
        used = np.where(on_same_level.any(axis=1, keepdims=True), on_same_level, allowed)
        weights = used / np.maximum(distances / known.diameter, 1e-12) ** 2
        values = known.values[rows]
        inverse_distance[batch] = (weights * values).sum(axis=1) / weights.sum(axis=1)
        local_mean[batch] = (used * values).sum(axis=1) / used.sum(axis=1)
    return inverse_distance, local_mean


def _finished(validation: Validation, predictor: Predictor, notes: list[Message]) -> Validation:
    """Adds the predictor's notes and these. A validation that predicted nothing is refused."""
    if not validation.predicted.any():
        raise PepitaError(
            "No sample could be predicted from the others. Widen the radius, or lower the minimum "
            "number of neighbours."
        )
    prediction = validation.prediction
    shortfalls = shortfall_notes(prediction.unreached, prediction.simplified)
    if validation.samples.censored:
        censored = Detail(
            "A censored result has no error if its prediction is beyond its limit too. Otherwise "
            "its error is the distance to that limit."
        )
        notes = [*notes, censored]
    return replace(validation, notes=(*predictor.notes, *shortfalls, *notes))
