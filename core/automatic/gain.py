"""How much the covariates lower the cross-validated error, and which of them do."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..fitting.fitter import TOO_FEW_TO_FIT, Fitter
from ..fitting.specification import PassSpecification, Specification, StructureSpecification
from ..geometry.sites import STATION, numbered
from ..kriging.kriger import MEASUREMENT
from ..kriging.predictor import Predictor
from ..kriging.solvers.search import ALL_UP_TO
from ..linalg.ordering import compact_order
from ..messages import Caution, Message, PepitaError
from ..model.matching import as_modelled, matched, with_axes
from ..model.model import Model
from ..model.random_function import RandomFunction
from ..model.variable_bounds import with_bounds
from ..progress import Progress, advance, stage, step
from ..samples.locations import Locations
from ..samples.profiles import level_numbers
from ..samples.samples import Samples
from ..validation.folds import assign_folds, evenly_among
from .by_terms import fit_samples, weighted_by_terms
from .covariates import weighted, with_and_without
from .members import member
from .passes import along_lines
from .posterior import Hypothesis
from .request import Request

_FOLDS = 10
# So many held-out samples tell the gain to a few points. Runs of them lie on few tiles.
_ENOUGH, _RUN = 400, 25
# Of profiles and series, so many levels are scored: each may need tiles of its own.
_MOST_LEVELS = 6
# A fit to all the samples has seen the held-out ones, which flatters it unless they are many.
_REFITTED_UP_TO, _REWEIGHED_UP_TO = 70, 500
# Predictions with each covariate shuffled.
_SHUFFLED = 200
SLIGHT, _SUSPECT = 0.5, 99.0
"""In percent: a gain that is as good as none, and one that is too good to be true."""


@dataclass(frozen=True)
class Gain:
    percent: float
    """By which the covariates lower the cross-validated RMSE. It is negative if they raise it, and
    NaN if the samples are too few to tell."""
    stderr: float
    importance: dict[str, float]
    """Each covariate's part of any gain, in the same points, the largest first."""

    @property
    def clear(self) -> bool:
        return self.percent > 2 * self.stderr

    @property
    def notes(self) -> tuple[Message, ...]:
        percent, error = round(abs(self.percent), 1), round(self.stderr, 1)
        if math.isnan(self.percent):
            return (Message("The samples are too few to tell whether the covariates help."),)
        if self.percent < -max(self.stderr, 1):
            worse = Caution(
                "The covariates do not help: they raise the cross-validated error by {percent}%. "
                "Make the map without them.",
                percent=percent,
            )
            return (worse,)
        if self.percent < SLIGHT:
            return (Message("The covariates do not help: the map is as good without them."),)
        if not self.clear:
            doubt = Message(
                "It is not clear that the covariates help. They lower the cross-validated error "
                "by {percent}%, but its standard error is {error}, so that may be chance.",
                percent=percent,
                error=error,
            )
            return (doubt,)
        leading = [name for name, own in self.importance.items() if own >= self.percent / 10][:3]
        helps = Message(
            "The covariates lower the cross-validated error by {percent}% (standard error "
            "{error}). Most of that comes from: {names}.",
            percent=percent,
            error=error,
            names=leading or list(self.importance)[:3],
        )
        suspect = Caution(
            "The covariates explain the values almost exactly. Check that none of them is a map "
            "made from these same samples."
        )
        return helps, *[suspect] * (self.percent > _SUSPECT)


