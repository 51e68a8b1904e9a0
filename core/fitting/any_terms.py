"""Fits any covariance at its posterior mode, from its terms' own parameters and priors.

Each free parameter has a lognormal prior, and is searched as its standard normal score s:

    parameter = median exp(deviation s)

Many samples are taken as independent blocks. A block has n values z, (n, q) trend columns F and a
covariance matrix K. By REML, minus twice the log posterior density is, up to a constant,

    deviance = s's + block_weight sum over the blocks of (log det K + log det F'K^-1 F + z'P z)
    P        = K^-1 - K^-1 F (F'K^-1 F)^-1 F'K^-1

With K_j the derivative of K by score j, a block's part has

    gradient_j  = trace(P K_j) - z'P K_j P z
    hessian_jk  ≈ z'P K_j P K_k P z

The last is the average information (Gilmour, Thompson and Cullis 1995). Newton's method with it
needs about ten steps, however many the parameters are.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace
from typing import Callable, NamedTuple, TypeVar

import numpy as np

from ..geometry.sites import VARIABLE, Separations, Sites
from ..geometry.stations import compact_groups
from ..kriging.solvers.system import Observations, orthonormalise
from ..linalg.arrays import keep_freed_memory
from ..linalg.cholesky import cholesky, inverse_factor, mirrored
from ..linalg.routines import gains_from_threads, product, solve_lower, square_lower
from ..model.covariance import Covariance
from ..model.terms import ParameterName, Term, parameters_of, with_values
from ..progress import Progress, map_in_threads, stage
from .likelihood import EXACT_UP_TO, no_likelihood

Result = TypeVar("Result")

BLOCK_SIZE = 500
"""About how many samples a block has. Larger blocks see longer distances, and cost their cube."""
# More blocks would pin the parameters down better, and each step would take longer in proportion.
_MOST_BLOCKS = 10
# No score goes beyond this. The prior all but rules out the rest, where a matrix may be singular.
_LARGEST_SCORE = 5.0
# No step moves a score farther than this, since the quadratic holds only nearby. A lower limit
# would need more steps.
_LONGEST_STEP = 1.5
# The change in a score by which K is differenced. Rounding would spoil a much smaller one, and
# curvature a much larger one.
_DIFFERENCE_STEP = 1e-5
# The search ends when a step promises to lower the deviance by less than this. A smaller fall
# would not be worth a pass over the blocks.
_NEGLIGIBLE_FALL = 0.1
# This only bounds the cost of a search that does not settle.
_MOST_STEPS = 40
# A step that did not lower the deviance is divided by this. Less would risk failing again, and
# more would give up ground.
_BACKTRACK_DIVISOR = 3
# The progress bar is half full after so many steps. No result uses it.
_USUAL_STEPS = 8


class _Expansion(NamedTuple):
    """The deviance at some scores, with its gradient and its approximate Hessian there."""

    deviance: float
    gradient: np.ndarray
    hessian: np.ndarray


class _NudgedTerm(NamedTuple):
    """A term after one score that it depends on has grown by `_DIFFERENCE_STEP`."""

    score_index: int
    term_index: int
    term: Term


class _TermSums(NamedTuple):
    """All that the derivatives need of a term's correlations R, whatever its sills S are.

    With V the (n, variables) indicators of each sample's variable v, and `M = R * S[v, v]`:

        trace(P M) = sum(S * traces)
        M P z      = the row sums of S[v] * products
    """

    traces: np.ndarray
    """`V' (R * P) V`"""
    products: np.ndarray
    """`R (V * P z)`"""

    @classmethod
    def of(cls, R: np.ndarray, P: np.ndarray, Pz: np.ndarray, V: np.ndarray) -> _TermSums:
        """The sums for R, which is overwritten."""
        products = product(R, V * Pz[:, None])
        R *= P
        return cls(V.T @ product(R, V), products)


def fit_covariance(
    observations: Observations, start: Covariance, progress: Progress = None
) -> Covariance:
    """The covariance at the posterior mode, by REML. The start's values are the priors' medians."""
    return Posterior(observations, start).find_mode(progress).covariance


class Posterior:
    """The posterior of a covariance's parameters, whose priors have their medians at `start`.

    `blocks` are sets of rows, and each has the trend's coefficients to itself. Where they repeat
    each other, a `block_weight` below 1 keeps them from drowning the priors. `is_held` is given a
    term's position and the name of a parameter in it, and tells whether that keeps its value.
    """

    def __init__(
        self,
        observations: Observations,
        start: Covariance,
        blocks: Sequence[np.ndarray] = (),
        block_weight: float = 1.0,
        is_held: Callable[[int, Hashable], bool] | None = None,
    ) -> None:
        keep_freed_memory()
        sites = observations.sites
        self.block_weight = block_weight
        self._start = start.on(sites)
        self._radius = sites.radius
        if not blocks:
            blocks = compact_blocks(sites, self._start.metric(sites.layout))
        self._blocks = [_LikelihoodBlock(observations[rows], self._radius) for rows in blocks]

        # A parameter's key is its term's position and its name. Shared parameters have one score.
        self._priors = parameters_of(self._start.terms)
        groups: dict[Hashable, list[tuple[int, Hashable]]] = {}
        for key, prior in self._priors.items():
            if is_held is None or not is_held(*key):
                groups.setdefault(prior.shared or key, []).append(key)
        self._keys_by_score = list(groups.values())

        self.scores = np.zeros(len(groups))
        """How far each free parameter is from its prior's median, in standard deviations."""
        self._deviance = math.inf
        self._hessian = 2 * np.eye(len(groups))

    @property
    def covariance(self) -> Covariance:
        """The covariance at the present scores."""
        return Covariance(self._terms_at(self.scores), self._radius)

    def start_from(self, earlier: Posterior) -> None:
        """Takes the scores of an earlier posterior, which may lack the last of these terms."""
        self.scores[: len(earlier.scores)] = earlier.scores[: len(self.scores)]

    def find_mode(self, progress: Progress = None) -> Posterior:
        """Moves the scores to the nearest mode, by Newton's method, and returns this posterior."""
        trial_scores = self.scores
        for step_number in range(_MOST_STEPS):
            fraction_done = step_number / (step_number + _USUAL_STEPS)
            expansion = self._at(trial_scores, progress, fraction_done)
            if expansion.deviance < self._deviance:
                self.scores = trial_scores
                self._deviance = expansion.deviance
                self._hessian = expansion.hessian
                step, expected_fall = _newton_step(self.scores, expansion)
            elif math.isinf(self._deviance):
                raise no_likelihood()
            else:
                step = step / _BACKTRACK_DIVISOR
                expected_fall = expected_fall / _BACKTRACK_DIVISOR
            if expected_fall < _NEGLIGIBLE_FALL:
                break
            trial_scores = self.scores + step
        return self

    @property
    def log_evidence(self) -> float:
        """The log of the likelihood averaged over the priors, once `find_mode` has run.

        By Laplace's approximation it is `-(deviance + log det(hessian / 2)) / 2` at the mode. The
        powers of 2 pi from the priors and from the integral cancel.
        """
        _, log_det = np.linalg.slogdet(self._hessian / 2)
        return float(-self._deviance - log_det) / 2

    def log_evidence_for(self, names: Collection[Hashable]) -> float:
        """The log Bayes factor for the named parameters, in any term, to be off their medians.

        By Savage and Dickey's ratio it is the prior's density at the medians over the posterior's.
        With their scores s at the mode, and their block S of the posterior's covariance, that is
        `(s'S^-1 s + log det S) / 2`.
        """
        indices = [j for j, keys in enumerate(self._keys_by_score) if keys[0][1] in names]
        s = self.scores[indices]
        S = np.linalg.inv(self._hessian / 2)[np.ix_(indices, indices)]
        _, log_det = np.linalg.slogdet(S)
        return float(s @ np.linalg.solve(S, s) + log_det) / 2

    def deviance_at(self, scores: np.ndarray, progress: Progress = None) -> float:
        """The deviance at any scores. It is infinite where a block's matrix is singular."""
        terms = self._terms_at(scores)
        try:
            of_blocks = self._of_each_block(lambda block: block.deviance(terms), progress)
        except np.linalg.LinAlgError:
            return math.inf
        return float(scores @ scores + self.block_weight * sum(of_blocks))

    def _of_each_block(
        self, work: Callable[[_LikelihoodBlock], Result], progress: Progress
    ) -> list[Result]:
        threaded = len(self._blocks) > 1 and gains_from_threads()
        return list(map_in_threads(work, self._blocks, progress, threaded))

    def _terms_at(self, scores: np.ndarray) -> tuple[Term, ...]:
        return with_values(self._start.terms, self._values_at(scores))

    def _values_at(self, scores: np.ndarray) -> dict[ParameterName, float]:
        values = {key: prior.value for key, prior in self._priors.items()}
        for keys, score in zip(self._keys_by_score, scores.tolist()):
            for key in keys:
                prior = self._priors[key]
                unbounded = prior.value * math.exp(prior.deviation * score)
                values[key] = min(max(unbounded, prior.low), prior.high)
        return values

    def _nudged_terms(self, scores: np.ndarray) -> list[_NudgedTerm]:
        """The terms that each score in turn changes, as they are after a small step in it."""
        values = self._values_at(scores)
        nudged_values = self._values_at(scores + _DIFFERENCE_STEP)
        nudged = []
        for score_index, keys in enumerate(self._keys_by_score):
            changed = values | {key: nudged_values[key] for key in keys}
            for term_index in dict.fromkeys(position for position, _ in keys):
                of_term = {name: value for (at, name), value in changed.items() if at == term_index}
                term = self._start.terms[term_index].with_values(of_term)
                nudged.append(_NudgedTerm(score_index, term_index, term))
        return nudged

    def _at(self, scores: np.ndarray, progress: Progress, fraction_done: float) -> _Expansion:
        """The deviance and its derivatives. If it is infinite, the derivatives mean nothing."""
        terms = self._terms_at(scores)
        nudged_terms = self._nudged_terms(scores)
        # The priors' part, s's.
        deviance = scores @ scores
        gradient = 2 * scores
        hessian = 2 * np.eye(len(scores))
        try:
            of_blocks = self._of_each_block(
                lambda block: block.expansion(terms, nudged_terms, len(scores)),
                stage(progress, fraction_done, fraction_done),
            )
        except np.linalg.LinAlgError:
            return _Expansion(math.inf, gradient, hessian)
        for of_block in of_blocks:
            deviance = deviance + self.block_weight * of_block.deviance
            gradient = gradient + self.block_weight * of_block.gradient
            hessian = hessian + self.block_weight * of_block.hessian
        return _Expansion(deviance, gradient, hessian)


