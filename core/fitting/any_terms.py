"""Fits any covariance at the mode of its posterior, from its terms' own parameters and priors.

It scores with the average information (Gilmour, Thompson and Cullis 1995), which needs about ten
steps however many the parameters are. Many samples are taken as independent blocks.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Callable

import numpy as np
from scipy.linalg import blas, lapack

from ..geometry.sites import VARIABLE, Separations, Sites
from ..geometry.stations import compact_groups
from ..kriging.solvers.system import Observations, orthonormalise
from ..linalg.arrays import keep_freed_memory
from ..linalg.cholesky import inverse_factor
from ..linalg.routines import product
from ..model.covariance import Covariance
from ..model.terms import Term, parameters_of, with_values
from ..progress import Progress, advance
from .likelihood import EXACT_UP_TO
from .maximum_likelihood import no_likelihood

BLOCK, MOST_BLOCKS = 500, 10
# In standard deviations of a prior.
_FARTHEST, _LONGEST_STEP, _DIFFERENCE = 5.0, 1.5, 1e-5
_MOST_STEPS, _SETTLED = 40, 0.1


def fit_covariance(known: Observations, start: Covariance, progress: Progress = None) -> Covariance:
    """By REML. The start's values are the medians of the priors."""
    return Posterior(known, start).climb(progress).covariance


class Posterior:
    """`blocks` are rows, and each has the trend's coefficients to itself. Where they repeat each
    other, a `weight` below 1 keeps them from drowning the priors. `held` tells, by a term's
    position and a name in it, which parameters keep their values."""

    def __init__(
        self,
        known: Observations,
        start: Covariance,
        blocks: Sequence[np.ndarray] = (),
        weight: float = 1.0,
        held: Callable[[int, Any], bool] | None = None,
    ) -> None:
        keep_freed_memory()
        self.weight = weight
        self._start, self._radius = start.on(known.sites), known.sites.radius
        blocks = blocks or compact_blocks(known.sites, self._start.metric(known.sites.layout))
        self._blocks = [_Block(known[rows]) for rows in blocks]
        self._parameters = parameters_of(self._start.terms)
        self._groups: dict[Any, list[Any]] = {}
        for name, own in self._parameters.items():
            if held is None or not held(*name):
                self._groups.setdefault(own.shared or name, []).append(name)
        self.scores, self.deviance = np.zeros(len(self._groups)), math.inf
        """How far each parameter is from its prior's median, and -2 log of the density there."""
        self._curvature = 2 * np.eye(len(self._groups))

    @property
    def covariance(self) -> Covariance:
        return Covariance(self._terms(self.scores), self._radius)

    def start_from(self, other: Posterior) -> None:
        """Takes the other's scores. It may lack the last of these terms."""
        self.scores[: len(other.scores)] = other.scores[: len(self.scores)]

    def climb(self, progress: Progress = None) -> Posterior:
        """From the present scores to the nearest mode."""
        change, tried = np.zeros(len(self.scores)), self.scores
        for count in range(_MOST_STEPS):
            deviance, slope, curvature = self._at(tried, progress, count / (count + 8))
            if deviance < self.deviance:
                self.scores, self.deviance, self._curvature = tried, deviance, curvature
                change = -np.linalg.solve(curvature, slope)
                change = np.clip(tried + change, -_FARTHEST, _FARTHEST) - tried
                gain = -slope @ change / 2
                change /= max(np.abs(change).max() / _LONGEST_STEP, 1)
            elif math.isinf(self.deviance):
                raise no_likelihood()
            else:
                change, gain = change / 3, gain / 3
            if gain < _SETTLED:
                break
            tried = self.scores + change
        return self

    @property
    def log_evidence(self) -> float:
        """By Laplace's approximation at the mode, once it has been climbed to."""
        return float(-self.deviance - np.linalg.slogdet(self._curvature / 2)[1]) / 2

    def deviance_at(self, scores: np.ndarray, progress: Progress = None) -> float:
        return float(self._at(scores, progress, 0)[0])

    def _terms(self, scores: np.ndarray) -> tuple[Term, ...]:
        values = {
            name: min(max(own.value * math.exp(own.deviation * score), own.low), own.high)
            for names, score in zip(self._groups.values(), scores.tolist())
            for name, own in zip(names, map(self._parameters.__getitem__, names))
        }
        return with_values(
            self._start.terms, {n: values.get(n, own.value) for n, own in self._parameters.items()}
        )

    def _at(self, scores: np.ndarray, progress: Progress, done: float) -> tuple:
        """The deviance, with its gradient and about its Hessian."""
        terms, steps = self._terms(scores), _DIFFERENCE * np.eye(len(scores))
        moved = [
            (number, at, self._terms(scores + steps[number])[at])
            for number, names in enumerate(self._groups.values())
            for at in dict.fromkeys(at for at, _ in names)
        ]
        total = scores @ scores, 2 * scores, 2 * np.eye(len(scores))
        for block in self._blocks:
            advance(progress, done)
            try:
                parts = block.at(terms, moved, self._radius)
            except np.linalg.LinAlgError:
                return math.inf, None, None
            total = tuple(whole + self.weight * own for whole, own in zip(total, parts))
        return total


