"""The one kriging system, and the types that all its solvers share.

Simple, ordinary, universal and external-drift kriging differ only in their q trend columns F,
(n, q), and cokriging also in its covariances K, (n, n). Let `K = L L'`. To *whiten* is to multiply
by `L^-1`. Gram-Schmidt on the whitened trend columns gives the *basis* Q and the *mixing* T:

    Q = T (L^-1 F)'     (q, n), with orthonormal rows
    T                   (q, q), lower triangular, with T' T = (F' K^-1 F)^-1

For a target with covariances c, (n,), and trend row f, (q,):

    w        = L^-1 c
    u        = T f - Q w     what simple kriging's weights leave unmet of the trend
    weights  = L'^-1 (w + Q' u)
    variance = the target's own variance - w·w + u·u
    Lagrange = u·(T f), the multipliers times f

What the samples take off a variance or a covariance is called *explained*. The solvers use these
letters, and write `Tf` and `Qw` for those products.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Callable, NamedTuple, Protocol

import numpy as np

from ...aliases import Rows
from ...geometry.sites import VARIABLE, Sites
from ...linalg.batches import dot
from ...linalg.singular import SINGULAR
from ...messages import Message
from ...model.covariance import Covariance
from ...progress import Progress

# A trend column repeats earlier ones if they leave less than this share of its squared length.
# A larger share would drop real columns, and a smaller one keep what is only rounding.
_REPEATED_COLUMN = 1e-18


@dataclass(frozen=True, eq=False)
class Observations:
    """The samples' side of the system: where they are, their trend columns F and their values z."""

    sites: Sites
    columns: np.ndarray
    """(n, q) trend columns; none for simple kriging."""
    values: np.ndarray
    random_columns: int = 0
    """So many of the last columns have standard normal coefficients, and not free ones."""

    def __getitem__(self, rows: Rows) -> Observations:
        return Observations(
            self.sites[rows], self.columns[rows], self.values[rows], self.random_columns
        )

    def partners(self, rows: np.ndarray) -> np.ndarray:
        """The rows of the other variables at the places of these rows of the first variable.

        They are (other variables, rows), with -1 where a variable was not measured.
        """
        if VARIABLE not in self.sites.labels:
            return np.empty((0, len(rows)), int)
        return self.sites.partners[rows, 1:].T

    @cached_property
    def table(self) -> np.ndarray:
        """The trend columns and then the values, (q + 1, n), for batches to pick from."""
        return np.vstack([self.columns.T, self.values])


@dataclass(frozen=True, eq=False)
class Targets:
    """Points, or blocks that are weighted means of points at `offsets` from their centres."""

    centres: Sites
    columns: np.ndarray
    """(targets, q): each target's trend row f."""
    variance: np.ndarray
    """Each target's own variance, before any sample is seen."""
    offsets: np.ndarray | None = None
    """(targets, points, 2): where each block's points lie, from its centre."""
    shares: np.ndarray | None = None
    """(points,): each point's weight in its block."""

    def __len__(self) -> int:
        return len(self.centres)

    def __getitem__(self, rows: Rows) -> Targets:
        offsets = None if self.offsets is None else self.offsets[rows]
        return Targets(
            self.centres[rows], self.columns[rows], self.variance[rows], offsets, self.shares
        )

    def averaged(self, function: Callable[[Sites], np.ndarray]) -> np.ndarray:
        """A function of sites, such as their covariances, at each point or over each block."""
        if self.offsets is None or self.shares is None:
            return function(self.centres)
        mean: np.ndarray = np.zeros(())
        for share, offsets in zip(self.shares, self.offsets.swapaxes(0, 1)):
            mean = mean + share * function(self.centres.moved(offsets))
        return mean


class Solution(NamedTuple):
    """What kriging gives for each target. It is NaN where no samples were in reach."""

    estimate: np.ndarray
    variance: np.ndarray
    simplified: np.ndarray
    """True where the neighbours could not determine the trend."""
    lagrange: np.ndarray
    """The Lagrange multipliers times the trend row, which a back-transform needs."""

    @classmethod
    def blank(cls, count: int) -> Solution:
        """A solution for so many targets, none of them reached yet."""
        estimate, variance = np.full((2, count), np.nan)
        return cls(estimate, variance, np.zeros(count, bool), np.zeros(count))

    def fill(self, rows: Rows, solution: Solution) -> None:
        """Copies the solution of some of the targets into their rows."""
        for column, values in zip(self, solution):
            column[rows] = values


