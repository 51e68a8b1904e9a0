"""Which models are plausible, and how much: the posterior, as a weighted sample of models.

With flat priors on the trend and on the log of the sill, the restricted likelihood of a shape is
its weight, up to the prior. docs/methods.md gives the priors and their reasons.
"""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, gammaln, logsumexp, ndtr, ndtri

from ..fitting.fitter import Fitter
from ..fitting.likelihood import Likelihood
from ..fitting.maximum_likelihood import no_likelihood
from ..fitting.priors import VariancePenalty
from ..fitting.shapes import LONGEST_RANGE
from ..fitting.specification import Specification
from ..linalg.ordering import spread_points
from ..model.model import Model
from ..progress import Progress, advance, step
from .laplace import Laplace, posterior_mode

_STRETCH = 0.6
"""The prior's standard deviation for each component of log anisotropy: the median ratio is 0.5."""
# Draws come from Student's t around the top, at each of these widths in turn. The wide ones reach
# along the ridge of long ranges, and over to a spherical model's other peaks.
_FREEDOM, _WIDTHS = 5, np.array([1.1, 1.1, 2.5])
_FIRST_LOOK = 4


class Hypothesis:
    """One specification, whose free parameters are normal scores of their priors.

    The likelihood is raised to `power`: below 1, the data count as fewer than they are. A
    `penalty` is one more factor of the prior.
    """

    def __init__(
        self,
        fitter: Fitter,
        spec: Specification,
        power: float = 1.0,
        penalty: VariancePenalty | None = None,
    ) -> None:
        self._fitter, self._penalty = fitter, penalty
        self.spec, self.power, self._limits = spec, power, fitter.limits
        self._problem = fitter.maximum_likelihood(spec, "reml")
        self.names, self.free_sill = self._problem.names, self._problem.profiled
        self.freedom = len(fitter.maximised.rows) - (len(fitter.samples) - fitter.freedom)
        self.laplace = Laplace(np.zeros(len(self.names)), np.eye(len(self.names)), -math.inf)

    def evaluate(self, scores: np.ndarray) -> tuple[Model | None, float]:
        """The model, and the log of its posterior density up to a constant."""
        model, scale, log_density = self._unscaled(scores)
        return model and model.scaled(scale), log_density

    def of(self, spec: Specification) -> Hypothesis:
        return Hypothesis(self._fitter, spec, self.power, self._penalty)

    def with_likelihood(self, likelihood: Likelihood) -> Hypothesis:
        other = copy.copy(self)
        other._problem = copy.copy(self._problem)
        other._problem.likelihood = likelihood
        return other

    def locate(
        self, like: Hypothesis | None = None, progress: Progress = None, needed: float = -math.inf
    ) -> Hypothesis:
        """Finds the top: from that of a similar hypothesis, or else after a look around."""

        def log_density(scores: np.ndarray) -> float:
            advance(progress, 0)
            return self._unscaled(scores)[2]

        size = len(self.names)
        start = np.zeros(size)
        axes = np.eye(size) * min(6 / (self.freedom * self.power) ** 0.5, 0.7)
        if like is None:
            trials = ndtri(0.05 + 0.9 * spread_points(_FIRST_LOOK * size + 1, max(size, 1)))
            start = max(trials[:, :size], key=log_density)
        else:
            shared = [self.names.index(name) for name in like.names]
            start[shared], axes[np.ix_(shared, shared)] = like.laplace.mode, like.laplace.axes
            if len(self.spec.terms) > len(like.spec.terms):
                start = max(self._splits(start), key=log_density)
        self.laplace = posterior_mode(log_density, start, axes, needed)
        return self

    def top(self) -> Model:
        model = self.evaluate(self.laplace.mode)[0]
        if model is None:
            raise no_likelihood()
        return model

    @property
    def log_evidence(self) -> float:
        """The likelihood averaged over the prior, by Laplace's approximation."""
        return self.laplace.log_density + self.laplace.log_volume

    def draw(self, count: int, progress: Progress = None) -> tuple[list[Model], np.ndarray]:
        """Models, and log weights that add up to the evidence."""
        size, models, weights = len(self.names), [], []
        cube = spread_points(count if size else 1, size + 1).clip(1e-6, 1 - 1e-6)
        steps = ndtri(cube[:, 1:]) * np.sqrt(_FREEDOM / chdtri(_FREEDOM, cube[:, :1]))
        widths = np.resize(_WIDTHS, len(steps))
        steps *= widths[:, None]
        drawn = logsumexp(_student(steps, widths[:3, None]), axis=0) - math.log(len(widths[:3]))
        for index, scores in enumerate(self.laplace.mode + steps @ self.laplace.axes.T):
            advance(progress, index / len(steps))
            model, log_density = self.evaluate(scores)
            if model is not None:
                models.append(model)
                weights.append(
                    log_density + self.laplace.log_volume - drawn[index] - math.log(len(steps))
                )
        return models, np.array(weights)

    def _splits(self, scores: np.ndarray) -> Iterator[np.ndarray]:
        """Ways to part one structure into a long first and a short second."""
        moved = [self.names.index(name) for name in ((0, "range"), (1, "range"), (1, "psill"))]
        for longer, shorter, share in itertools.product((0.3, 0.8), (0.6, 1.2), (-0.5, 0.5)):
            trial = scores.copy()
            trial[moved] = scores[moved[0]] + longer, min(scores[moved[0]], 0.8) - shorter, share
            yield trial

    def _unscaled(self, scores: np.ndarray) -> tuple[Model | None, float, float]:
        model, scale, deviance = self._problem.unscaled(self._point(scores))
        penalty = self._penalty.penalty(model, scale) if model and self._penalty else 0
        return model, scale, float(-self.power * deviance - penalty - scores @ scores) / 2

    def _point(self, scores: np.ndarray) -> np.ndarray:
        parts = zip(self.names, scores.tolist(), self._problem.axes)
        return np.array(
            [
                min(max(self._value(name, score, a.low, a.high), a.low), a.high)
                for (_, name), score, a in parts
            ]
        )

    def _value(self, name: str, score: float, low: float, high: float) -> float:
        """A parameter, on the likelihood's own axis, at this normal score of its prior."""
        share = min(max(float(ndtr(score)), 1e-9), 1 - 1e-9)
        if name == "range":
            low = math.log(min(1.5 * self._limits.spacing / self._limits.diameter, 0.5))
            high = math.log(LONGEST_RANGE)
        elif name in ("cos", "sin"):
            return _STRETCH * score
        elif name == "stretch":
            return _STRETCH * math.sqrt(-2 * math.log(1 - share))
        elif name == "azimuth":
            low, high = 0, math.pi
        elif name in ("nugget", "psill"):
            # Any share of gamma at a short distance is as likely as any other. A smooth model tells
            # a tiny nugget from a small one, so it favours them.
            share **= 1.5 if self._problem.smooth else 1
            return math.log(share / (1 - share) + self._problem.floor)
        return low + share * (high - low)


