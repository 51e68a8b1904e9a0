"""Profile likelihoods: how well the data determine each parameter, and each pair."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri

from ..messages import phrase
from ..model.families import FAMILIES
from ..model.model import Model
from ..progress import Progress, stage, step
from ..transforms.transform import LAMBDA_BOUNDS
from .fitter import Fit, Fitter
from .maximum_likelihood import QUICK, THOROUGH
from .optimiser import Effort
from .shapes import SMALLEST_RATIO
from .specification import Specification

PARAMETER_LABELS = {
    "nugget": phrase("Nugget"),
    "psill": phrase("Partial sill"),
    "range": phrase("Range"),
    "kappa": phrase("Kappa"),
    "azimuth": phrase("Azimuth"),
    "ratio": phrase("Ratio"),
    "lambda": phrase("Lambda"),
}
LEVELS = (0.90, 0.95)
_LOGARITHMIC = ("psill", "range", "kappa", "ratio")
_SURFACE_SIDE = 9
# An interval that reaches this many times the estimate is reported as open.
_FARTHEST = 20


def allowed_drop(level: float, parameters: int = 1) -> float:
    """How far the log-likelihood falls at the edge of a confidence region."""
    return float(chdtri(parameters, 1 - level)) / 2


@dataclass(frozen=True, eq=False)
class Profile:
    name: str
    estimate: float
    values: np.ndarray
    drop: np.ndarray
    """Of the log-likelihood from its top, with every other parameter re-estimated."""

    @property
    def logarithmic(self) -> bool:
        return self.name in _LOGARITHMIC

    def spaced(self, count: int) -> np.ndarray:
        """Evenly over the values that were tried."""
        return (np.geomspace if self.logarithmic else np.linspace)(
            self.values[0], self.values[-1], count
        )

    def interval(self, level: float) -> tuple[float, float]:
        """An end that the data do not close is infinite; the nugget's lower end may be 0."""
        # The root of the drop is nearly straight in the parameter, so it interpolates well.
        roots, limit = np.sqrt(self.drop), math.sqrt(allowed_drop(level))
        scale = np.log(self.values) if self.logarithmic else self.values
        inside = np.flatnonzero(roots <= limit)

        def end(last: int, beyond: int, unclosed: float) -> float:
            if not 0 <= beyond < len(roots):
                return unclosed
            at = float(np.interp(limit, roots[[last, beyond]], scale[[last, beyond]]))
            return math.exp(at) if self.logarithmic else at

        floor = 0.0 if self.logarithmic or self.name == "nugget" else -math.inf
        ceiling = 1.0 if self.name == "ratio" else math.inf
        return end(inside[0], inside[0] - 1, floor), end(inside[-1], inside[-1] + 1, ceiling)


@dataclass(frozen=True, eq=False)
class LikelihoodSurface:
    """The drop over a grid of two parameters. The three arrays have one shape."""

    first: Profile
    second: Profile
    first_values: np.ndarray
    second_values: np.ndarray
    drop: np.ndarray


