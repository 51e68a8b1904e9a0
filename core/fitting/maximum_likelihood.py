"""Fitting by ML and REML."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..linalg.singular import JITTER
from ..messages import PepitaError
from ..model.effect import Effect
from ..model.model import Model, PassErrors
from ..model.structure import Structure
from ..progress import Progress
from ..samples.samples import Samples
from ..samples.transformed import anchored, errors_on, settled, values_on
from ..samples.trend import Trend
from ..transforms.transform import LAMBDA_BOUNDS, Transform
from .likelihood import Likelihood
from .optimiser import Effort, Optimiser, SearchCoordinate
from .shapes import RangeLimits, Shapes, mean_range
from .specification import Specification

# The objective is -2 loglik.
THOROUGH = Effort(grid_points=60, polished=3, tolerance=1e-4, rival_margin=6.0, peaks_only=True)
QUICK = Effort(grid_points=24, polished=1, tolerance=5e-3, rival_margin=1.0)
# Logits of the shares, and the log of the range over the lines' spacing. A shorter range could not
# be told from the nugget, nor a longer one from what lasts.
_PASS_AXES = {
    "share": SearchCoordinate(-3, 5, (0.0,)),
    "range": SearchCoordinate(math.log(4), math.log(15), (2.0,)),
    "lasting": SearchCoordinate(-5, 5, (0.0,)),
}
# Logarithms, of the sills over gamma at a short distance and of the range.
_EFFECT_AXES = {
    "linear": SearchCoordinate(-9, 12, (0.0,)),
    "smooth": SearchCoordinate(-9, 12, (0.0,)),
    "range": SearchCoordinate(-3, 5, (1.0,)),
}


class MaximumLikelihood:
    """Sills are searched as what each adds to gamma at one short distance.

    The data pin those down whatever the range, whereas sill and range trade off along a curved
    ridge. Their common scale is profiled out, unless a sill is held above zero or
    errors are known.
    """

    def __init__(
        self,
        samples: Samples,
        likelihood: Likelihood,
        spec: Specification,
        restricted: bool,
        limits: RangeLimits,
    ) -> None:
        self._mean = Trend(samples, spec.trend)
        self.samples, self.likelihood, self.spec = samples, likelihood, spec
        self.restricted = restricted
        self.shapes = Shapes(spec.terms, limits, ranges=6)
        free = [index for index, sill in enumerate(spec.sills) if sill is None]
        self.profiled = bool(free) and not any(spec.sills) and samples.errors is None
        self._anchor = free[min(1, len(free) - 1) if free[0] == 0 else 0] if self.profiled else None
        self._searched = [index for index in free if index != self._anchor]
        # Sills are searched as log(share + floor), which reaches zero. A smooth model needs a low
        # floor, because even a tiny nugget changes its likelihood.
        self.smooth = any(term.structure().order > 1 for term in spec.terms)
        self.floor = 1e-4 if self.smooth else 0.02
        self.axes = list(self.shapes.axes)
        self.names = [
            *self.shapes.names,
            *((i - 1, "psill" if i else "nugget") for i in self._searched),
        ]
        """Each axis's structure and parameter, but for lambda's."""
        for index in self._searched:
            shares = (0.05, 0.5, 4.0) if self.profiled and index == 0 else (0.05, 0.4)
            coarse = [math.log(share + self.floor) for share in shares]
            self.axes.append(SearchCoordinate(math.log(self.floor), math.log(1e5), coarse))
        for kind, own, axes in (
            ("pass", spec.passes, _PASS_AXES),
            ("effect", spec.effect, _EFFECT_AXES),
        ):
            for name, held in vars(own).items() if own else ():
                self.names += [(-1, f"{kind} {name}")] * (held is None)
                self.axes += [axes[name]] * (held is None)
        self._transform = settled(samples, spec.trend, spec.transform)
        if spec.transform.free_lambda:
            self.axes.append(SearchCoordinate(*LAMBDA_BOUNDS, (self._transform.power or 0.0,)))
        self._transformed: tuple[Transform, np.ndarray, float, float] | None = None
        self.errors: np.ndarray | None = None

    def fit(self, effort: Effort, progress: Progress = None) -> Model:
        optimiser = self._optimiser(effort, progress)
        point = self.shapes.search(optimiser)
        model = self.evaluate(point)[0]
        if model is None:
            raise no_likelihood()
        return model

    def polish(
        self, start: Model, effort: Effort = THOROUGH, progress: Progress = None
    ) -> tuple[Model | None, float]:
        """The nearest peak only, and the log-likelihood that was maximised."""
        optimiser = self._optimiser(effort, progress)
        starts = [start]
        if self.spec.nugget is None and start.nugget < 1e-3 * start.psill:
            # No nugget is often a peak of its own, beside a higher one.
            starts.append(replace(start, nugget=float(start.gamma(self.shapes.limits.spacing))))
        optimiser.try_points([self._point(model) for model in starts])
        model, deviance = self.evaluate(optimiser.best)
        return model, -deviance / 2

    def from_starts(
        self, starts: Sequence[Model], effort: Effort, progress: Progress
    ) -> Model | None:
        """The peak nearest to the likeliest of these."""
        optimiser = self._optimiser(effort, progress)
        optimiser.try_points([self._point(model) for model in starts])
        return self.evaluate(optimiser.best)[0]

    def of(self, spec: Specification, limits: RangeLimits) -> MaximumLikelihood:
        return MaximumLikelihood(self.samples, self.likelihood, spec, self.restricted, limits)

    def _optimiser(self, effort: Effort, progress: Progress) -> Optimiser:
        effort = replace(effort, scale=len(self.likelihood.rows) / 12)
        return Optimiser(lambda point: self.unscaled(point)[2], self.axes, effort, progress)

    def values(self, wanted: Transform) -> tuple[np.ndarray, float, float]:
        """The residuals of the transformed values, their variance and the log of the Jacobian."""
        if self._transformed is None or self._transformed[0] != wanted:
            transform = anchored(self.samples, wanted)
            values = values_on(self.samples, transform)
            jacobian = transform.log_jacobian(self.samples.values[self.likelihood.rows])
            residuals, self.errors = (
                self._mean.residuals(values),
                errors_on(self.samples, transform),
            )
            self._transformed = wanted, residuals, float(residuals.var()), jacobian
        return self._transformed[1:]

    def evaluate(self, point: np.ndarray) -> tuple[Model | None, float]:
        """The model at a point and its deviance, -2 loglik; None where it has no likelihood."""
        model, scale, deviance = self.unscaled(point)
        return model and model.scaled(scale), deviance

    def unscaled(self, point: np.ndarray) -> tuple[Model | None, float, float]:
        """The same, sooner, with the factor on the sills given apart."""
        structures = self.shapes.structures(point)
        transform = self._transform
        if self.spec.transform.free_lambda:
            transform = replace(transform, power=float(point[-1]))
        values, variance, jacobian = self.values(transform)
        shares = np.zeros(len(structures) + 1)
        own = point[len(self.shapes.axes) :][: len(self._searched)]
        shares[self._searched] = self.floor * np.expm1(np.maximum(own - math.log(self.floor), 0))
        if self._anchor is not None:
            shares[self._anchor] = 1
        short = short_gammas(structures, self.shapes.limits)
        estimates = shares * variance / short
        sills = np.array(
            [e if held is None else held for e, held in zip(estimates, self.spec.sills)]
        )
        if not sills.any():
            return None, 1, math.inf
        if self.spec.nugget is None and any(s.order > 1 for s in structures):
            # Keeps a smooth model's matrix clear of singular, where the search would stall.
            tops = (sill for s, sill in zip(structures, sills[1:]) if s.family != "power")
            sills[0] += JITTER * sum(tops)
        at, spec = dict(zip(self.names, point)), self.spec
        model = spec.model(
            float(sills[0]),
            _with(structures, sills[1:]),
            transform,
            passes=spec.passes and self._passes(at),
            scales=self.samples.scales,
            effect=spec.effect and self._effect(at).scaled(float(sills @ short)),
        )
        parts = self.likelihood.evaluate(model, values, self.errors)
        if parts is None:
            return None, 1, math.inf
        scale = parts.best_scale(self.restricted) if self.profiled else 1.0
        # REML has n - q contrasts. Counting n in the Jacobian would tie lambda to the units.
        jacobian *= parts.freedom(self.restricted) / parts.count
        deviance = -2 * (parts.loglik(self.restricted, scale) + jacobian)
        return model, scale, deviance

    def _passes(self, at: dict[tuple[int, str], float]) -> PassErrors:
        free = {
            name: math.exp(at[-1, f"pass {name}"])
            for name in _PASS_AXES
            if (-1, f"pass {name}") in at
        }
        spacing = self.shapes.limits.spacing
        own = {k: spacing * v if k == "range" else v / (1 + v) for k, v in free.items()}
        return PassErrors(**{**vars(self.spec.passes), **own})

    def _effect(self, at: dict[tuple[int, str], float]) -> Effect:
        held = vars(self.spec.effect).items()
        return Effect(*(math.exp(at[-1, f"effect {k}"]) if v is None else v for k, v in held))

    def _point(self, model: Model) -> list[float]:
        shares = model.sill_matrices()[:, 0, 0] * short_gammas(model.structures, self.shapes.limits)
        unit = self.values(model.transform)[1] if self._anchor is None else shares[self._anchor]
        searched = np.log(shares[self._searched] / (unit or 1e-9 * shares.sum()) + self.floor)
        power = [model.transform.power or 0.0] * self.spec.transform.free_lambda
        return [*self.shapes.point(model.structures), *searched, *power]


def no_likelihood() -> PepitaError:
    return PepitaError(
        "The likelihood cannot be computed with the values that are held: the model is "
        "too smooth, or samples coincide. Let the nugget be estimated."
    )


def short_gammas(structures: Sequence[Structure], limits: RangeLimits) -> np.ndarray:
    """What the nugget and each structure add to gamma at a short distance, per unit of sill."""
    short = max(2 * limits.spacing, limits.diameter / 50)
    rises = (1 - s.rho(np.array([short / mean_range(s)]))[0] for s in structures)
    return np.maximum([1.0, *rises], 1e-12)


def short_gamma(model: Model, limits: RangeLimits) -> float:
    return float(model.sill_matrices()[:, 0, 0] @ short_gammas(model.structures, limits))


def _with(structures: Sequence[Structure], psills: np.ndarray) -> tuple[Structure, ...]:
    return tuple(replace(s, psill=psill) for s, psill in zip(structures, psills.tolist()))