class Solver(Protocol):
    """Kriges from one set of observations under one covariance."""

    covariance: Covariance
    batch_size: int
    """How many targets it is best given at once."""
    threaded: bool
    """Whether it gains from solving several batches on threads."""

    def solve(self, targets: Targets, with_variance: bool = True) -> Solution:
        """Kriges the targets. Without `with_variance`, the variances may be NaN."""

    def describe(self) -> Message:
        """Says which samples a prediction uses, and how near that is to using them all."""

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        """Predicts each of these observations without itself and its partners."""

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        """Kriges each block's points, which follow one another, from the block's own neighbours.

        With them comes `w·w - u·u` for each pair in a block, (blocks, points, points): what the
        samples take off their covariance.
        """

    def solve_means(
        self, targets: Targets, shares: np.ndarray, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Kriges weighted means of the targets. `shares` holds the weights, (means, targets).

        With the estimates comes what the samples take off their covariances, (means, means). Both
        are NaN if any target has nothing in reach.
        """

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        """A function that kriges r other sets of values, (n, r), and gives (targets, r)."""


def orthonormalise(whitened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Q, (q, n, batch), and T, (q, q, batch), by Gram-Schmidt in place on `(L^-1 F)'`.

    Each step on the columns is also taken on an identity matrix, which so becomes T. A column that
    repeats earlier ones gets zeros in both, which drops it from the trend.
    """
    q, _, batch = whitened.shape
    mixing = np.repeat(np.eye(q)[:, :, None], batch, axis=2)
    for number, column in enumerate(whitened):
        square_before = dot(column, column)
        # Twice, because once leaves nearly parallel columns far from orthogonal.
        for _ in range(2):
            for earlier in range(number):
                overlap = dot(whitened[earlier], column)
                column -= overlap * whitened[earlier]
                mixing[number] -= overlap * mixing[earlier]
        square_after = dot(column, column)
        is_new = square_after > _REPEATED_COLUMN * square_before
        inverse_length = 1 / np.sqrt(np.where(is_new, square_after, np.inf))
        column *= inverse_length
        mixing[number] *= inverse_length
    return whitened, mixing


def without_partners(
    w: np.ndarray, partners: Iterable[np.ndarray], times_basis: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """Adjusts w, in place, so that Dubrule's closed form leaves out the partners too.

    `w` holds the columns of `L^-1` of the observations to leave out, and each of `partners` those
    of one other variable at the same places, or zeros. `times_basis(w)` gives Q w.

    This is Gram-Schmidt, with w last, in the scalar product `a·b - (Q a)·(Q b)`.
    """
    orthogonal: list[tuple[np.ndarray, np.ndarray]] = []

    def scalar_product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return dot(first, second) - dot(times_basis(first), times_basis(second))

    def orthogonalise(columns: np.ndarray) -> np.ndarray:
        for earlier, earlier_square in orthogonal:
            columns -= earlier * (scalar_product(columns, earlier) / earlier_square)
        return columns

    for partner in partners:
        orthogonalise(partner)
        square = scalar_product(partner, partner)
        # A partner that is missing, or that alone determines a trend term, takes nothing off.
        is_sound = square > SINGULAR * dot(partner, partner)
        orthogonal.append((partner, np.where(is_sound, square, np.inf)))
    return orthogonalise(w)


def explained_in_blocks(w: np.ndarray, u: np.ndarray, block_size: int) -> np.ndarray:
    """`w_i·w_j - u_i·u_j` for each pair of points in a block, (blocks, points, points).

    w and u have a column for each point, and each run of `block_size` columns is a block.
    """
    block_count = w.shape[1] // block_size
    w_by_block = w.T.reshape(block_count, block_size, len(w))
    u_by_block = u.T.reshape(block_count, block_size, len(u))
    return w_by_block @ w_by_block.swapaxes(1, 2) - u_by_block @ u_by_block.swapaxes(1, 2)


def points_of_blocks(blocks: np.ndarray, block_size: int) -> np.ndarray:
    """The rows of these blocks' points, where each run of `block_size` rows is a block."""
    return (blocks[:, None] * block_size + np.arange(block_size)).ravel()


def joined(parts: list[Solution], order: np.ndarray | None = None) -> Solution:
    """The solutions of batches as one. If the targets were taken in an `order`, it is undone."""
    columns = [np.concatenate(column) for column in zip(*parts)]
    if order is not None:
        for column in columns:
            column[order] = column.copy()
    return Solution(*columns)
