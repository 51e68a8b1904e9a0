"""The one kriging system.

Simple, ordinary, universal and external-drift kriging differ only in their trend columns F, and
cokriging also in its covariances. With K = L L', let `Q = T L^-1 F` be orthonormal. For a target
with covariances c and trend row f, and with w = L^-1 c and u = T f - Q w:

    weights  = L'^-1 (w + Q' u)
    variance = the target's own variance - w w + u u
    Lagrange = u T f, the multipliers times f
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Callable, NamedTuple, Protocol

import numpy as np

from ...geometry.sites import VARIABLE, Sites
from ...linalg.batches import dot
from ...linalg.singular import SINGULAR
from ...messages import Message
from ...model.covariance import Covariance
from ...progress import Progress


@dataclass(frozen=True, eq=False)
class Observations:
    sites: Sites
    columns: np.ndarray
    """(n, q) trend columns; none for simple kriging."""
    values: np.ndarray
    random: int = 0
    """So many of the last columns have standard normal coefficients, and not free ones."""

    def __getitem__(self, rows: Any) -> Observations:
        return Observations(self.sites[rows], self.columns[rows], self.values[rows], self.random)

    def partners(self, rows: np.ndarray) -> np.ndarray:
        """(other variables, rows): their rows at the place of each of the first's, or -1."""
        several = VARIABLE in self.sites.labels
        return self.sites.partners[rows, 1:].T if several else np.empty((0, len(rows)), int)

    @cached_property
    def table(self) -> np.ndarray:
        """(q + 1, n): the trend columns and then the values, for batches to pick from."""
        return np.vstack([self.columns.T, self.values])


@dataclass(frozen=True, eq=False)
class Targets:
    """Points, or blocks that are weighted means of points at `offsets` from their centres."""

    centres: Sites
    columns: np.ndarray
    variance: np.ndarray
    """Each target's own, before any sample is seen."""
    offsets: np.ndarray | None = None
    """(targets, points, 2)"""
    shares: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.centres)

    def __getitem__(self, rows: Any) -> Targets:
        offsets = None if self.offsets is None else self.offsets[rows]
        return Targets(
            self.centres[rows], self.columns[rows], self.variance[rows], offsets, self.shares
        )

    def averaged(self, covariances: Callable[[Sites], np.ndarray]) -> np.ndarray:
        """The covariances of the centres, or their mean over each block's points."""
        if self.offsets is None or self.shares is None:
            return covariances(self.centres)
        points = map(self.centres.moved, self.offsets.swapaxes(0, 1))
        return sum((s * covariances(p) for s, p in zip(self.shares, points)), np.zeros(()))


class Solution(NamedTuple):
    """NaN where there was nothing in reach."""

    estimate: np.ndarray
    variance: np.ndarray
    simplified: np.ndarray
    """Where the neighbours could not determine the trend."""
    lagrange: np.ndarray

    @classmethod
    def blank(cls, count: int) -> Solution:
        estimate, variance = np.full((2, count), np.nan)
        return cls(estimate, variance, np.zeros(count, bool), np.zeros(count))

    def fill(self, rows: Any, part: Solution) -> None:
        for column, values in zip(self, part):
            column[rows] = values


class Solver(Protocol):
    covariance: Covariance
    batch_size: int
    threaded: bool

    def solve(self, targets: Targets, with_variance: bool = True) -> Solution: ...

    def describe(self) -> Message:
        """Which samples a prediction uses, and how near that is to using them all."""

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Solution:
        """Predicts each of these observations without itself and its partners."""

    def solve_blocks(self, blocks: Targets, points: Targets) -> tuple[Solution, np.ndarray]:
        """Each block's points, which follow one another, from the block's own neighbours.

        With them comes `w w - u u` for each pair in a block, (blocks, points, points): what the
        samples take off their covariance.
        """

    def solve_means(
        self, targets: Targets, shares: np.ndarray, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Estimates of the means `shares`, (means, targets), and what the samples take off their
        covariances. NaN if a target has nothing in reach."""

    def interpolator(self, values: np.ndarray) -> Callable[[Targets], np.ndarray]:
        """Kriges other values, (n, r), at the same sites."""


def orthonormalise(whitened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Q, (q, k, batch), and T, (q, q, batch), by Gram-Schmidt in place.

    A column that repeats earlier ones gets zeros in both, which drops it from the trend.
    """
    terms, _, batch = whitened.shape
    mixing = np.repeat(np.eye(terms)[:, :, None], batch, axis=2)
    for a, column in enumerate(whitened):
        before = dot(column, column)
        # Twice, because once leaves nearly parallel columns far from orthogonal.
        for b in 2 * list(range(a)):
            overlap = dot(whitened[b], column)
            column -= overlap * whitened[b]
            mixing[a] -= overlap * mixing[b]
        after = dot(column, column)
        inverse = 1 / np.sqrt(np.where(after > 1e-18 * before, after, np.inf))
        column *= inverse
        mixing[a] *= inverse
    return whitened, mixing


def without_partners(
    w: np.ndarray, partners: Iterable[np.ndarray], trend: Callable[[np.ndarray], np.ndarray]
) -> np.ndarray:
    """For Dubrule's closed form: the columns of `L^-1` of some observations, less what leaving
    their partners out too takes off them. `trend` gives Q times such columns."""

    def inner(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return dot(first, second) - dot(trend(first), trend(second))

    done: list[tuple[np.ndarray, np.ndarray]] = []
    for own in (*partners, w):
        for other, square in done:
            own -= other * (inner(own, other) / square)
        if own is not w:
            square = inner(own, own)
            done.append((own, np.where(square > SINGULAR * dot(own, own), square, np.inf)))
    return w


def explained_in_blocks(w: np.ndarray, u: np.ndarray, size: int) -> np.ndarray:
    """From w and u with a column for each point, where each `size` in a row make a block."""
    first, second = (a.T.reshape(a.shape[1] // size, size, len(a)) for a in (w, u))
    return first @ first.swapaxes(1, 2) - second @ second.swapaxes(1, 2)


def joined(parts: list[Solution], order: np.ndarray | None = None) -> Solution:
    """The batches as one solution, undoing `order`."""
    columns = [np.concatenate(column) for column in zip(*parts)]
    if order is not None:
        for column in columns:
            column[order] = column.copy()
    return Solution(*columns)
