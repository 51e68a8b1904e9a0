"""The kriging systems of neighbourhoods: many small ones as a batch, or a large one alone."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...geometry.sites import Sites
from ...linalg.batches import dot, factor_batch, solve_backward, solve_forward
from ...model.covariance import CACHE_BLOCK, Covariance
from ...progress import chunks
from .dense import DenseSolver
from .system import Observations, Solution, Targets, explained_in_blocks, orthonormalise


class BatchedSystems:
    """Many neighbourhoods of k observations, and targets that each use one of them.

    The letters are those of `system`, with the neighbourhoods or the targets as a last axis:

        w        = L^-1 c                      (k, targets)
        u        = T f - Q w                   (q, targets)
        estimate = (w + Q' u) · (L^-1 z)
        variance = the target's own variance - w·w + u·u
    """

    def __init__(
        self,
        observations: Observations,
        covariance: Covariance,
        neighbours: np.ndarray,
        neighbourhood_of: np.ndarray,
        targets: Targets,
    ) -> None:
        """`neighbours`, (k, neighbourhoods), are sorted rows, padded with the observations' count.

        `neighbourhood_of` has a number for each target. It is sorted, and names them all.
        """
        padding = len(observations.values)
        is_present = None if neighbours[-1].max() < padding else neighbours < padding
        # Any real row can stand in for the padding, since it drops out.
        self._neighbours = np.minimum(neighbours, padding - 1)
        self._neighbourhood_of = neighbourhood_of
        self._targets = targets

        sites = observations.sites[self._neighbours]
        self._factors, whitened = factor_batch(
            lambda j: covariance.between(sites[j + 1 :], sites[j]),
            covariance.variance(sites),
            observations.table.take(self._neighbours, axis=1),
            is_present,
        )
        basis, mixing = orthonormalise(whitened[:-1])
        has_dropped_column = (np.einsum("aab->ab", mixing) == 0).any(axis=0)

        # From here on, the last axis runs over the targets.
        self._whitened_values = whitened[-1].take(neighbourhood_of, axis=1)
        self._basis = basis.take(neighbourhood_of, axis=2)
        self._simplified = has_dropped_column[neighbourhood_of]
        covariances = self._target_covariances(covariance, sites)
        if is_present is not None:
            covariances *= is_present[:, neighbourhood_of]
        self._w = solve_forward(self._factors, neighbourhood_of, covariances)
        self._Tf = np.einsum("acb,bc->ab", mixing.take(neighbourhood_of, axis=2), targets.columns)
        self._u = self._Tf - np.einsum("akb,kb->ab", self._basis, self._w)

    def solve(self) -> Solution:
        variance = self._targets.variance - dot(self._w, self._w) + dot(self._u, self._u)
        estimate = dot(self._whitened_weights(), self._whitened_values)
        return Solution(estimate, variance, self._simplified, lagrange=dot(self._u, self._Tf))

    def solve_blocks(self, block_size: int) -> tuple[Solution, np.ndarray]:
        """The results of `Solver.solve_blocks`, if the targets are the blocks' points."""
        return self.solve(), explained_in_blocks(self._w, self._u, block_size)

    def neighbours_and_weights(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows of the observations, and their kriging weights, both (k, targets)."""
        weights = solve_backward(self._factors, self._neighbourhood_of, self._whitened_weights())
        return self._neighbours[:, self._neighbourhood_of], weights

    def _target_covariances(self, covariance: Covariance, sites: Sites) -> np.ndarray:
        """The covariances c, (k, targets), from the neighbours' sites, (k, neighbourhoods)."""
        k = len(self._neighbours)
        covariances = np.empty((k, len(self._targets)))
        for batch in chunks(len(self._targets), CACHE_BLOCK // k):
            neighbour_sites = sites.columns(self._neighbourhood_of[batch])
            with_neighbours = partial(covariance.between, neighbour_sites)
            covariances[:, batch] = self._targets[batch].averaged(with_neighbours)
        return covariances

    def _whitened_weights(self) -> np.ndarray:
        """`w + Q' u`, which is L' times the kriging weights."""
        return self._w + np.einsum("akb,ab->kb", self._basis, self._u)


class SingleSystem:
    """One large neighbourhood and the targets that use it, with `BatchedSystems`' methods."""

    def __init__(
        self, observations: Observations, covariance: Covariance, rows: np.ndarray, targets: Targets
    ) -> None:
        self._dense = DenseSolver(observations[rows], covariance)
        self._rows = rows
        self._targets = targets

    def solve(self) -> Solution:
        return self._dense.solve(self._targets)

    def solve_blocks(self, block_size: int) -> tuple[Solution, np.ndarray]:
        # The dense solver only counts the blocks, so each one's first point can stand for it.
        return self._dense.solve_blocks(self._targets[::block_size], self._targets)

    def neighbours_and_weights(self) -> tuple[np.ndarray, np.ndarray]:
        weights = self._dense.weights(self._targets).T
        return np.broadcast_to(self._rows[:, None], weights.shape), weights