class Profiler:
    """For a fit by ML or REML. Structure parameters are those of its first structure."""

    def __init__(self, fitter: Fitter, fit: Fit) -> None:
        self._fitter, self._fit = fitter, fit
        self._top = self._refit(fit.recipe, fit.model, None)[1]

    @property
    def names(self) -> list[str]:
        spec = self._fit.recipe
        # A structure that vanished has nothing to profile.
        own = spec.terms[0].free if any(s.psill for s in self._fit.model.structures[:1]) else []
        return ["nugget"] * (spec.nugget is None) + own + ["lambda"] * (spec.transform.free_lambda)

    def all(self, progress: Progress = None) -> tuple[list[Profile], list[LikelihoodSurface]]:
        """Each estimated parameter, and the pairs among nugget, partial sill and range."""
        names, singles, pairs = self.names, stage(progress, 0, 0.4), stage(progress, 0.4, 1)
        profiles = [
            self.profile(name, step(singles, i, len(names))) for i, name in enumerate(names)
        ]
        main = [p for p in profiles if p.name in ("nugget", "psill", "range")]
        both = list(itertools.combinations(main, 2))
        return profiles, [
            self.surface(*pair, step(pairs, i, len(both))) for i, pair in enumerate(both)
        ]

    def profile(self, name: str, progress: Progress = None) -> Profile:
        """Walks out each way, in steps that adapt to the slope, to beyond the 99% limit."""
        estimate, (low, high, first_step) = self._estimate(name), self._span(name)
        to_scale, from_scale = (math.log, math.exp) if name in _LOGARITHMIC else (float, float)
        points = {estimate: 0.0}
        for side, (way, bound) in enumerate(((-1, low), (1, high))):
            value, size, root, model = estimate, first_step, 0.0, self._fit.model
            for _ in range(24):
                if way * (bound - value) <= 0 or root**2 > allowed_drop(0.99):
                    break
                value = float(np.clip(from_scale(to_scale(value) + way * size), low, high))
                spec = self._fit.recipe.hold(name, value)
                model, loglik = self._refit(spec, model, stage(progress, side / 2, side / 2))
                points[value] = min(self._top - loglik, 1e3)
                before, root = root, math.sqrt(max(points[value], 0))
                size *= float(np.clip(0.3 / max(abs(root - before), 1e-3), 0.5, 1.6))
        # One more point at each end of each interval makes the interpolation there all but exact.
        rough = _profile_of(name, estimate, points)
        for end in (end for level in LEVELS for end in rough.interval(level)):
            if rough.values[0] < end < rough.values[-1]:
                spec = self._fit.recipe.hold(name, end)
                points[end] = min(self._top - self._refit(spec, self._fit.model, None)[1], 1e3)
        return _profile_of(name, estimate, points)

    def surface(
        self, first: Profile, second: Profile, progress: Progress = None
    ) -> LikelihoodSurface:
        down = second.spaced(_SURFACE_SIDE)
        across = np.tile(first.spaced(_SURFACE_SIDE), (_SURFACE_SIDE, 1))
        specs = [self._fit.recipe.hold(second.name, value) for value in down]
        if first.name == "psill":
            # Sill and range make a thin, slanting ridge that a square grid would miss, so each
            # row is centred on the best sill for its range.
            held = replace(self._fit, recipe=self._fit.recipe.hold(second.name, second.estimate))
            width = Profiler(self._fitter, held).profile(first.name).spaced(_SURFACE_SIDE)
            ridge = [
                self._refit(spec, self._fit.model, None)[0].structures[0].psill for spec in specs
            ]
            across = np.outer(ridge, width / first.estimate)
        drop = np.empty(across.shape)
        for row, column in np.ndindex(drop.shape):
            spec, done = specs[row].hold(first.name, across[row, column]), row / _SURFACE_SIDE
            loglik = self._refit(spec, self._fit.model, stage(progress, done, done), QUICK)[1]
            drop[row, column] = np.clip(self._top - loglik, 0, 1e3)
        return LikelihoodSurface(
            first, second, across, np.broadcast_to(down[:, None], drop.shape), drop
        )

    def _refit(
        self, spec: Specification, start: Model, progress: Progress, effort: Effort = THOROUGH
    ) -> tuple[Model, float]:
        problem = self._fitter.maximum_likelihood(spec, self._fit.method)
        model, loglik = problem.polish(start, effort, progress)
        return model or start, loglik

    def _estimate(self, name: str) -> float:
        model = self._fit.model
        if name == "lambda":
            return float(model.transform.power or 0)
        return float(getattr(model if name == "nugget" else model.structures[0], name))

    def _span(self, name: str) -> Sequence[float]:
        """The lowest and highest values to try, and the first step."""
        model, limits, estimate = self._fit.model, self._fitter.limits, self._estimate(name)
        if name == "nugget":
            short = float(model.gamma(limits.spacing))
            return 0.0, 1e3 * short, short / 20
        if name == "kappa":
            shape = FAMILIES[model.structures[0].family].kappa
            return (*(shape.search if shape else (estimate, estimate)), 0.15)
        return {
            "psill": (estimate / 100, estimate * _FARTHEST, 0.1),
            "range": (min(limits.shortest, estimate), estimate * _FARTHEST, 0.1),
            "azimuth": (estimate - 90, estimate + 90, 3.0),
            "ratio": (SMALLEST_RATIO, 1.0, 0.1),
            "lambda": (*LAMBDA_BOUNDS, 0.05),
        }[name]


def _profile_of(name: str, estimate: float, drops: dict[float, float]) -> Profile:
    values, drop = np.array(sorted(drops.items())).T
    return Profile(name, estimate, values, drop - drop.min())
