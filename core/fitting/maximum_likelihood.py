"""Fitting by maximum likelihood (ML) and restricted maximum likelihood (REML).

The search minimises the deviance,

    deviance = -2 (loglik + log_jacobian degrees_of_freedom / n)

where `loglik` is that of the transformed values (see `likelihood.py`), and `log_jacobian` brings it
to the data's units. A point of the search holds, in this order, whichever of these are free:

1. The structures' shapes: see `shapes.py`.
2. The sills. Each is searched as its `share`, which is what it adds to gamma at the short lag
   (see `short_lag.py`), over the `variance` of the values about their trend:

       sill = share variance / unit_gamma,    coordinate = log(share + share_floor)

   The floor lets a share reach zero.
3. The errors of passes, and the covariates' effect.
4. Box-Cox lambda.

The best common factor on all the sills has a closed form. So it is profiled out: one sill, the
reference, has a share of 1 and no coordinate. That cannot be done if a sill is held above zero, or
if errors are known, since those do not grow with the factor.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..linalg.singular import JITTER
from ..model.effect import Effect
from ..model.model import Model, PassErrors
from ..model.strata import level_sills
from ..model.structure import Structure
from ..progress import Progress, stage
from ..samples.samples import Samples
from ..samples.transformed import anchored, log_jacobian_of, observed_on, residuals_of, settled
from ..samples.trend import Trend
from ..transforms.transform import LAMBDA_BOUNDS, Transform
from .likelihood import Likelihood, no_likelihood
from .optimiser import Effort, Optimiser, SearchCoordinate
from .shapes import CoordinateName, RangeLimits, Shapes
from .short_lag import short_unit_gammas
from .specification import EffectSpecification, PassSpecification, Specification

THOROUGH = Effort(
    grid_points=60, polish_count=3, tolerance=1e-4, rival_margin=6.0, local_minima_only=True
)
"""The effort for a fit that is reported. Its tolerance and margin are in deviance."""
QUICK = Effort(grid_points=24, polish_count=1, tolerance=5e-3, rival_margin=1.0)
"""The effort for a fit that only leads to another, or is one of very many."""

NO_STRUCTURE = -1
"""The position in the name of a coordinate that belongs to no structure, such as the nugget's."""

# Ranges on the coarse grid. Each costs a factorisation, so there are fewer than for least squares.
_COARSE_RANGE_COUNT = 6
# Below about its floor, a share hardly moves its coordinate, so the search wastes no steps there.
_SHARE_FLOOR = 0.02
# A smooth model needs a lower floor, because even a tiny nugget changes its likelihood.
_SHARE_FLOOR_IF_SMOOTH = 1e-4
# Beside a share this large, the reference sill is as good as zero.
_LARGEST_SHARE = 1e5
# A small share and a fair one, for the coarse grid. Each further one multiplies the grid's size.
_COARSE_SHARES = (0.05, 0.4)
# Against a reference structure, the nugget is also tried as the larger of the two.
_COARSE_NUGGET_SHARES = (0.05, 0.5, 4.0)
# A polish that starts with a nugget under this share of the partial sill gets a second start.
_NEGLIGIBLE_NUGGET = 1e-3
# The deviance's slope grows with the samples, by about 1 for so many. A larger number would
# lengthen the first step of each polish.
_SAMPLES_PER_UNIT_SLOPE = 12

# Logits of the two shares, and the log of the range over the lines' spacing. A shorter range could
# not be told from the nugget, nor a longer one from what lasts the whole pass.
_PASS_COORDINATES = {
    "share": SearchCoordinate(-3, 5, coarse=(0.0,)),
    "range": SearchCoordinate(math.log(4), math.log(15), coarse=(2.0,)),
    "lasting": SearchCoordinate(-5, 5, coarse=(0.0,)),
}
# Logs of the two sills over gamma at the short lag, and of the range. The bounds are wide, since it
# is the automatic model's priors that hold these in.
_EFFECT_COORDINATES = {
    "linear": SearchCoordinate(-9, 12, coarse=(0.0,)),
    "smooth": SearchCoordinate(-9, 12, coarse=(0.0,)),
    "range": SearchCoordinate(-3, 5, coarse=(1.0,)),
}


class TransformedValues(NamedTuple):
    """The samples on the scale of one transform."""

    residuals: np.ndarray
    """The transformed values, less their ordinary least-squares trend."""
    variance: float
    """The variance of the residuals."""
    log_jacobian: float
    """The log of the transform's Jacobian, over the samples in the likelihood."""
    errors: np.ndarray | None
    """The known error variances on this scale, if there are any."""
    strata: tuple[float, ...]
    """The sill of the strata's levels on this scale, if there are strata."""