def _newton_step(scores: np.ndarray, expansion: _Expansion) -> tuple[np.ndarray, float]:
    """The step to take from these scores, and the fall in deviance that a whole one promises."""
    step = -np.linalg.solve(expansion.hessian, expansion.gradient)
    step = np.clip(scores + step, -_LARGEST_SCORE, _LARGEST_SCORE) - scores
    expected_fall = -expansion.gradient @ step / 2
    step /= max(np.abs(step).max() / _LONGEST_STEP, 1)
    return step, expected_fall


class _LikelihoodBlock:
    """One block of samples, which keeps their separations for reuse."""

    def __init__(self, observations: Observations, radius: float) -> None:
        self._observations = observations
        self._radius = radius
        # Known errors belong to no term, and are added to K separately.
        self._sites = replace(observations.sites, error=None, measured=True)
        self._separations = Separations(self._sites, self._sites[:, None])

    def deviance(self, terms: Sequence[Term]) -> float:
        """The block's part of the deviance alone. The letters are those of `_precision`."""
        observations = self._observations
        L = cholesky(self._with_errors(self._covariance_matrix(*terms)).T)
        whitened = solve_lower(L, np.column_stack([observations.columns, observations.values]))
        Q, log_det_of_trend = _trend_basis(whitened[:, :-1])
        whitened_z = whitened[:, -1]
        residuals = whitened_z - Q.T @ (Q @ whitened_z)
        return 2 * np.log(L.diagonal()).sum() + log_det_of_trend + residuals @ residuals

    def expansion(
        self, terms: Sequence[Term], nudged_terms: Sequence[_NudgedTerm], score_count: int
    ) -> _Expansion:
        """The block's part of the deviance and of its derivatives, as at the top of the module.

        A term adds `R * S[v, v]` to K, element by element. R is its (n, n) correlation matrix, S
        its matrix of sills, and v each sample's variable. K_j is a forward difference of that. So
        its products are differences of `_TermSums`, and a change in S alone needs no new R.
        """
        z = self._observations.values
        variable = self._sites.label(VARIABLE)
        correlations = [self._correlation_matrix(term) for term in terms]
        K = np.zeros_like(correlations[0])
        for R, term in zip(correlations, terms):
            K += R * _sill_of_each_pair(term.sill, variable)
        P, log_dets = self._precision(K)
        Pz = product(P, z[:, None])[:, 0]

        V = np.eye(len(terms[0].sill))[variable]
        term_sums = [_TermSums.of(R, P, Pz, V) for R in correlations]
        # They are large, and each nudged term makes another.
        correlations.clear()
        # Row j of these is trace(P K_j), and K_j P z.
        traces = np.zeros(score_count)
        KPz = np.zeros((score_count, len(z)))
        for j, term_index, nudged in nudged_terms:
            term = terms[term_index]
            sums = nudged_sums = term_sums[term_index]
            if nudged.correlation != term.correlation:
                nudged_sums = _TermSums.of(self._correlation_matrix(nudged), P, Pz, V)
            trace_change = nudged.sill * nudged_sums.traces - term.sill * sums.traces
            traces[j] += trace_change.sum() / _DIFFERENCE_STEP
            change = nudged.sill[variable] * nudged_sums.products
            change -= term.sill[variable] * sums.products
            KPz[j] += change.sum(axis=1) / _DIFFERENCE_STEP
        return _Expansion(
            deviance=log_dets + Pz @ z,
            gradient=traces - KPz @ Pz,
            hessian=product(product(KPz, P), KPz.T),
        )

    def _precision(self, K: np.ndarray) -> tuple[np.ndarray, float]:
        """P, and `log det K + log det F'K^-1 F`. K gains any known errors, and is overwritten.

        With K = L L', let the q rows of `Q = T (L^-1 F)'` be orthonormal, with T triangular. Then

            P                = K^-1 - (Q L^-1)' (Q L^-1)
            log det F'K^-1 F = -2 sum(log T_aa)
        """
        L_inverse = inverse_factor(self._with_errors(K).T)
        Q, log_det_of_trend = _trend_basis(product(L_inverse, self._observations.columns))
        QL_inverse = product(Q, L_inverse)
        log_dets = log_det_of_trend - 2 * np.log(L_inverse.diagonal()).sum()
        P = mirrored(square_lower(L_inverse)).T
        P -= product(QL_inverse.T, QL_inverse)
        return P, log_dets

    def _with_errors(self, K: np.ndarray) -> np.ndarray:
        """Adds any known errors to the diagonal, in place."""
        errors = self._observations.sites.error
        if errors is not None:
            K[np.diag_indices(len(K))] += errors
        return K

    def _correlation_matrix(self, term: Term) -> np.ndarray:
        """R: the term's (n, n) matrix with all its sills at 1."""
        return self._covariance_matrix(replace(term, sill=np.ones(term.sill.shape)))

    def _covariance_matrix(self, *terms: Term) -> np.ndarray:
        """The (n, n) matrix that these terms add to K."""
        covariance = Covariance(terms, self._radius)
        matrix = np.ascontiguousarray(covariance.at(self._separations))
        np.fill_diagonal(matrix, covariance.variance(self._sites))
        return matrix


