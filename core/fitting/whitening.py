"""Whitening: turning correlated samples into independent ones, exactly or by Vecchia's method.

With the samples' covariance matrix K = L L', and a column z of values,

    pivot_i    = L_ii        = the standard deviation of z_i, given the samples before it
    whitened_i = (L^-1 z)_i  = (z_i - its simple kriging from the samples before it) / pivot_i

Those are all that a Gaussian likelihood needs. Vecchia's approximation takes each sample given
only its nearest earlier neighbours. So both numbers come from the last row of one small Cholesky
factor: that of the neighbours, followed by the sample itself.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Callable, NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..geometry.sites import Separations, Sites
from ..linalg.batches import factor_batch
from ..linalg.ordering import earlier_neighbours, farthest_first
from ..linalg.routines import factor_lower, solve_lower
from ..model.covariance import CACHE_BLOCK, Covariance
from ..progress import chunks, map_in_threads
from ..samples.lots import lots_of, lowest

# The columns of K in one strip. Wider strips need fewer numpy calls, but compute more of the upper
# triangle, which is not used.
_STRIP_WIDTH = 48
# Vecchia's terms that are factored together have so many neighbours in all. More need fewer numpy
# calls, and more memory.
_NEIGHBOURS_PER_BATCH = 24_000


class ExactWhitener:
    """Whitens by the Cholesky factor of all the sites. It keeps their separations for reuse."""

    def __init__(self, sites: Sites) -> None:
        self._sites = sites
        self.input_rows = np.arange(len(sites))
        """The sites that `whiten` needs a row for: all."""
        self.output_rows = self.input_rows
        """The site of each row that `whiten` returns."""
        self._strips: list[slice] = []
        if len(sites.coordinates) > 2:
            # Strips of the triangle, since a copy of many coordinates for each pair would be huge.
            self._strips = chunks(len(sites), _STRIP_WIDTH)
            self._separations = [
                Separations(sites[strip.start :], sites[strip, None]) for strip in self._strips
            ]
        else:
            # The lower triangle, column by column: LAPACK's packed form.
            columns, rows = np.triu_indices(len(sites))
            self._separations = [
                Separations(sites[rows[pairs]], sites[columns[pairs]])
                for pairs in chunks(len(rows), CACHE_BLOCK)
            ]

    def whiten(
        self, covariance: Covariance, columns: np.ndarray, errors: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """`L^-1 columns`, and the pivots. `errors` are the samples' known error variances."""
        matrix = self._lower_triangle(covariance)
        np.fill_diagonal(matrix, covariance.variance(replace(self._sites, error=errors)))
        factor = factor_lower(matrix)
        return solve_lower(factor, columns), np.diag(factor)

    def _lower_triangle(self, covariance: Covariance) -> np.ndarray:
        """A square matrix, in Fortran's order, that equals K below its diagonal."""
        count = len(self._sites)
        if not self._strips:
            packed = np.concatenate([covariance.at(pairs) for pairs in self._separations])
            return lapack.dtpttr(count, packed, uplo="L")[0]
        matrix = np.zeros((count, count), order="F")
        for strip, separations in zip(self._strips, self._separations):
            matrix.T[strip, strip.start :] = covariance.at(separations)
        return matrix


class _VecchiaBatch(NamedTuple):
    """The small systems of b of Vecchia's terms: each has k neighbours, and then its own sample."""

    rows: np.ndarray
    """(k + 1, b): each system's samples, as rows of what `whiten` is given."""
    sites: Sites
    """(k + 1, b): the sites of those rows."""
    separations: list[Separations]
    """For each j, those between a system's sample j and its later ones."""
    present: np.ndarray | None
    """(k + 1, b): False where a sample has fewer than k neighbours. None if all have k."""

    def last_rows(
        self, covariance: Covariance, columns: np.ndarray, errors: np.ndarray | None
    ) -> np.ndarray:
        """(c + 1, b): each term's whitened value in each of the c columns, and then its pivot."""
        diagonal = covariance.variance(self.sites)
        if errors is not None:
            diagonal = diagonal + errors[self.rows]
        factor, whitened = factor_batch(
            lambda j: covariance.at(self.separations[j]),
            diagonal,
            np.array([column[self.rows] for column in columns.T]),
            self.present,
        )
        return np.vstack([whitened[:, -1], factor[-1, -1]])


