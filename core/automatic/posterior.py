"""How plausible a specification is, and which of its models is the most so.

With flat priors on the trend and on the log of the sill, the restricted likelihood of a shape is
its weight, up to the prior. docs/methods.md gives the priors and their reasons.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp, ndtr

from ..fitting.fitter import Fitter
from ..fitting.maximum_likelihood import no_likelihood
from ..fitting.shapes import LONGEST_RANGE
from ..fitting.specification import Specification
from ..model.model import Model
from ..progress import Progress, advance
from .laplace import Laplace, posterior_mode

POWER = 0.7
"""On the automatic model's likelihood. Real data are not Gaussian, and tell less than it claims."""
# In deviance. A quarter more variance than the samples have costs 1: real evidence outweighs it.
_PENALTY = 20
# The prior's standard deviation for each component of log anisotropy: the median ratio is 0.5.
_STRETCH = 0.6
# The medians and deviations of the logs of the covariates' two sills, and of their range.
_EFFECT = {"effect linear": (-0.7, 2.0), "effect smooth": (-0.7, 2.0), "effect range": (1.25, 1.0)}
# Scores to start from: each range with each share of the nugget.
_FIRST_LOOK = [(-0.8, -1.0), (-0.8, 0.4), (0.5, -1.0), (0.5, 0.4), (0.5, 1.4)]
_SPLITS = [(0.6, -0.5), (0.6, 0.5), (1.2, -0.5), (1.2, 0.5)]


class Hypothesis:
    """One specification, whose free parameters are normal scores of their priors."""

    def __init__(self, fitter: Fitter, spec: Specification, power: float = POWER) -> None:
        self.fitter, self.spec, self.power = fitter, spec, power
        self._problem = fitter.maximum_likelihood(spec, "reml")
        self.names, self.free_sill = self._problem.names, self._problem.profiled
        terms = len(fitter.samples) - fitter.freedom
        self.freedom = power * (len(fitter.maximised.rows) - terms)
        self._variance = self._problem.values(spec.transform)[1]
        # An ellipse is searched from the samples' own axis, so that turning them changes nothing.
        self._turn, turn = np.eye(len(self.names)), np.exp(2j * math.radians(fitter.samples.axis))
        for at in (at for at, (_, name) in enumerate(self.names) if name == "cos"):
            self._turn[at : at + 2, at : at + 2] = [turn.real, -turn.imag], [turn.imag, turn.real]
        self.laplace = Laplace(np.zeros(len(self.names)), np.eye(len(self.names)), -math.inf)

    def evaluate(self, scores: np.ndarray) -> tuple[Model | None, float]:
        """The model, and the log of its posterior density up to a constant."""
        model, scale, log_density = self._unscaled(scores)
        return model and model.scaled(scale), log_density

    def locate(
        self, likes: Sequence[Hypothesis] = (), progress: Progress = None, needed: float = -math.inf
    ) -> Hypothesis:
        """Finds the mode, from those of similar hypotheses. A later one overrules an earlier."""

        def log_density(scores: np.ndarray) -> float:
            advance(progress, 0)
            return self._unscaled(scores)[2]

        start = np.zeros(len(self.names))
        spread = np.eye(len(start)) * min(36 / self.freedom, 0.5)
        for like in likes:
            shared = [self.names.index(name) for name in like.names]
            start[shared], spread[shared], spread[:, shared] = like.laplace.mode, 0, 0
            spread[np.ix_(shared, shared)] = like.laplace.axes @ like.laplace.axes.T
        moves = [] if likes else [{(0, "range"): a, (-1, "nugget"): b} for a, b in _FIRST_LOOK]
        if (1, "range") in self.names and not any(len(h.spec.terms) > 1 for h in likes):
            # A second structure starts shorter than the first, which then grows.
            first = min(dict(zip(self.names, start)).get((0, "range"), 0.0), 0.8)
            moves = [
                {(0, "range"): 0.5, (1, "range"): first - a, (1, "psill"): b} for a, b in _SPLITS
            ]
        elif (
            len(likes) == 1
            and likes[0].names == self.names
            and likes[0].spec.terms != self.spec.terms
        ):
            # Another family has the same slope at a shorter range, and maybe a narrow peak.
            moves = [{(0, "range"): -0.1 * shorter} for shorter in range(8)]
        trials = [start + np.array([move.get(name, 0) for name in self.names]) for move in moves]
        start = max(trials, key=log_density, default=start)
        self.laplace = posterior_mode(log_density, start, np.linalg.cholesky(spread), needed)
        return self

    def top(self) -> Model:
        model = self.evaluate(self.laplace.mode)[0]
        if model is None:
            raise no_likelihood()
        return model

    def expected(self, model: Model) -> Model:
        """A free sill is itself uncertain, and its mean lies above its most likely value."""
        freedom = max(self.freedom, 2.6)
        # The covariates' three numbers are then held as known. Each flatters the fit by about
        # one part in `freedom`, and costs a prediction as much again.
        factor = freedom / (freedom - 2) * (1 + 6 * bool(model.effect) / freedom)
        return model.scaled(factor) if self.free_sill else model

    @property
    def best_fit(self) -> float:
        """The log density at the mode, less the prior's."""
        return self.laplace.log_density + self.laplace.mode @ self.laplace.mode / 2

    @property
    def log_evidence(self) -> float:
        """The likelihood averaged over the prior, by Laplace's approximation."""
        return self.laplace.log_density + self.laplace.log_volume

    def _unscaled(self, scores: np.ndarray) -> tuple[Model | None, float, float]:
        parts = zip(self.names, (self._turn @ scores).tolist(), self._problem.axes)
        point = [
            min(max(self._value(n, s, a.low, a.high), a.low), a.high) for (_, n), s, a in parts
        ]
        model, scale, deviance = self._problem.unscaled(np.array(point))
        penalty = self._penalty(model, scale) if model and self.power < 1 else 0
        return model, scale, float(-self.power * deviance - penalty - scores @ scores) / 2

    def _penalty(self, model: Model, scale: float) -> float:
        """On a model that expects far more variance than the samples have. The likelihood allows
        one, but it would carry every local slope far beyond the samples."""
        lags = self.fitter.samples.pair_distances
        rises = (s.psill * (1 - s.rho(s.all_round(lags)).mean()) for s in model.structures)
        return (
            _PENALTY * math.log(max(scale * (model.nugget + sum(rises)) / self._variance, 1)) ** 2
        )

    def _value(self, name: str, score: float, low: float, high: float) -> float:
        """A parameter, on the likelihood's own axis, at this normal score of its prior."""
        share, limits = min(max(float(ndtr(score)), 1e-9), 1 - 1e-9), self.fitter.limits
        if name == "range":
            low = math.log(min(1.5 * limits.spacing / limits.diameter, 0.5))
            high = math.log(LONGEST_RANGE)
        elif name in _EFFECT:
            return _EFFECT[name][0] + _EFFECT[name][1] * score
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


def normalised(logs: Sequence[float]) -> np.ndarray:
    if not np.isfinite(logs).any():
        raise no_likelihood()
    return np.exp(np.array(logs) - logsumexp(logs))
