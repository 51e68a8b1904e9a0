"""The automatic model in depth or time. docs/methods.md has its terms and its priors."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..automatic.request import DRIFTS, FAMILY_CHOICES, Request, with_floor
from ..automatic.scales import (
    best_scale,
    never_transformed,
    resolve_transform,
    scales_to_try,
    small_value,
)
from ..checks import check_bounds, check_option
from ..fitting.any_terms import Posterior
from ..fitting.fitter import TOO_FEW_TO_FIT
from ..geometry.sites import STATION
from ..geometry.stations import Stations
from ..kriging.prediction import Prediction
from ..kriging.solvers.dense import DenseSolver
from ..kriging.variables import observations_of
from ..messages import Caution, Message, PepitaError
from ..model.along import DEPTH, Along, AlongTerm, require_sills
from ..model.families import FAMILIES
from ..model.model import Model
from ..model.random_function import covariance_of
from ..model.structure import Structure
from ..progress import Progress, stage, step
from ..samples.samples import Samples
from ..samples.transformed import anchored, residuals_of, values_on
from ..transforms.transform import AUTOMATIC, PLAIN, Transform
from ..validation.scores import crps
from .blocks import likelihood_blocks, spread_rows
from .predictor import Axis
from .rows import Rows

# Soil changes fastest near the surface. This share of a usual profile is 10 cm in 160.
_OFFSET = 1 / 16
_BLOCKS_FOR_THE_SCALE, _EXACT_UP_TO = 4, 1500
_FEW_PLACES = 15


def fit_along(rows: Rows, request: Request, progress: Progress = None) -> Model:
    """The model's `notes` say what was chosen."""
    check_option(request.family, FAMILY_CHOICES)
    check_option(request.drift, DRIFTS)
    check_bounds(request.minimum, request.maximum)
    rows.samples.require_variation()
    along, names = _axis_of(rows), rows.samples.covariate_names
    samples = Axis(along, rows, names).samples
    if len(samples) < TOO_FEW_TO_FIT:
        raise PepitaError(
            "A model in depth or time needs at least {least} samples, and there are {count}.",
            least=TOO_FEW_TO_FIT,
            count=len(samples),
        )
    blocks = likelihood_blocks(samples.sites)
    rough, notes = _on_its_scale(samples, along, request, blocks, stage(progress, 0, 0.6))
    if request.drift == request.family == "auto" and rows.samples.quantities.size:
        idle = rough.idle_covariates(names[: rows.samples.quantities.shape[1]])
        names = tuple(name for name in names if name not in idle)
    samples = Axis(along, rows, names).samples
    blocks = blocks if len(samples) > _EXACT_UP_TO else [np.arange(len(samples))]
    fit = _Fit(samples, along, request, rough.transform, blocks, rough, stage(progress, 0.6, 1))
    model = replace(fit.model, covariates=names, minimum=request.minimum, maximum=request.maximum)
    model, floor = with_floor(model, samples)
    return replace(model, notes=(*notes, *floor, *_advice(rows)))


def _axis_of(rows: Rows) -> Along:
    """Depths above the surface are elevations, or the like, and stay as they are."""
    sampled = rows.sampled
    from_surface = sampled.of == DEPTH and sampled.top.min() >= 0
    deepest = np.zeros(len(rows.places))
    np.maximum.at(deepest, rows.samples.labels[STATION], sampled.bottom)
    offset = float(f"{_OFFSET * np.median(deepest[deepest > 0]):.1g}") if from_surface else None
    return Along(sampled.of, (), offset, sampled.of == DEPTH, sampled.unit)


def _on_its_scale(
    samples: Samples, along: Along, request: Request, blocks: list[np.ndarray], progress: Progress
) -> tuple[_Fit, list[Message]]:
    some = blocks[:_BLOCKS_FOR_THE_SCALE]
    if request.transform != AUTOMATIC:
        transform, notes = resolve_transform(samples, request.trend, request.transform)
        return _Fit(samples, along, request, transform, some, None, progress), notes
    reason, fits, last = never_transformed(samples, len(samples)), dict[Transform, _Fit](), None
    for at, transform in enumerate(scales := [PLAIN] if reason else _scales(samples)):
        done = step(progress, at, len(scales))
        last = fits[transform] = _Fit(samples, along, request, transform, some, last, done)
    evidence = {transform: fit.log_evidence(blocks) for transform, fit in fits.items()}
    best, notes = best_scale(samples, evidence, lambda transform: fits[transform].left_out(blocks))
    return fits[best], [reason] if reason else notes


def _scales(samples: Samples) -> list[Transform]:
    """A long series always has a few readings near zero, which would spoil a plain log. So the
    log with a shift is tried even where none is zero."""
    *lighter, log = scales_to_try(samples)
    return list(dict.fromkeys([*lighter, Transform.read(0.0, small_value(samples.values)), log]))


