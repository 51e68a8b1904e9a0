"""Profile likelihoods: how well the data determine each parameter, and each pair.

A parameter is held at a value while all the others are estimated again. Then

    drop(value) = the highest log-likelihood - the highest with that value held

At the true values of k held parameters, twice the drop is about chi-square with k degrees of
freedom. So a confidence region holds the values whose drop is under half that quantile.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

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
"""The confidence levels of the intervals that are reported."""
# These parameters are stepped and interpolated in their logarithms.
_LOGARITHMIC = ("psill", "range", "kappa", "ratio")
# Each pair of these gets a surface.
_SURFACE_PARAMETERS = ("nugget", "psill", "range")
# The points on each side of a surface. Its cost is the square of this, in fits.
_SURFACE_SIDE = 9

# A profile goes on to the edge of this confidence level, so that it encloses all the `LEVELS`.
_OUTERMOST_LEVEL = 0.99
# An interval that reaches this many times the estimate is reported as open. Going farther would
# spend fits on a likelihood that is nearly flat.
_OPEN_AT_MULTIPLE = 20
# A partial sill is followed down to the estimate over this, where it is as good as none.
_LOWEST_PSILL_DIVISOR = 100
# The nugget is followed up to this many times gamma at the spacing, which in effect is no bound.
_HIGHEST_NUGGET_MULTIPLE = 1e3
# The first step from the estimate, in the log where that is used. Later steps adapt, so a poor
# first one only costs a few fits.
_FIRST_STEPS = {"psill": 0.1, "range": 0.1, "kappa": 0.15, "azimuth": 3.0, "ratio": 0.1}
_FIRST_LAMBDA_STEP = 0.05
# The nugget's first step is gamma at the spacing over this.
_FIRST_NUGGET_STEP_DIVISOR = 20
# Steps aim to raise the root of the drop by this. Less would draw a finer curve, with more fits.
_ROOT_DROP_PER_STEP = 0.3
# A step is between these multiples of the last, so that a flat stretch does not cause a leap.
_STEP_CHANGE_BOUNDS = (0.5, 1.6)
# This bounds the fits on one side of a profile that never falls far enough.
_MOST_STEPS_PER_SIDE = 24
# A model without a likelihood gets this drop: far outside any interval, but finite.
_LARGEST_DROP = 1e3


def allowed_drop(level: float, parameters: int = 1) -> float:
    """How far the log-likelihood falls at the edge of a confidence region of so many parameters."""
    return float(chdtri(parameters, 1 - level)) / 2


@dataclass(frozen=True, eq=False)
class Profile:
    """The profile likelihood of one parameter."""

    name: str
    estimate: float
    values: np.ndarray
    """The values that the parameter was held at, in rising order."""
    drop: np.ndarray
    """The fall of the log-likelihood from its maximum, at each value."""

    @property
    def logarithmic(self) -> bool:
        """Whether the parameter is best seen in its logarithm."""
        return self.name in _LOGARITHMIC

    def spaced(self, count: int) -> np.ndarray:
        """So many values, evenly from the lowest that was tried to the highest."""
        if self.logarithmic:
            return np.geomspace(self.values[0], self.values[-1], count)
        return np.linspace(self.values[0], self.values[-1], count)

    def interval(self, level: float) -> tuple[float, float]:
        """The confidence interval. An end that the data do not close is the parameter's own limit:
        0, 1 or infinite."""
        # The root of the drop is nearly straight in the parameter, so it interpolates well.
        root_drops = np.sqrt(self.drop)
        root_limit = math.sqrt(allowed_drop(level))
        positions = np.log(self.values) if self.logarithmic else self.values

        def crossing(inner: int, outer: int) -> float:
            """The value, between these two points, at which the drop reaches the limit."""
            pair = [inner, outer]
            position = float(np.interp(root_limit, root_drops[pair], positions[pair]))
            return math.exp(position) if self.logarithmic else position

        low = 0.0 if self.logarithmic or self.name == "nugget" else -math.inf
        high = 1.0 if self.name == "ratio" else math.inf
        inside = np.flatnonzero(root_drops <= root_limit)
        if inside[0] > 0:
            low = crossing(inside[0], inside[0] - 1)
        if inside[-1] < len(root_drops) - 1:
            high = crossing(inside[-1], inside[-1] + 1)
        return low, high


@dataclass(frozen=True, eq=False)
class LikelihoodSurface:
    """The drop over a grid of two parameters. The three arrays have one shape."""

    first: Profile
    second: Profile
    first_values: np.ndarray
    second_values: np.ndarray
    drop: np.ndarray


class _ProfileSpan(NamedTuple):
    """The lowest and highest values to hold a parameter at, and the first step towards them."""

    low: float
    high: float
    first_step: float


class Profiler:
    """Computes the profiles of a fit by ML or REML. Of its structures, it takes only the first."""

    def __init__(self, fitter: Fitter, fit: Fit) -> None:
        self._fitter = fitter
        self._fit = fit
        _, self._highest_loglik = self._refit(fit.recipe, fit.model)

    @property
    def names(self) -> list[str]:
        """The names of the estimated parameters that have a profile."""
        specification = self._fit.recipe
        structures = self._fit.model.structures
        names = []
        if specification.nugget is None:
            names.append("nugget")
        # A structure that vanished has nothing to profile.
        if structures and structures[0].psill:
            names += specification.terms[0].free
        if specification.transform.free_lambda:
            names.append("lambda")
        return names

    def all(self, progress: Progress = None) -> tuple[list[Profile], list[LikelihoodSurface]]:
        """Each estimated parameter's profile, and the surfaces of nugget, sill and range."""
        names = self.names
        profiles = [
            self.profile(name, step(stage(progress, 0, 0.4), index, len(names)))
            for index, name in enumerate(names)
        ]
        paired = [profile for profile in profiles if profile.name in _SURFACE_PARAMETERS]
        pairs = list(itertools.combinations(paired, 2))
        surfaces = [
            self.surface(first, second, step(stage(progress, 0.4, 1), index, len(pairs)))
            for index, (first, second) in enumerate(pairs)
        ]
        return profiles, surfaces

    def profile(self, name: str, progress: Progress = None) -> Profile:
        """The profile of one parameter, on both sides of its estimate."""
        estimate = self._estimate(name)
        drops = {estimate: 0.0}
        drops.update(self._drops_on_one_side(name, -1, stage(progress, 0.0, 0.0)))
        drops.update(self._drops_on_one_side(name, 1, stage(progress, 0.5, 0.5)))
        # One more point at each end of each interval makes the interpolation there all but exact.
        rough = _profile_of(name, estimate, drops)
        for level in LEVELS:
            for end in rough.interval(level):
                if rough.values[0] < end < rough.values[-1]:
                    _, loglik = self._refit(self._fit.recipe.hold(name, end), self._fit.model)
                    drops[end] = min(self._highest_loglik - loglik, _LARGEST_DROP)
        return _profile_of(name, estimate, drops)

    def _drops_on_one_side(self, name: str, sign: int, progress: Progress) -> dict[float, float]:
        """The drops at values below the estimate, for a `sign` of -1, or above it, for 1.

        The steps adapt to the slope, and each fit starts from the one before.
        """
        low, high, step_size = self._span(name)
        bound = low if sign < 0 else high
        value = self._estimate(name)
        model = self._fit.model
        root_drop = 0.0
        drops = {}
        for _ in range(_MOST_STEPS_PER_SIDE):
            at_bound = sign * (bound - value) <= 0
            if at_bound or root_drop**2 > allowed_drop(_OUTERMOST_LEVEL):
                break
            value = float(np.clip(_stepped(name, value, sign * step_size), low, high))
            model, loglik = self._refit(self._fit.recipe.hold(name, value), model, progress)
            drops[value] = min(self._highest_loglik - loglik, _LARGEST_DROP)
            previous_root_drop = root_drop
            root_drop = math.sqrt(max(drops[value], 0))
            rise = max(abs(root_drop - previous_root_drop), 1e-3)
            step_size *= float(np.clip(_ROOT_DROP_PER_STEP / rise, *_STEP_CHANGE_BOUNDS))
        return drops

    def surface(
        self, first: Profile, second: Profile, progress: Progress = None
    ) -> LikelihoodSurface:
        """The drop with two parameters held. Each row of the grid has one value of the second."""
        row_values = second.spaced(_SURFACE_SIDE)
        row_specifications = [self._fit.recipe.hold(second.name, value) for value in row_values]
        if first.name == "psill":
            first_values = self._psills_on_ridge(first, second, row_specifications)
        else:
            first_values = np.tile(first.spaced(_SURFACE_SIDE), (_SURFACE_SIDE, 1))
        drop = np.empty(first_values.shape)
        for row, column in np.ndindex(drop.shape):
            specification = row_specifications[row].hold(first.name, first_values[row, column])
            fraction_done = row / _SURFACE_SIDE
            row_progress = stage(progress, fraction_done, fraction_done)
            _, loglik = self._refit(specification, self._fit.model, row_progress, QUICK)
            drop[row, column] = np.clip(self._highest_loglik - loglik, 0, _LARGEST_DROP)
        second_values = np.broadcast_to(row_values[:, None], drop.shape)
        return LikelihoodSurface(first, second, first_values, second_values, drop)

    def _psills_on_ridge(
        self, psill: Profile, second: Profile, row_specifications: list[Specification]
    ) -> np.ndarray:
        """A surface's partial sills, with each row centred on the best one for its range.

        Sill and range make a thin, slanting ridge that a square grid would miss.
        """
        at_estimate = self._fit.recipe.hold(second.name, second.estimate)
        profiler = Profiler(self._fitter, replace(self._fit, recipe=at_estimate))
        across_ridge = profiler.profile(psill.name).spaced(_SURFACE_SIDE)
        best_psills = []
        for specification in row_specifications:
            model, _ = self._refit(specification, self._fit.model)
            best_psills.append(model.structures[0].psill)
        return np.outer(best_psills, across_ridge / psill.estimate)

    def _refit(
        self,
        specification: Specification,
        start: Model,
        progress: Progress = None,
        effort: Effort = THOROUGH,
    ) -> tuple[Model, float]:
        """The best model near `start`, or `start` if none has a likelihood, and the maximum."""
        problem = self._fitter.maximum_likelihood(specification, self._fit.method)
        model, loglik = problem.polish(start, effort, progress)
        return model or start, loglik

    def _estimate(self, name: str) -> float:
        model = self._fit.model
        if name == "lambda":
            return float(model.transform.power or 0)
        if name == "nugget":
            return float(model.nugget)
        return float(getattr(model.structures[0], name))

    def _span(self, name: str) -> _ProfileSpan:
        model = self._fit.model
        limits = self._fitter.limits
        if name == "nugget":
            gamma = float(model.gamma(limits.spacing))
            highest = _HIGHEST_NUGGET_MULTIPLE * gamma
            return _ProfileSpan(0.0, highest, gamma / _FIRST_NUGGET_STEP_DIVISOR)
        if name == "lambda":
            return _ProfileSpan(*LAMBDA_BOUNDS, _FIRST_LAMBDA_STEP)
        estimate = self._estimate(name)
        kappas = FAMILIES[model.structures[0].family].kappa
        low, high = {
            "psill": (estimate / _LOWEST_PSILL_DIVISOR, estimate * _OPEN_AT_MULTIPLE),
            "range": (min(limits.shortest, estimate), estimate * _OPEN_AT_MULTIPLE),
            "kappa": kappas.search if kappas else (estimate, estimate),
            "azimuth": (estimate - 90, estimate + 90),
            "ratio": (SMALLEST_RATIO, 1.0),
        }[name]
        return _ProfileSpan(low, high, _FIRST_STEPS[name])


def _stepped(name: str, value: float, change: float) -> float:
    """The parameter's value after this change, which is in the log where that is used."""
    return math.exp(math.log(value) + change) if name in _LOGARITHMIC else value + change


def _profile_of(name: str, estimate: float, drops: dict[float, float]) -> Profile:
    """The profile of these drops by value, measured from the best, which may beat the fit's."""
    values, drop = np.array(sorted(drops.items())).T
    return Profile(name, estimate, values, drop - drop.min())