def _trend_basis(whitened_trend: np.ndarray) -> tuple[np.ndarray, float]:
    """Q, (q, n), and `log det F'K^-1 F`, from `L^-1 F`."""
    # `orthonormalise` takes a batch as its last axis, and this is a batch of one.
    Q, T = orthonormalise(whitened_trend.T[:, :, None].copy())
    # A trend column that repeats others within this block has a zero here, and is dropped.
    pivots = T[:, :, 0].diagonal()
    return Q[:, :, 0], -2 * np.log(pivots[pivots > 0]).sum()


def _sill_of_each_pair(sill: np.ndarray, variable: np.ndarray) -> np.ndarray:
    """`sill[variable_i, variable_k]` for each pair. One variable's sill is left to broadcast."""
    return sill if sill.size == 1 else sill[variable].take(variable, axis=1)


def compact_blocks(sites: Sites, metric: np.ndarray | None) -> list[np.ndarray]:
    """The rows of each block: compact ones for the short range, and one from all over for the long.

    Few sites make a single block.
    """
    if len(sites) <= EXACT_UP_TO:
        return [np.arange(len(sites))]
    rng = np.random.default_rng(0)
    groups = compact_groups(sites.places(metric), BLOCK_SIZE)
    compact = [groups[index] for index in rng.permutation(len(groups))[: _MOST_BLOCKS - 1]]
    scattered = rng.permutation(len(sites))[:BLOCK_SIZE]
    return [*compact, scattered]
