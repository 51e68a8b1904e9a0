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
from ..messages import Caution, Message, PepitaError, first_few
from ..progress import Progress, chunks, stage, step
from ..samples.collocation import collocated, require_same_frame, same_place
from ..samples.profiles import level_numbers
from ..samples.samples import Samples
from ..samples.transformed import errors_on
from .folds import assign_folds, line_groups, site_groups
from .scores import Validation

BASELINE_NEIGHBOURS = 16
AT_RANDOM = ("loo", "kfold")
"""The schemes that leave a sample's neighbours on its line, or at its site, to predict it."""
QUICK_SAMPLES = 2000


def quick_leave_one_out(predictor: Predictor, progress: Progress = None) -> Validation:
    """For ranking models: no baselines, and of many samples a seeded 2,000, each predicted from
    all the others."""
    count = len(predictor.samples)
    rows = np.sort(np.random.default_rng(0).choice(count, min(count, QUICK_SAMPLES), replace=False))
    prediction = predictor.leave_one_out(rows, progress)
    validation = Validation(predictor.samples.take(rows), prediction, rows + 1)
    return _checked(validation, predictor, *flattery(predictor.samples))


def quick_between_lines(predictor: Predictor, progress: Progress = None) -> Validation:
    """A fifth of the lines, or of many samples a seeded 2,000 on them, predicted from the rest."""
    return _one_fold_of_five(predictor, "lines", line_groups(predictor.samples), progress)


def quick_between_sites(predictor: Predictor, progress: Progress = None) -> Validation:
    """A fifth of the sites, or of many samples a seeded 2,000 at them, predicted from the rest."""
    return _one_fold_of_five(predictor, "sites", site_groups(predictor.samples), progress)


def _one_fold_of_five(
    predictor: Predictor, scheme: str, groups: np.ndarray, progress: Progress
) -> Validation:
    fold = assign_folds(predictor.samples, scheme, min(5, int(groups.max()) + 1), 0)
    rows = np.sort(np.random.default_rng(0).permutation(np.flatnonzero(fold == 0))[:QUICK_SAMPLES])
    return _checked(across_folds(predictor, fold, rows, progress), predictor)


def cross_validation(
    predictor: Predictor,
    scheme: str = "loo",
    folds: int = 10,
    seed: int = 0,
    progress: Progress = None,
) -> Validation:
    """The model stays as it is; only the samples that predict change."""
    samples = predictor.samples
    fold, rows = assign_folds(samples, scheme, folds, seed), np.arange(len(samples))
    if scheme == "loo":
        # These folds have a closed form, and need no loop.
        prediction = predictor.leave_one_out(progress=progress)
        validation = Validation(samples, prediction, fold + 1, *_baselines(samples, samples, rows))
    else:
        validation = across_folds(predictor, fold, rows, progress)
    return _checked(validation, predictor, *(flattery(samples) if scheme in AT_RANDOM else ()))


def across_folds(
    predictor: Predictor, fold: np.ndarray, scored: np.ndarray, progress: Progress = None
) -> Validation:
    """The one loop over folds: each of the scored rows is predicted from the other folds."""
    samples, numbers = predictor.samples, np.unique(fold[scored])
    positions = [np.flatnonzero(fold[scored] == number) for number in numbers]
    parts = []
    inverse_distance, local_mean = np.empty((2, len(scored)))
    for index, (number, where) in enumerate(zip(numbers, positions)):
        done = step(progress, index, len(numbers))
        rest = predictor.on(np.flatnonzero(fold != number), stage(done, 0, 0.4))
        held = samples.take(scored[where])
        parts.append(_predict(rest, held, stage(done, 0.4, 1)))
        inverse_distance[where], local_mean[where] = _baselines(rest.samples, held)
    prediction = joined_predictions(parts, positions)
    tested = samples if len(scored) == len(samples) else samples.take(scored)
    return Validation(tested, prediction, fold[scored] + 1, inverse_distance, local_mean)


def predictive_validation(
    predictor: Predictor, test: Samples, progress: Progress = None
) -> Validation:
    require_same_frame(predictor.samples, test)
    test = replace(test, axes=predictor.samples.axes)
    prediction, fold = _predict(predictor, test, progress), np.zeros(len(test), int)
    baselines = _baselines(predictor.samples, test)
    notes, samples = list[Message](), predictor.samples
    on = coincident(samples, test.sites, same_place(samples))[0]
    if len(on):
        # Without a nugget their variance is rounding, and a z-score would be anything.
        variance, whole = (
            prediction.spread.copy(),
            prediction.transform.forward(samples.values).var(),
        )
        variance[on] *= variance[on] > 1e-6 * whole
        prediction = replace(prediction, spread=variance)
        notes.append(
            Caution(
                "Test samples at the place of a sample that predicts them: {count} (features "
                "{ids}). They do not test the map between the samples, and without a nugget they "
                "get no z-score.",
                count=len(on),
                ids=first_few(test.ids[on].tolist()),
            )
        )
    if known := len({row for own in predictor.others for row in collocated(test, own)[0]}):
        notes.append(
            Caution(
                "Test samples where the second variable is known: {count}. Expect their errors "
                "only at such places, and not all over the map.",
                count=known,
            )
        )
    return _checked(Validation(test, prediction, fold, *baselines), predictor, *notes)


def flattery(samples: Samples) -> list[Message]:
    note = Caution(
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
    return [note] if samples.like_passes else []


def _predict(predictor: Predictor, at: Samples, progress: Progress) -> Prediction:
    """Of the measurements themselves, so with any error that they are known to have."""
    made = predictor.predict_at(at.locations, MEASUREMENT, progress=progress)
    errors = errors_on(at, predictor.transform)
    return made if errors is None else replace(made, spread=made.spread + errors)


def _baselines(
    known: Samples, wanted: Samples, own_rows: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Inverse distance squared and the plain mean, over the 16 nearest samples at that level.

    `own_rows` are the rows of `known` that are the wanted samples themselves.
    """
    tree, places, level_apart = known.path_tree, wanted.sites.places(None), math.inf
    if known.levels:
        # Each level gets a plane of its own, farther from the next than any path is long.
        level_apart = 1e7 * known.diameter
        tree = cKDTree(np.column_stack([tree.data, level_apart * level_numbers(known)]))
        places = np.column_stack([places, level_apart * level_numbers(known, wanted.levels)])
    result = np.empty((2, len(places)))
    count = min(BASELINE_NEIGHBOURS + (own_rows is not None), len(known))
    for part in chunks(len(places), 50_000):
        distances, rows = tree.query(places[part], list(range(1, count + 1)))
        used = np.ones(rows.shape, bool) if own_rows is None else rows != own_rows[part, None]
        same_level = used & (distances < level_apart / 2)
        used = np.where(same_level.any(axis=1, keepdims=True), same_level, used)
        weights = used / np.maximum(distances / known.diameter, 1e-12) ** 2
        for row, weight in enumerate((weights, used)):
            result[row, part] = (weight * known.values[rows]).sum(axis=1) / weight.sum(axis=1)
    return result[0], result[1]


def _checked(validation: Validation, predictor: Predictor, *more: Message) -> Validation:
    if not validation.predicted.any():
        raise PepitaError(
            "No sample could be predicted from the others. Widen the radius, or lower the minimum "
            "number of neighbours."
        )
    made = validation.prediction
    notes = (*predictor.notes, *shortfall_notes(made.unreached, made.simplified), *more)
    return replace(validation, notes=notes)