class ProfiledModel(NamedTuple):
    """The model at a point of the search. Its sills are not yet multiplied by their best factor,
    since a search needs only the deviance."""

    unscaled: Model | None
    """The model, or None where it has no likelihood."""
    sill_factor: float
    deviance: float

    def scaled(self) -> Model | None:
        """The model with its sills times the factor, or None where it has no likelihood."""
        return None if self.unscaled is None else self.unscaled.scaled(self.sill_factor)


_SINGULAR_MODEL = ProfiledModel(unscaled=None, sill_factor=1.0, deviance=math.inf)


class MaximumLikelihood:
    """The deviance of one specification as a function of a point, and searches for its minimum."""

    def __init__(
        self,
        samples: Samples,
        likelihood: Likelihood,
        specification: Specification,
        restricted: bool,
        limits: RangeLimits,
    ) -> None:
        self.samples = samples
        self.specification = specification
        self.limits = limits
        self._likelihood = likelihood
        self._restricted = restricted
        self._trend = Trend(samples, specification.trend)
        self._shapes = Shapes(specification.terms, limits, _COARSE_RANGE_COUNT)

        # Sills are numbered as in `Specification.sills`: 0 is the nugget.
        free_sills = [index for index, sill in enumerate(specification.sills) if sill is None]
        # Known errors and the strata's levels have sizes of their own.
        held = (samples.errors, samples.equivalents, samples.frame.strata)
        has_held_variance = any(part is not None for part in held)
        self.profiled = bool(free_sills) and not any(specification.sills) and not has_held_variance
        """Whether the sills' common factor is profiled out."""
        self._reference_sill: int | None = None
        if self.profiled:
            # The first free partial sill, or the nugget if there is none.
            self._reference_sill = next((index for index in free_sills if index > 0), 0)
        self._searched_sills = [index for index in free_sills if index != self._reference_sill]
        self.smooth = any(term.structure().order > 1 for term in specification.terms)
        """Whether some structure leaves the origin flat, as the Gaussian does."""
        self.share_floor = _SHARE_FLOOR_IF_SMOOTH if self.smooth else _SHARE_FLOOR

        named_coordinates = {
            **dict(zip(self._shapes.names, self._shapes.coordinates)),
            **self._sill_coordinates(),
            **_free_coordinates("pass", specification.passes, _PASS_COORDINATES),
            **_free_coordinates("effect", specification.effect, _EFFECT_COORDINATES),
        }
        self.names = list(named_coordinates)
        """The name of each coordinate but lambda's, which comes last and has none."""
        self.coordinates = list(named_coordinates.values())
        self._transform = settled(samples, specification.trend, specification.transform)
        if specification.transform.free_lambda:
            first_lambda = self._transform.power or 0.0
            self.coordinates.append(SearchCoordinate(*LAMBDA_BOUNDS, coarse=(first_lambda,)))
        self._last_transformed: tuple[Transform, TransformedValues] | None = None
        self._evaluated: dict[bytes, ProfiledModel] = {}

    def _sill_coordinates(self) -> dict[CoordinateName, SearchCoordinate]:
        low = math.log(self.share_floor)
        high = math.log(_LARGEST_SHARE)
        coordinates = {}
        for index in self._searched_sills:
            is_nugget = index == 0
            name = (NO_STRUCTURE, "nugget") if is_nugget else (index - 1, "psill")
            shares = _COARSE_NUGGET_SHARES if is_nugget and self.profiled else _COARSE_SHARES
            coarse = [math.log(share + self.share_floor) for share in shares]
            coordinates[name] = SearchCoordinate(low, high, coarse)
        return coordinates

    def with_specification(
        self, specification: Specification, limits: RangeLimits
    ) -> MaximumLikelihood:
        """The search for another specification, by the same likelihood and method."""
        return MaximumLikelihood(
            self.samples, self._likelihood, specification, self._restricted, limits
        )

    def fit(self, effort: Effort, progress: Progress = None) -> Model:
        """The likeliest model, by a global search: of a rough likelihood first, if that serves."""
        guide = self._rough_search(effort, stage(progress, 0, 0.2))
        optimiser = self._optimiser(effort, stage(progress, 0.2, 1))
        if guide is None:
            self._shapes.search(optimiser)
        elif not optimiser.follow(guide):
            optimiser.try_points([optimiser.best])
            self._shapes.search_around_best(optimiser)
        model = self.evaluate(optimiser.best).scaled()
        if model is None:
            raise no_likelihood()
        return model

    def _rough_search(self, effort: Effort, progress: Progress) -> Optimiser | None:
        """A finished search by a rough likelihood, or None if there is none that would serve.

        In a rugged family, it would not have the same ripples as the true one.
        """
        if self._shapes.is_rugged or not self.coordinates or self._likelihood.rough is None:
            return None
        rough = MaximumLikelihood(
            self.samples, self._likelihood.rough, self.specification, self._restricted, self.limits
        )
        guide = rough._optimiser(effort, progress)
        self._shapes.search(guide)
        return guide

    def polish(
        self, start: Model, effort: Effort = THOROUGH, progress: Progress = None
    ) -> tuple[Model | None, float]:
        """The model at the local maximum nearest to `start`, and the log-likelihood there."""
        starts = [start]
        if self.specification.nugget is None and start.nugget < _NEGLIGIBLE_NUGGET * start.psill:
            # No nugget is often a local maximum of its own, beside a higher one.
            starts.append(replace(start, nugget=float(start.gamma(self.limits.spacing))))
        best = self.best_from(starts, effort, progress)
        return best.scaled(), -best.deviance / 2

    def best_from(
        self, starts: Sequence[Model], effort: Effort, progress: Progress
    ) -> ProfiledModel:
        """The best local maximum that is reached from the likeliest of these models."""
        optimiser = self._optimiser(effort, progress)
        optimiser.try_points([self._point_of(model) for model in starts])
        return self.evaluate(optimiser.best)

    def _optimiser(self, effort: Effort, progress: Progress) -> Optimiser:
        typical_slope = len(self._likelihood.rows) / _SAMPLES_PER_UNIT_SLOPE
        return Optimiser(
            lambda point: self.evaluate(point).deviance,
            self.coordinates,
            replace(effort, typical_slope=typical_slope),
            progress,
            self._likelihood.threaded,
        )

    def transformed(self, transform: Transform) -> TransformedValues:
        """The samples on this transform's scale. The last is kept: only lambda ever changes it."""
        # It is read once, because another thread may replace it.
        last = self._last_transformed
        if last is None or last[0] != transform:
            anchored_transform = anchored(self.samples, transform)
            values, errors = observed_on(self.samples, anchored_transform)
            residuals = self._trend.residuals(values)
            variance = float(residuals.var())
            if self.samples.censored or self.samples.frame.strata is not None:
                # Equivalents, or the strata's levels, scatter far more than the variogram's values.
                trend = self.specification.trend
                variance = float(residuals_of(self.samples, trend, transform).var())
            log_jacobian = log_jacobian_of(self.samples, anchored_transform, self._likelihood.rows)
            strata = level_sills(self.samples, transform)
            transformed = TransformedValues(residuals, variance, log_jacobian, errors, strata)
            last = (transform, transformed)
            self._last_transformed = last
        return last[1]

    def evaluate(self, point: np.ndarray) -> ProfiledModel:
        """The model at a point, the best factor on its sills, and its deviance with that factor.

        Searches come back to their best points again and again, so all are kept.
        """
        key = np.asarray(point, float).tobytes()
        if key not in self._evaluated:
            self._evaluated[key] = self._profiled_model(point)
        return self._evaluated[key]

    def _profiled_model(self, point: np.ndarray) -> ProfiledModel:
        transform = self._transform
        if self.specification.transform.free_lambda:
            transform = replace(transform, power=float(point[-1]))
        transformed = self.transformed(transform)
        model = self._model_at(point, transform, transformed.variance)
        if model is None:
            return _SINGULAR_MODEL
        if transformed.strata:
            model = replace(model, strata=transformed.strata)
        evaluation = self._likelihood.evaluate(model, transformed.residuals, transformed.errors)
        if evaluation is None:
            return _SINGULAR_MODEL
        sill_factor = evaluation.best_sill_factor(self._restricted) if self.profiled else 1.0
        # REML has n - q contrasts. Counting n in the Jacobian would tie lambda to the units.
        contrast_share = evaluation.degrees_of_freedom(self._restricted) / evaluation.sample_count
        log_jacobian = transformed.log_jacobian * contrast_share
        deviance = -2 * (evaluation.loglik(self._restricted, sill_factor) + log_jacobian)
        return ProfiledModel(model, sill_factor, deviance)

    def _model_at(self, point: np.ndarray, transform: Transform, variance: float) -> Model | None:
        """The model at a point, before any common factor, or None if all its sills are zero."""
        specification = self.specification
        structures = self._shapes.structures(point)
        unit_gammas = short_unit_gammas(structures, self.limits)
        estimates = self._shares_at(point) * variance / unit_gammas
        sills = np.array(
            [
                estimate if held_sill is None else held_sill
                for estimate, held_sill in zip(estimates, specification.sills)
            ]
        )
        if not sills.any():
            return None
        if specification.nugget is None and any(structure.order > 1 for structure in structures):
            # Keeps a smooth model's matrix clear of singular, where the search would stall.
            sills[0] += JITTER * _total_bounded_psill(structures, sills[1:])

        values = dict(zip(self.names, point))
        passes = None
        if specification.passes is not None:
            passes = _pass_errors_at(values, specification.passes, self.limits.spacing)
        effect = None
        if specification.effect is not None:
            gamma_at_short_lag = float(sills @ unit_gammas)
            effect = _effect_at(values, specification.effect).scaled(gamma_at_short_lag)
        return specification.model(
            float(sills[0]),
            _with_psills(structures, sills[1:]),
            transform,
            passes=passes,
            scales=self.samples.scales,
            effect=effect,
        )

    def _shares_at(self, point: np.ndarray) -> np.ndarray:
        """The share of the nugget and of each structure at a point. A held sill gets 0."""
        first = len(self._shapes.coordinates)
        sill_coordinates = point[first : first + len(self._searched_sills)]
        # exp(coordinate) - floor, in a form that is exactly 0 at the lower bound.
        above_bound = np.maximum(sill_coordinates - math.log(self.share_floor), 0)
        shares = np.zeros(len(self.specification.terms) + 1)
        shares[self._searched_sills] = self.share_floor * np.expm1(above_bound)
        if self._reference_sill is not None:
            shares[self._reference_sill] = 1
        return shares

    def _point_of(self, model: Model) -> list[float]:
        """The point of a model, for a specification in which no passes or effect are free."""
        sills = model.sill_matrices()[:, 0, 0]
        gammas = sills * short_unit_gammas(model.structures, self.limits)
        if self._reference_sill is None:
            unit = self.transformed(model.transform).variance
        else:
            unit = gammas[self._reference_sill]
        # The reference sill may be zero in this model.
        shares = gammas[self._searched_sills] / (unit or 1e-9 * gammas.sum())
        point = [*self._shapes.point(model.structures), *np.log(shares + self.share_floor)]
        if self.specification.transform.free_lambda:
            point.append(model.transform.power or 0.0)
        return point


