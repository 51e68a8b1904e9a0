"""The Gaussian likelihood: exact for a thousand samples, with Vecchia's terms for any others.

One more sample is then one more term, so no result jumps where the approximation begins.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.linalg import lapack

from ..geometry.sites import Separations, Sites
from ..linalg.arrays import keep_freed_memory
from ..linalg.batches import factor_batch
from ..linalg.ordering import earlier_neighbours, farthest_first
from ..linalg.routines import factor_lower, solve_lower
from ..linalg.singular import SINGULAR
from ..messages import Message
from ..model.covariance import CACHE_BLOCK, Covariance
from ..model.model import Model
from ..model.random_function import covariance_of
from ..progress import chunks

EXACT_UP_TO = 1000
VECCHIA_NEIGHBOURS = 24
MOST_TERMS = 5000
_VECCHIA_BATCH = 1000


class _ExactLikelihood:
    def __init__(self, sites: Sites) -> None:
        self._sites, self.rows = sites, np.arange(len(sites))
        self.used = self.rows
        self._strips: list[slice] = []
        if len(sites.coordinates) > 2:
            # Strips of the triangle, since a copy of many coordinates for each pair would be huge.
            self._strips = chunks(len(sites), 48)
            self._blocks = [Separations(sites[s.start :], sites[s, None]) for s in self._strips]
            return
        # The lower triangle, column by column: LAPACK's packed form.
        columns, rows = np.triu_indices(len(sites))
        parts = chunks(len(rows), CACHE_BLOCK)
        self._blocks = [Separations(sites[rows[part]], sites[columns[part]]) for part in parts]

    def _matrix(self, covariance: Covariance) -> np.ndarray:
        made = map(covariance.at, self._blocks)
        if not self._strips:
            return lapack.dtpttr(len(self.rows), np.concatenate(list(made)), uplo="L")[0]
        matrix = np.zeros((len(self.rows),) * 2, order="F")
        for strip, own in zip(self._strips, made):
            matrix.T[strip, strip.start :] = own
        return matrix

    def whiten(
        self, covariance: Covariance, columns: np.ndarray, errors: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """`L^-1 columns`, and the diagonal of L."""
        matrix = self._matrix(covariance)
        np.fill_diagonal(matrix, covariance.variance(replace(self._sites, error=errors)))
        factor = factor_lower(matrix)
        return solve_lower(factor, columns), np.diag(factor)


class _Vecchia:
    """The first `head` of the order lie far apart, and carry the long range exactly. With more
    sites than `terms`, a random share of the rest is used. Those keep the full density of their
    neighbours, and so carry the short range."""

    def __init__(self, sites: Sites, terms: int, head: int, neighbours: int, metric: Any) -> None:
        rng, count, points = np.random.default_rng(0), len(sites), sites.places(metric)
        order, places = np.arange(count), np.arange(head, count)
        if count > terms:
            order, places = rng.permutation(count), np.sort(rng.choice(places, terms - head, False))
        order[:terms] = order[:terms][farthest_first(points[order[:terms]])]
        near = earlier_neighbours(points[order], places, neighbours)
        self._exact, self.rows = (
            _ExactLikelihood(sites[order[:head]]),
            np.r_[order[:head], order[places]],
        )
        members = np.vstack([order[near.T], order[places]])
        self.used = np.union1d(order[:head], members)
        """The rows that `whiten` is given: of very many samples, a small part."""
        sites, self._head = sites[self.used], np.searchsorted(self.used, order[:head])
        members = np.searchsorted(self.used, members)
        present = np.vstack([near.T >= 0, np.ones(len(places), bool)])
        self._batches = []
        for part in chunks(len(places), _VECCHIA_BATCH):
            own = members[:, part].copy()
            at = sites[own]
            apart = [Separations(at[j + 1 :], at[j]) for j in range(len(own))]
            self._batches.append(
                (own, at, apart, None if present[:, part].all() else present[:, part])
            )

    def whiten(
        self, covariance: Covariance, columns: np.ndarray, errors: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        def last_row(batch: tuple) -> np.ndarray:
            members, sites, apart, present = batch
            factor, whitened = factor_batch(
                lambda j: covariance.at(apart[j]),
                covariance.variance(sites) + (0 if errors is None else errors[members]),
                np.array([column[members] for column in columns.T]),
                present,
            )
            return np.vstack([whitened[:, -1], factor[-1, -1]])

        result = np.hstack(list(map(last_row, self._batches)))
        known = None if errors is None else errors[self._head]
        whitened, pivots = self._exact.whiten(covariance, columns[self._head], known)
        return np.vstack([whitened, result[:-1].T]), np.r_[pivots, result[-1]]


@dataclass(frozen=True)
class Evaluation:
    """The parts of the likelihood at one model."""

    count: int
    terms: int
    log_det: float
    quadratic: float
    """r' K^-1 r"""
    trend_log_det: float
    """log det F'K^-1F - log det F'F"""

    def freedom(self, restricted: bool) -> int:
        return self.count - restricted * self.terms

    def best_scale(self, restricted: bool) -> float:
        """The factor on all sills that maximises the likelihood."""
        return self.quadratic / self.freedom(restricted)

    def loglik(self, restricted: bool, scale: float = 1.0) -> float:
        constant = self.freedom(restricted) * math.log(2 * math.pi * scale)
        return (
            -(constant + self.log_det + self.quadratic / scale + restricted * self.trend_log_det)
            / 2
        )