def assess_covariates(samples: Samples, model: Model, progress: Progress = None) -> Gain:
    """How much the covariates lower the error in ten-fold cross-validation, and which of them do.

    The rival is a model fitted without any. What few samples could bend is fitted anew in each
    fold, so the figure does not flatter. Samples along lines are held out by whole lines, and
    profiles and series by whole sites.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples`, with covariates.
    model : Model
        Fitted with those covariates, in any way.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Gain
        With the `percent`, its `stderr`, and the `importance`: each covariate's part of the gain,
        by how much the error grows when it is shuffled.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import assess_covariates, fit_model, prepare_samples
    >>> x, y, height, other, noise = np.random.default_rng(0).uniform(0, 100, (5, 80))
    >>> samples = prepare_samples(x, y, height + noise / 2, covariates=np.c_[other, height],
    ...                           covariate_names=["other", "height"])
    >>> gain = assess_covariates(samples, fit_model(samples).model)
    >>> gain.percent > 40, next(iter(gain.importance))
    (True, 'height')
    """
    if not samples.covariate_names:
        raise PepitaError("The samples have no covariates.")
    model = matched(model, samples).primary()
    sources = (*samples.covariate_names[: samples.quantities.shape[1]], *samples.class_sources)
    nothing = dict.fromkeys(sources, 0.0)
    if len(model.scales) == len(sources) and not model.uses_covariates:
        return Gain(0.0, 0.0, nothing)
    errors = []
    if len(samples.stations) > TOO_FEW_TO_FIT + 3 * (model.trend != "constant"):
        kind = _TermsTrial if model.further_terms else _PlaneTrial
        trial = kind(samples, model, np.array(sources), stage(progress, 0, 0.3))
        folds = list(_site_folds(samples) if samples.levels else _folds(samples))
        for index, (known, held) in enumerate(folds):
            done = step(stage(progress, 0.3, 1), index, len(folds))
            # A fold may take the only sample of a class with it.
            with suppress(PepitaError):
                errors.append(_by_site(trial.squares(known, held, done), samples, held))
    squares = np.hstack([np.empty((2 + len(nothing), 0)), *errors])
    squares = squares[:, np.isfinite(squares).all(axis=0)]
    if squares.shape[1] < TOO_FEW_TO_FIT or not squares[0].any():
        return Gain(math.nan, math.nan, nothing)
    (without, own), rises = squares[:2], np.maximum((squares[2:] - squares[1]).mean(axis=1), 0)
    ratio = math.sqrt(own.mean() / without.mean())
    # By the delta method, on each sample's two squared errors.
    spread = (own / max(own.mean(), 1e-300) - without / without.mean()).std() / math.sqrt(len(own))
    parts = 100 * max(1 - ratio, 0) * rises / (rises.sum() or 1)
    ranked = sorted(zip(nothing, parts.tolist()), key=lambda pair: -pair[1])
    return Gain(100 * (1 - ratio), float(50 * ratio * spread), dict(ranked))


def _by_site(squares: np.ndarray, samples: Samples, held: np.ndarray) -> np.ndarray:
    """A station's rows share their covariates and their errors, so they count as one."""
    if not samples.levels:
        return squares
    station = numbered(samples.labels[STATION][held])
    return np.array([np.bincount(station, row) for row in squares]) / np.bincount(station)


