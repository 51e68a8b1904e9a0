"""Solved systems of neighbours: many small ones as a batch, or a large one alone."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...linalg.batches import dot, factor_batch, solve_backward, solve_forward
from ...model.covariance import CACHE_BLOCK, Covariance
from ...progress import chunks
from .dense import DenseSolver
from .system import Observations, Solution, Targets, explained_in_blocks, orthonormalise


class Batch:
    """Sets of neighbours, (k, sets), and targets that each use one. Names are those of `system`."""

    def __init__(
        self,
        observations: Observations,
        covariance: Covariance,
        sets: np.ndarray,
        uses: np.ndarray,
        targets: Targets,
    ) -> None:
        """Sets are padded with the number of observations. `uses` is sorted and names them all."""
        count = len(observations.values)
        present = None if sets[-1].max() < count else sets < count
        sets = np.minimum(sets, count - 1)
        sites = observations.sites[sets]
        self._factor, whitened = factor_batch(
            lambda j: covariance.between(sites[j + 1 :], sites[j]),
            covariance.variance(sites),
            observations.table.take(sets, axis=1),
            present,
        )
        basis, mixing = orthonormalise(whitened[:-1])
        self._sets, self._uses, self._targets = sets, uses, targets
        self._values, self._basis = whitened[-1].take(uses, axis=1), basis.take(uses, axis=2)
        self._simplified = (np.einsum("aab->ab", mixing) == 0).any(axis=0)[uses]
        covariances = np.empty((len(sets), len(uses)))
        for part in chunks(len(uses), CACHE_BLOCK // len(sets)):
            theirs = sites.columns(uses[part])
            covariances[:, part] = targets[part].averaged(partial(covariance.between, theirs))
        if present is not None:
            covariances *= present[:, uses]
        self._w = solve_forward(self._factor, uses, covariances)
        self._wanted = np.einsum("acb,bc->ab", mixing.take(uses, axis=2), targets.columns)
        self._u = self._wanted - np.einsum("akb,kb->ab", self._basis, self._w)

    def solve(self) -> Solution:
        variance = self._targets.variance - dot(self._w, self._w) + dot(self._u, self._u)
        estimate = dot(self._whitened_weights(), self._values)
        return Solution(estimate, variance, self._simplified, dot(self._u, self._wanted))

    def solve_blocks(self, size: int) -> tuple[Solution, np.ndarray]:
        return self.solve(), explained_in_blocks(self._w, self._u, size)

    def weights(self) -> tuple[np.ndarray, np.ndarray]:
        """Row numbers and their weights, both (k, targets)."""
        weights = solve_backward(self._factor, self._uses, self._whitened_weights())
        return self._sets[:, self._uses], weights

    def _whitened_weights(self) -> np.ndarray:
        return self._w + np.einsum("akb,ab->kb", self._basis, self._u)


class Single:
    """One large set of neighbours, and the targets that use it."""

    def __init__(
        self, observations: Observations, covariance: Covariance, rows: np.ndarray, targets: Targets
    ) -> None:
        self._dense = DenseSolver(observations[rows], covariance)
        self._rows, self._targets = rows, targets

    def solve(self) -> Solution:
        return self._dense.solve(self._targets)

    def solve_blocks(self, size: int) -> tuple[Solution, np.ndarray]:
        return self._dense.solve_blocks(self._targets[::size], self._targets)

    def weights(self) -> tuple[np.ndarray, np.ndarray]:
        weights = self._dense.weights(self._targets).T
        return np.broadcast_to(self._rows[:, None], weights.shape), weights