class Likelihood:
    """For fixed sites and trend columns, so that many models can be tried quickly."""

    def __init__(
        self,
        sites: Sites,
        columns: np.ndarray,
        most_terms: int = MOST_TERMS,
        exact_up_to: int = EXACT_UP_TO,
        neighbours: int = VECCHIA_NEIGHBOURS,
        among: np.ndarray | None = None,
        metric: np.ndarray | None = None,
    ) -> None:
        """Given `among`, it is the likelihood of those rows alone."""
        keep_freed_memory()
        among = np.arange(len(sites)) if among is None else among
        sites = replace(sites[among], error=None, measured=True)
        exact = len(sites) <= exact_up_to
        self._whitener = (
            _ExactLikelihood(sites)
            if exact
            else _Vecchia(sites, most_terms, max(exact_up_to, 1), neighbours, metric)
        )
        self._among, self.rows = among[self._whitener.used], among[self._whitener.rows]
        """The observations whose densities are multiplied."""
        self._radius, self._columns = sites.radius, columns[self._among]
        self._plain_log_det = _log_det(np.diag(np.linalg.qr(columns[self.rows], "r")))
        note = Message(
            "The likelihood is Vecchia's approximation, from {terms} of the {count} samples, "
            "each given {neighbours} of its neighbours.",
            terms=len(self.rows),
            count=len(sites),
            neighbours=neighbours,
        )
        self.notes = () if exact else (note,)

    def evaluate(
        self, model: Model, values: np.ndarray, errors: np.ndarray | None = None
    ) -> Evaluation | None:
        return self.of(covariance_of(model, self._radius), values, errors)

    def contrasts(
        self, covariance: Covariance, table: np.ndarray, errors: np.ndarray | None = None
    ) -> np.ndarray:
        """Columns with a row for each sample, whitened, and less what the trend explains."""
        errors, count = None if errors is None else errors[self._among], self._columns.shape[1]
        both = np.hstack([self._columns, table[self._among]])
        trend, own = np.hsplit(self._whitener.whiten(covariance, both, errors)[0], [count])
        basis = np.linalg.qr(trend)[0]
        return own - basis @ (basis.T @ own)

    def of(
        self, covariance: Covariance, values: np.ndarray, errors: np.ndarray | None = None
    ) -> Evaluation | None:
        """None where the covariance matrix is singular. `errors` are known variances."""
        errors = None if errors is None else errors[self._among]
        columns = np.column_stack([self._columns, values[self._among]])
        try:
            whitened, pivots = self._whitener.whiten(covariance, columns, errors)
        except np.linalg.LinAlgError:
            return None
        if not pivots.min() ** 2 > SINGULAR * (covariance.signal + covariance.nugget):
            return None
        diagonal = lapack.dgeqrf(whitened)[0].diagonal()
        if not np.all(np.abs(diagonal) > 0):
            return None
        return Evaluation(
            len(self.rows),
            len(diagonal) - 1,
            _log_det(pivots),
            float(diagonal[-1] ** 2),
            _log_det(diagonal[:-1]) - self._plain_log_det,
        )


def _log_det(diagonal: np.ndarray) -> float:
    """Of a matrix, from the diagonal of its triangular factor."""
    return 2 * float(np.log(np.abs(diagonal)).sum())