class _Fit:
    """On one scale. It starts from where the fit `before` ended."""

    def __init__(
        self,
        samples: Samples,
        along: Along,
        request: Request,
        transform: Transform,
        blocks: list[np.ndarray],
        before: _Fit | None,
        progress: Progress,
    ) -> None:
        self.transform, self._samples = transform, samples
        self._anchored = own = anchored(samples, transform)
        self._known = observations_of(samples, request.trend, own)
        start = _prior(samples, along, request, transform)
        self._start = covariance_of(start)
        self._posterior = posterior = self._posterior_on(blocks)
        posterior.scores = before._posterior.scores if before else posterior.scores
        nugget, *terms = posterior.climb(progress).covariance.terms
        found = list(map(AlongTerm.of, terms))
        flat, others = found[: len(start.structures)], found[len(start.structures) :]
        self.model = replace(
            start,
            nugget=nugget.sill.item(),
            structures=tuple(replace(t.space, psill=t.psill) for t in flat if t.space),
            along=replace(along, terms=others),
        )

    def _posterior_on(self, blocks: list[np.ndarray]) -> Posterior:
        """A station's own level shows in every block that has it, and must count only once."""
        stations = np.concatenate([np.unique(self._samples.labels[STATION][own]) for own in blocks])
        return Posterior(self._known, self._start, blocks, len(np.unique(stations)) / len(stations))

    def log_evidence(self, blocks: list[np.ndarray]) -> float:
        posterior, used = self._posterior_on(blocks), np.concatenate(blocks)
        # The trend's coefficients are integrated out, each in the scale's own unit.
        spent = self._known.columns.shape[1] * len(blocks) / len(used)
        jacobian = (1 - spent) * self._anchored.log_jacobian(self._samples.values[used])
        return posterior.weight * jacobian - posterior.deviance_at(self._posterior.scores) / 2

    def left_out(self, blocks: list[np.ndarray]) -> float:
        """The mean CRPS of each sample from the others in its block, in the data's units."""
        level, scores = values_on(self._samples, self._anchored).mean(), []
        for rows in blocks:
            solver = DenseSolver(self._known[rows], self._posterior.covariance)
            made = solver.leave_out(np.arange(len(rows)))
            own = Prediction(made.estimate + level, made.variance, self._anchored, floor=0.0)
            scores.append(crps(own, self._samples.values[rows]))
        return float(np.nanmean(np.concatenate(scores)))

    def idle_covariates(self, names: tuple[str, ...]) -> list[str]:
        """The weakest goes, until each coefficient is at least twice its standard error."""
        known, every = self._known[spread_rows(self._samples.sites)], self._samples.covariate_names
        weights, errors = DenseSolver(known, self._posterior.covariance).trend_estimator()
        found, start = weights @ known.values, len(errors) - len(every)
        left = {name: start + every.index(name) for name in names}
        while left:
            squares = {n: found[at] ** 2 / max(errors[at, at], 1e-300) for n, at in left.items()}
            if squares[weakest := min(squares, key=squares.__getitem__)] >= 4:
                break
            at = left.pop(weakest)
            pull = errors[:, at] / max(errors[at, at], 1e-300)
            found, errors = found - pull * found[at], errors - np.outer(pull, errors[at])
        return [name for name in names if name not in left]


def _prior(samples: Samples, along: Along, request: Request, transform: Transform) -> Model:
    """The medians of the priors."""
    variance = float(np.mean(residuals_of(samples, request.trend, transform) ** 2))
    if not variance > 1e-24 * values_on(samples, anchored(samples, transform)).var():
        raise PepitaError("The mean explains every sample, so there is no variation left to model.")
    span = float(np.ptp(samples.further))
    whole = Structure("exponential", 1, span)
    brief = replace(whole, range=span / math.sqrt(max(Stations(samples.sites).length / 8, 1)))
    space = _across(request.family, samples.diameter / 3)
    terms = (
        AlongTerm(variance / 5, along=whole),
        *(AlongTerm(variance / 5, own, brief) for own in space),
        AlongTerm(variance / 5, along=brief, same_site=True),
        AlongTerm(variance / 10, same_site=True),
    )
    return Model(
        variance / 10,
        tuple(replace(own, psill=variance / 5) for own in space),
        request.trend,
        transform.boxcox,
        unit=samples.frame.unit,
        field=samples.name,
        fitted={"method": "reml", "samples": len(samples)},
        shift=transform.shift,
        along=replace(along, terms=terms),
    )


def _across(family: str, reach: float) -> tuple[Structure, ...]:
    if family == "nugget":
        return ()
    family = "exponential" if family == "auto" else family
    made = (Structure(family, 1, reach, 1.5 if FAMILIES[family].kappa else None),)
    require_sills(made)
    return made


def _advice(rows: Rows) -> list[Message]:
    places = len(Stations(rows.samples.sites))
    note = Caution(
        "There are only {count} places, so the variation across space is poorly known, and the "
        "maps are rough. Gaps at those places can still be filled well.",
        count=places,
    )
    return [note] * (places < _FEW_PLACES)