class VecchiaPlan(NamedTuple):
    """Which places enter Vecchia's approximation, and given which others.

    The first places of the order lie all over, and carry the long range exactly. Each later one is
    a term, given its nearest earlier neighbours. With more places than `most_terms`, only a random
    share of the later ones are terms. Those still find their neighbours among all the earlier
    places, and so carry the short range.
    """

    order: np.ndarray
    exact_places: np.ndarray
    """The first places of that order."""
    term_ranks: np.ndarray
    neighbour_ranks: np.ndarray
    """(terms, neighbours): nearest first, and padded with -1."""

    @classmethod
    def of(
        cls,
        places: np.ndarray,
        lots: np.ndarray,
        most_terms: int,
        exact_count: int,
        neighbour_count: int,
    ) -> VecchiaPlan:
        order, term_ranks = _vecchia_order(places, lots, most_terms, exact_count)
        neighbour_ranks = earlier_neighbours(places[order], term_ranks, neighbour_count)
        return cls(order, places[order[:exact_count]], term_ranks, neighbour_ranks)

    def rougher(self, exact_count: int, neighbour_count: int) -> VecchiaPlan:
        """A plan for the same samples, with no more than so many exact ones and neighbours."""
        kept_neighbours = self.neighbour_ranks[:, :neighbour_count]
        new_terms = np.arange(exact_count, len(self.exact_places))
        new_neighbours = earlier_neighbours(self.exact_places, new_terms, kept_neighbours.shape[1])
        return VecchiaPlan(
            self.order,
            self.exact_places[:exact_count],
            np.r_[new_terms, self.term_ranks],
            np.vstack([new_neighbours, kept_neighbours]),
        )


class VecchiaWhitener:
    """Whitens by Vecchia's approximation."""

    def __init__(self, sites: Sites, plan: VecchiaPlan) -> None:
        order = plan.order
        neighbour_ranks = plan.neighbour_ranks.T
        exact_rows = order[: len(plan.exact_places)]
        term_rows = order[plan.term_ranks]
        system_rows = np.vstack([order[neighbour_ranks], term_rows])
        present = np.vstack([neighbour_ranks >= 0, np.ones(len(term_rows), bool)])

        self.input_rows = np.union1d(exact_rows, system_rows)
        """The sites that `whiten` needs a row for: of very many samples, a small part."""
        self.output_rows = np.r_[exact_rows, term_rows]
        """The site of each row that `whiten` returns."""
        self._exact_whitener = ExactWhitener(sites[exact_rows])
        self._exact_inputs = np.searchsorted(self.input_rows, exact_rows)
        self._batches = _vecchia_batches(
            sites[self.input_rows], np.searchsorted(self.input_rows, system_rows), present
        )

    def whiten(
        self, covariance: Covariance, columns: np.ndarray, errors: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The whitened columns, and the pivots. `errors` are the samples' known error variances."""
        exact_errors = None if errors is None else errors[self._exact_inputs]

        def exact_rows() -> np.ndarray:
            exact_columns = columns[self._exact_inputs]
            whitened, pivots = self._exact_whitener.whiten(covariance, exact_columns, exact_errors)
            return np.vstack([whitened.T, pivots])

        parts: list[Callable[[], np.ndarray]] = [exact_rows]
        parts += [partial(batch.last_rows, covariance, columns, errors) for batch in self._batches]
        rows = np.hstack(list(map_in_threads(lambda part: part(), parts)))
        return rows[:-1].T, rows[-1]


def _vecchia_order(
    places: np.ndarray, lots: np.ndarray, most_terms: int, exact_count: int
) -> tuple[np.ndarray, np.ndarray]:
    """An order of the places, and the ranks in it of those that get one of Vecchia's terms.

    If all can be terms, it is the maximin order. Otherwise it is that of their lots, which is
    nearly as good, and which one place more or less does not upset.
    """
    if len(places) <= most_terms:
        return farthest_first(places), np.arange(exact_count, len(places))
    order = np.argsort(lots, kind="stable")
    # A second lot, drawn from the first, since the terms must come from all along the order.
    second_lots = lots_of(lots[order[exact_count:]].astype(float))
    return order, exact_count + lowest(second_lots, most_terms - exact_count)


def _vecchia_batches(
    sites: Sites, system_rows: np.ndarray, present: np.ndarray
) -> list[_VecchiaBatch]:
    """Cuts the systems, which are the columns of `system_rows` and `present`, into batches."""
    batches = []
    neighbour_count = len(system_rows) - 1
    for terms in chunks(system_rows.shape[1], _NEIGHBOURS_PER_BATCH // neighbour_count):
        rows = system_rows[:, terms].copy()
        batch_sites = sites[rows]
        separations = [Separations(batch_sites[j + 1 :], batch_sites[j]) for j in range(len(rows))]
        batch_present = None if present[:, terms].all() else present[:, terms]
        batches.append(_VecchiaBatch(rows, batch_sites, separations, batch_present))
    return batches