class _Trial:
    def __init__(self, samples: Samples, model: Model, sources: np.ndarray) -> None:
        self._samples = with_axes(samples.on_lines if model.passes else samples, model)
        self._model, self._sources = model, sources
        self._bare = self._samples.without_covariates()

    def squares(self, known: np.ndarray, held: np.ndarray, progress: Progress) -> np.ndarray:
        """Each held sample's squared error: without the covariates, with them, and with each
        shuffled in turn."""
        samples, wanted = self._samples.take(known), self._samples.take(held)
        bounds = self._model.minimum, self._model.maximum
        model, without = (
            with_bounds(m, *bounds) for m in self._models(known, stage(progress, 0, 0))
        )
        rival = _kriging(self._bare.take(known), without, stage(progress, 0, 0.2))
        own = _kriging(samples, model, stage(progress, 0.2, 0.5))
        rng, times = np.random.default_rng(held[0]), -(-_SHUFFLED // len(self._samples))
        others = samples.covariates[rng.integers(len(samples), size=(times, len(held)))]
        marks = [self._sources == name for name in dict.fromkeys(self._sources)]
        tables = np.array([np.where(mark, others, wanted.covariates) for mark in marks])
        tables = np.vstack([wanted.covariates, tables.reshape(-1, len(self._sources))])
        places = Locations(wanted.xy, wanted.covariates[:, :0], wanted.levels)
        repeated = places[np.tile(np.arange(len(held)), len(tables) // len(held))]
        shuffled = replace(repeated, covariates=tables)
        made = own.predict_at(shuffled, MEASUREMENT, False, stage(progress, 0.5, 1)).pred
        plain = rival.predict_at(places, MEASUREMENT, False).pred
        squares = (np.r_[plain, made].reshape(-1, len(held)) - wanted.values) ** 2
        return np.vstack([squares[:2], squares[2:].reshape(len(marks), times, -1).mean(axis=1)])

    def _models(self, known: np.ndarray, progress: Progress) -> tuple[Model, Model]:
        """With and without. What few samples could have bent is fitted again, to these alone."""
        raise NotImplementedError

    def _unweighted(self, known: np.ndarray) -> Samples:
        idle = tuple(replace(scale, weight=0.0) for scale in self._model.scales)
        return self._samples.take(known).with_scales(idle)


class _TermsTrial(_Trial):
    """For a model in depth or time, or with further terms."""

    def __init__(
        self, samples: Samples, model: Model, sources: np.ndarray, progress: Progress
    ) -> None:
        super().__init__(samples, model, sources)
        terms = () if samples.levels else model.terms
        request = Request(trend=model.trend, boxcox=model.transform, terms=terms)
        self._rival = fit_samples(self._bare, request, progress).model

    def _models(self, known: np.ndarray, progress: Progress) -> tuple[Model, Model]:
        model = self._model
        if model.uses_covariates and len(self._samples.stations) <= _REWEIGHED_UP_TO:
            samples = with_axes(self._unweighted(known), self._rival)
            model = replace(model, scales=weighted_by_terms(samples, self._rival))
        return model, self._rival


class _PlaneTrial(_Trial):
    def __init__(
        self, samples: Samples, model: Model, sources: np.ndarray, progress: Progress
    ) -> None:
        super().__init__(samples, model, sources)
        self._rival = _without_covariates(self._bare, model, progress)

    def _models(self, known: np.ndarray, progress: Progress) -> tuple[Model, Model]:
        model, rival, count = self._model, self._rival.top(), len(self._samples)
        if model.uses_covariates and count <= _REWEIGHED_UP_TO:
            fitter = Fitter(self._unweighted(known), model.trend, quick=True)
            if count > _REFITTED_UP_TO:
                model = replace(model, scales=weighted(fitter, rival))
            else:
                like = Specification(
                    (StructureSpecification("exponential"),), None, model.trend, model.transform
                )
                plain, full, share = with_and_without(fitter, like, progress)
                both = member(share + 1e-9, full.top()), member(1 - share + 1e-9, plain.top())
                model = replace(full.top(), members=both)
                bare = Fitter(self._bare.take(known), model.trend, quick=True)
                rival = Hypothesis(bare, self._rival.spec).locate([self._rival], progress).top()
        return model, rival


def _kriging(samples: Samples, model: Model, progress: Progress) -> Predictor:
    function = replace(RandomFunction.of(model), probed=len(samples) <= ALL_UP_TO)
    return Predictor(as_modelled(samples, model), function, progress=progress)


def _without_covariates(bare: Samples, model: Model, progress: Progress) -> Hypothesis:
    """Rough or smooth, since the covariates must not be credited with a better family."""
    fitter, found = Fitter(bare, model.trend, quick=True), list[Hypothesis]()
    if model.passes and bare.lines is not None:
        fitter = along_lines(fitter, bare.lines)
    passes = PassSpecification(**vars(model.passes)) if model.passes else None
    terms = [StructureSpecification("exponential"), StructureSpecification("matern", kappa=1.5)]
    for index in range(2 if passes or bare.collinear else 3):
        advance(progress, index / 3)
        best = sorted(found, key=lambda own: -own.log_evidence)[:1]
        term = terms[index] if index < 2 else replace(best[0].spec.terms[0], ratio=None)
        spec = Specification((term,), None, model.trend, model.transform, passes)
        found.append(Hypothesis(fitter, spec).locate(best * (index == 2), stage(progress, 0, 0)))
    return max(found, key=lambda own: own.log_evidence)


def _folds(samples: Samples) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The rows that predict and those that are predicted, until enough have been."""
    try:
        fold = assign_folds(samples, "lines" if samples.like_passes else "kfold", _FOLDS, 0)
    except PepitaError:
        fold = assign_folds(samples, "kfold", _FOLDS, 0)
    for number in range(min(math.ceil(_FOLDS * _ENOUGH / len(samples)), _FOLDS)):
        held = np.flatnonzero(fold == number)
        if len(held) > _ENOUGH:
            starts = np.linspace(0, len(held) - _RUN, _ENOUGH // _RUN).astype(int)
            held = held[
                compact_order(samples.xy[held])[(starts[:, None] + np.arange(_RUN)).ravel()]
            ]
        yield np.flatnonzero(fold != number), held


def _site_folds(samples: Samples) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The same for whole sites, at a few levels from first to last."""
    fold, level = assign_folds(samples, "sites", _FOLDS, 0), level_numbers(samples)
    scored = np.isin(level, evenly_among(np.unique(level), _MOST_LEVELS))
    for number in range(min(math.ceil(_FOLDS * _ENOUGH / len(samples.stations)), _FOLDS)):
        if len(held := np.flatnonzero(scored & (fold == number))):
            yield np.flatnonzero(fold != number), held