def _free_coordinates(
    prefix: str,
    specification: PassSpecification | EffectSpecification | None,
    coordinates: dict[str, SearchCoordinate],
) -> dict[CoordinateName, SearchCoordinate]:
    """The coordinates of the free parameters of the passes or the effect, as in "pass range"."""
    if specification is None:
        return {}
    return {
        (NO_STRUCTURE, f"{prefix} {name}"): coordinates[name]
        for name, held_value in vars(specification).items()
        if held_value is None
    }


def _pass_errors_at(
    values: dict[CoordinateName, float], specification: PassSpecification, line_spacing: float
) -> PassErrors:
    """The errors of passes, from what is held and the values of the coordinates."""
    parameters = dict(vars(specification))
    for name, held_value in vars(specification).items():
        if held_value is not None:
            continue
        coordinate = values[NO_STRUCTURE, f"pass {name}"]
        if name == "range":
            parameters[name] = line_spacing * math.exp(coordinate)
        else:
            odds = math.exp(coordinate)
            parameters[name] = odds / (1 + odds)
    return PassErrors(**parameters)


def _effect_at(values: dict[CoordinateName, float], specification: EffectSpecification) -> Effect:
    """The covariates' effect, with its sills still as multiples of gamma at the short lag."""
    parameters = dict(vars(specification))
    for name, held_value in vars(specification).items():
        if held_value is None:
            parameters[name] = math.exp(values[NO_STRUCTURE, f"effect {name}"])
    return Effect(**parameters)


def _total_bounded_psill(structures: Sequence[Structure], psills: np.ndarray) -> float:
    """The sum of the partial sills, but for the power family's, which is a slope."""
    return sum(psill for structure, psill in zip(structures, psills) if structure.family != "power")


def _with_psills(structures: Sequence[Structure], psills: np.ndarray) -> tuple[Structure, ...]:
    return tuple(
        replace(structure, psill=psill) for structure, psill in zip(structures, psills.tolist())
    )
