"""Kriging beside simpler interpolators, on the same samples: why krige at all?"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import interpolate

from ..kriging.solvers.search import ALL_UP_TO
from ..messages import Caution, Message
from ..progress import Progress, advance, chunks, stage
from ..refusals import VARIOGRAM, require_compatible
from ..samples.samples import Samples
from ..samples.trend import Trend
from .scores import ErrorStatistics, Validation

POWERS = np.arange(0.5, 6.1, 0.5)
# For coordinates in units of the samples' usual spacing. Zero passes through the samples.
SMOOTHINGS = (0.0, 0.1, 1.0, 10.0, 100.0)
_NEAREST, _SPLINE_WHOLE, _TUNING = 60, 160, 300
# In standard errors of the mean difference between two squared errors.
_BEYOND_NOISE = 2


@dataclass(frozen=True, eq=False)
class InterpolatorScore:
    kind: str
    """One of "kriging", "idw", "spline" and "trend"."""
    label: Message
    setting: float | None
    """The power, or the smoothing."""
    predicted: np.ndarray
    errors: ErrorStatistics
    tied: bool
    """Whether it is the best, or within the noise of the best."""


@dataclass(frozen=True, eq=False)
class InterpolatorComparison:
    entrants: tuple[InterpolatorScore, ...]
    """The lowest RMSE first."""
    notes: tuple[Message, ...] = ()


def compare_interpolators(
    samples: Samples,
    kriged: Sequence[Validation],
    *,
    labels: Sequence[Message | str] = (),
    trend: str = "constant",
    progress: Progress = None,
) -> InterpolatorComparison:
    """Ranks kriging beside inverse distance weighting, a thin-plate spline and the trend alone.

    The power and the smoothing are the best by leave-one-out.

    Parameters
    ----------
    samples : Samples
        From `prepare_samples` or `prepare_rates`.
    kriged : sequence of Validation
        From `validate`. The other methods predict the same samples from the same ones as the first
        of these did.
    labels : sequence of str
        A name for each of `kriged`.
    trend : {"constant", "linear", "quadratic"}
        The trend surface that competes.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Contest
        Its `entrants`, the lowest RMSE first, have `kind`, `setting`, `errors` and `tied`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import compare_interpolators, fit_model, prepare_samples, validate
    >>> x, y = np.random.default_rng(0).uniform(0, 100, (2, 80))
    >>> samples = prepare_samples(x, y, np.sin(x / 15) + np.cos(x * y) / 3)
    >>> model = fit_model(samples).model
    >>> contest = compare_interpolators(samples, [validate(samples, model)])
    >>> contest.entrants[-1].kind
    'trend'
    """
    require_compatible(VARIOGRAM, *samples.features)
    task, notes = _HeldOutSamples.like(samples, kriged[0]), list[Message]()
    tuning = _HeldOutSamples.of_rows(
        samples, np.random.default_rng(0).permutation(len(samples))[:2000]
    )
    power = float(POWERS[tuning.best(tuning.inverse_distance(POWERS))])
    names = labels or [Message("Kriging")] * len(kriged)
    rows = [
        ("kriging", Message("{text}", text=name), None, own.pred)
        for name, own in zip(names, kriged)
    ]
    found: list[tuple[str, Message, float | None, np.ndarray]] = [
        *rows,
        (
            "idw",
            Message("Inverse distance, power {power}", power=power),
            power,
            task.inverse_distance([power])[0],
        ),
        ("trend", _trend_label(samples, trend), None, task.trend(trend)),
    ]
    few = _HeldOutSamples.of_rows(samples, tuning.own[:_TUNING])
    tried = few.splines(SMOOTHINGS, stage(progress, 0, 0.6))
    smoothing = SMOOTHINGS[few.best(tried)]
    [spline] = task.splines([smoothing], stage(progress, 0.6, 1))
    if np.isfinite(spline).all():
        label = Message("Thin-plate spline, smoothing {value}", value=smoothing)
        found.append(("spline", label, smoothing, spline))
    else:
        notes.append(
            Caution(
                "The spline was left out. It needs scipy 1.7, and samples that are not on one line."
            )
        )
    entrants = _ranked(task.wanted.values, found)
    return InterpolatorComparison(entrants, (*notes, _verdict(entrants)))


def _trend_label(samples: Samples, trend: str) -> Message:
    plain = trend == "constant" and len(samples.covariate_names) == len(samples.scales)
    return Message("The mean alone") if plain else Message("The trend alone")


def _ranked(
    observed: np.ndarray, found: Sequence[tuple[str, Message, float | None, np.ndarray]]
) -> tuple[InterpolatorScore, ...]:
    shared = np.isfinite([row[3] for row in found]).all(axis=0)
    squares = np.array([(observed - row[3])[shared] ** 2 for row in found])
    excess, entrants = squares - squares[squares.mean(axis=1).argmin()], []
    for row, own in zip(found, excess):
        tied = own.mean() <= _BEYOND_NOISE * own.std() / math.sqrt(max(len(own) - 1, 1))
        entrants.append(
            InterpolatorScore(
                *row, ErrorStatistics.of(observed[shared], row[3][shared]), bool(tied)
            )
        )
    return tuple(sorted(entrants, key=lambda entrant: entrant.errors.rmse))


def _verdict(entrants: Sequence[InterpolatorScore]) -> Message:
    kriging = next(each for each in entrants if each.kind == "kriging")
    other = next(each for each in entrants if each.kind != "kriging")
    facts = Message(
        "The best kriging has an RMSE of {own}. The best of the others, '{name}', has {other}.",
        own=kriging.errors.rmse,
        name=other.label,
        other=other.errors.rmse,
    )
    if kriging.tied and other.tied:
        return Message(
            "{facts} The difference is within the noise, so kriging's advantage here is that it "
            "also says how uncertain its map is.",
            facts=facts,
        )
    if kriging.tied:
        return Message("{facts} Kriging is better by more than the noise.", facts=facts)
    return Caution(
        "{facts} Kriging is worse by more than the noise. Look for outliers or a trend, and try "
        "the automatic model.",
        facts=facts,
    )


@dataclass(frozen=True, eq=False)
class _HeldOutSamples:
    """Each wanted sample is predicted from the known ones that are not in its own fold."""

    known: Samples
    wanted: Samples
    own: np.ndarray
    """Each wanted sample's fold, or -1 for none."""
    folds: np.ndarray
    """Each known sample's."""

    @classmethod
    def of_rows(cls, samples: Samples, rows: np.ndarray) -> _HeldOutSamples:
        return cls(samples, samples.take(rows), rows, np.arange(len(samples)))

    @classmethod
    def like(cls, samples: Samples, validation: Validation) -> _HeldOutSamples:
        own = validation.fold - 1
        grouped = own.min() >= 0 and len(np.unique(own)) < len(own)
        return cls(samples, validation.samples, own, own if grouped else np.arange(len(samples)))

    def best(self, predictions: np.ndarray) -> int:
        squares = ((predictions - self.wanted.values) ** 2).mean(axis=1)
        return int(np.nan_to_num(squares, nan=np.inf).argmin())

    def neighbours(self, most: int) -> tuple[np.ndarray, np.ndarray]:
        """Distances and rows, for each wanted sample. Those that it lacks are infinitely far."""
        known, count = self.known, min(most, len(self.known))
        places = self.wanted.sites.places(None)
        if np.array_equal(self.folds, np.arange(len(known))):
            apart, rows = known.path_tree.query(
                places, list(range(1, min(count + 1, len(known)) + 1))
            )
            return np.where(rows == self.own[:, None], np.inf, apart), rows
        apart, rows = np.empty((len(self.own), count)), np.empty((len(self.own), count), int)
        for fold in np.unique(self.own):
            rest, held = np.flatnonzero(self.folds != fold), self.own == fold
            apart[held], near = known.take(rest).path_tree.query(
                places[held], list(range(1, count + 1))
            )
            rows[held] = rest[np.minimum(near, len(rest) - 1)]
        return apart, rows

    def inverse_distance(self, powers: Sequence[float] | np.ndarray) -> np.ndarray:
        """From all the samples, or from the nearest where they are many."""
        apart, rows = self.neighbours(ALL_UP_TO if len(self.known) <= ALL_UP_TO else _NEAREST)
        result = np.empty((len(powers), len(rows)))
        for part in chunks(len(rows), 2000):
            own = np.maximum(apart[part], 1e-12 * self.known.diameter)
            for index, power in enumerate(powers):
                weights = (own.min(axis=1, keepdims=True) / own) ** power
                result[index, part] = (weights * self.known.values[rows[part]]).sum(
                    axis=1
                ) / weights.sum(axis=1)
        return result

    def splines(self, smoothings: Sequence[float], progress: Progress) -> np.ndarray:
        known, result = self.known, np.full((len(smoothings), len(self.own)), np.nan)
        if known.collinear or not hasattr(interpolate, "RBFInterpolator"):
            return result
        apart, rows = self.neighbours(_SPLINE_WHOLE if len(known) <= _SPLINE_WHOLE else _NEAREST)
        for index, place in enumerate(self.wanted.xy):
            advance(progress, index / len(self.own))
            near = rows[index, np.isfinite(apart[index])]
            xy = (known.xy[near] - place) / known.spacing
            for own, smoothing in zip(result, smoothings):
                # Samples at one place, or too few, give no spline.
                with suppress(np.linalg.LinAlgError, ValueError):
                    spline = interpolate.RBFInterpolator(
                        xy, known.values[near], smoothing=smoothing
                    )
                    own[index] = spline([[0, 0]])[0]
        return result

    def trend(self, kind: str) -> np.ndarray:
        """By least squares, with each fold's own rows taken out of the sums."""
        trend, values = Trend(self.known, kind), self.known.values - self.known.values.mean()
        columns, wanted = trend.at_samples, trend.columns(self.wanted.xy, self.wanted.drift)
        whole, result = columns.T @ np.c_[columns, values], np.empty(len(self.own))
        order = np.argsort(self.folds, kind="stable")
        ranked = self.folds[order]
        for fold in np.unique(self.own):
            out = order[slice(*np.searchsorted(ranked, [fold, fold + 1]))]
            sums = whole - columns[out].T @ np.c_[columns[out], values[out]]
            result[self.own == fold] = (
                wanted[self.own == fold] @ np.linalg.lstsq(sums[:, :-1], sums[:, -1], rcond=None)[0]
            )
        return result + self.known.values.mean()