class _Block:
    def __init__(self, known: Observations) -> None:
        self._known, self._sites = known, replace(known.sites, error=None, measured=True)
        self._apart = Separations(self._sites, self._sites[:, None])

    def at(self, terms: Sequence[Term], moved: list[tuple[int, int, Term]], radius: float) -> tuple:
        """`moved` has, for each parameter in turn, the positions and new forms of its terms."""
        known, variable = self._known, self._sites.label(VARIABLE)
        # Each term with all its sills at 1, which is all that a change of sills needs.
        shapes = [self._matrix(replace(t, sill=np.ones(t.sill.shape)), radius) for t in terms]
        own = [shape * self._spread(term.sill) for shape, term in zip(shapes, terms)]
        whole = sum(own[1:], own[0].copy())
        whole[np.diag_indices(len(whole))] += 0 if known.sites.error is None else known.sites.error
        whitener = inverse_factor(whole.T)
        basis, mixing = orthonormalise(product(whitener, known.columns).T[:, :, None].copy())
        duals, pivots = product(basis[:, :, 0], whitener), mixing[:, :, 0].diagonal()
        log_det = -2 * (np.log(whitener.diagonal()).sum() + np.log(pivots[pivots > 0]).sum())
        # P, the inverse less what the trend takes of it.
        lower = lapack.dlauum(whitener, lower=1, overwrite_c=1)[0]
        precision = lower.T + np.tril(lower, -1) - product(duals.T, duals)
        weights = blas.dgemv(1.0, precision.T, known.values)
        count = moved[-1][0] + 1
        traces, pulls = np.zeros(count), np.zeros((count, len(weights)))
        members = np.eye(len(terms[0].sill))[variable]
        summed = [members.T @ product(shape * precision, members) for shape in shapes]
        pulled = [product(shape, members * weights[:, None]) for shape in shapes]
        for number, at, term in moved:
            if term.correlation == terms[at].correlation:
                change = (term.sill - terms[at].sill) / _DIFFERENCE
                traces[number] += (change * summed[at]).sum()
                pulls[number] += (change[variable] * pulled[at]).sum(axis=1)
            else:
                change = self._matrix(term, radius) - own[at]
                traces[number] += blas.ddot(change.ravel(), precision.ravel()) / _DIFFERENCE
                pulls[number] += blas.dgemv(1 / _DIFFERENCE, change.T, weights)
        information = product(product(pulls, precision), pulls.T)
        return log_det + weights @ known.values, traces - pulls @ weights, information

    def _spread(self, sill: np.ndarray) -> np.ndarray:
        variable = self._sites.label(VARIABLE)
        return sill if sill.size == 1 else sill[variable].take(variable, axis=1)

    def _matrix(self, term: Term, radius: float) -> np.ndarray:
        alone = Covariance([term], radius)
        matrix = np.ascontiguousarray(alone.at(self._apart))
        np.fill_diagonal(matrix, alone.variance(self._sites))
        return matrix


def compact_blocks(sites: Sites, metric: np.ndarray | None) -> list[np.ndarray]:
    """Compact ones for the short range, and one from all over for the long."""
    rng = np.random.default_rng(0)
    if len(sites) <= EXACT_UP_TO:
        return [np.arange(len(sites))]
    groups = compact_groups(sites.places(metric), BLOCK)
    some = [groups[at] for at in rng.permutation(len(groups))[: MOST_BLOCKS - 1]]
    return [*some, rng.permutation(len(sites))[:BLOCK]]