@dataclass(frozen=True, eq=False)
class Posterior:
    hypotheses: Sequence[Hypothesis]
    models: Sequence[Model]
    """Each with the sill that is most likely for its shape."""
    weights: np.ndarray
    origin: np.ndarray
    """Each model's hypothesis, by position."""

    @classmethod
    def of(
        cls, priors: dict[Hypothesis, float], draws: int, progress: Progress = None
    ) -> Posterior:
        """From located hypotheses and their prior probabilities. The likelier get more draws."""
        if not any(math.isfinite(hypothesis.log_evidence) for hypothesis in priors):
            raise no_likelihood()
        rough = normalised([h.log_evidence + math.log(prior) for h, prior in priors.items()])
        counts = np.round(draws * rough**0.7 / (rough**0.7).sum()).astype(int)
        models, weights, origin = list[Model](), [], []
        for index, ((hypothesis, prior), count) in enumerate(zip(priors.items(), counts)):
            if count or not hypothesis.names:
                own, densities = hypothesis.draw(count, step(progress, index, len(priors)))
                models += own
                weights += (densities + math.log(prior)).tolist()
                origin += [index] * len(own)
        if not models:
            raise no_likelihood()
        return cls(list(priors), models, normalised(weights), np.array(origin))

    def expected(self, index: int) -> Model:
        """A free sill is itself uncertain, and its mean lies above its most likely value."""
        hypothesis = self.hypotheses[self.origin[index]]
        freedom = hypothesis.freedom * hypothesis.power
        factor = freedom / max(freedom - 2, 1) if hypothesis.free_sill else 1
        return self.models[index].scaled(factor)

    @property
    def probabilities(self) -> dict[Hypothesis, float]:
        shares = np.bincount(self.origin, self.weights, len(self.hypotheses))
        return dict(zip(self.hypotheses, shares.tolist()))


def _student(steps: np.ndarray, width: np.ndarray) -> np.ndarray:
    """The log density of the draws, less the constant that the prior's also lacks."""
    size, squares = steps.shape[1], (steps**2).sum(axis=1) / width**2
    constant = gammaln((_FREEDOM + size) / 2) - gammaln(_FREEDOM / 2)
    shape = (_FREEDOM + size) / 2 * np.log1p(squares / _FREEDOM)
    return constant - size * np.log(width * math.sqrt(_FREEDOM / 2)) - shape


def normalised(logs: Sequence[float]) -> np.ndarray:
    return np.exp(np.array(logs) - logsumexp(logs))
