"""One covariance model on a problem: its solver, and its targets on each support."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.sites import Sites
from ..messages import phrase
from ..model.covariance import Covariance
from ..model.random_function import RandomFunction
from ..progress import Progress
from .blocks import block_covariances, even_shares
from .problem import Problem
from .solvers.system import Solution, Solver, Targets
from .stability import stabilised

SUPPORTS = {
    "point": phrase("Point (honours the samples)"),
    "signal": phrase("Signal (the nugget is measurement error)"),
    "block": phrase("Block (the mean over each cell)"),
}
# A further measurement: as "point", but it need not equal a sample taken at the same place.
MEASUREMENT = "measurement"


class Kriger:
    """A problem joined to one covariance, with the solver of that system.

    `covariance` is the one given, unless its nugget had to be raised, as `notes` then says.
    """

    def __init__(
        self,
        problem: Problem,
        covariance: Covariance,
        function: RandomFunction,
        progress: Progress = None,
    ) -> None:
        def build_solver(candidate: Covariance) -> Solver:
            if function.line_factor > 1:
                larger_nugget = candidate.sills(nugget=True) * function.line_factor
                return problem.solver(candidate.with_nugget(larger_nugget), progress)
            return problem.solver(candidate, progress)

        self.problem = problem
        self.covariance, self.solver, self.notes = stabilised(
            covariance.on(problem.observations.sites),
            problem.samples,
            problem.observations,
            build_solver,
            predict=self._trial_estimates if function.probed else None,
        )
        self.excess_nugget = self.solver.covariance.nugget - self.covariance.nugget
        """What the line factor adds to the samples' nugget, and not to a new measurement's."""

    def leave_out(self, rows: np.ndarray, progress: Progress) -> Solution:
        """Predicts each of these samples from all the others, as a new measurement."""
        solution = self.solver.leave_out(rows, progress)
        return solution._replace(variance=solution.variance - self.excess_nugget)

    def targets(
        self, sites: Sites, drift: np.ndarray, support: str, offsets: np.ndarray | None = None
    ) -> Targets:
        """The sites as the solver takes them, with their trend rows and their own variances.

        With `offsets` they are the centres of blocks, and `drift` is (blocks, points, columns).
        """
        if offsets is not None:
            return self._block_targets(sites, drift, offsets)
        columns = self.problem.columns(sites.xy, drift)
        with_noise = support != "signal"
        if with_noise:
            sites = self.problem.measurement_sites(sites)
        else:
            sites = replace(sites, measured=False)
        variances = np.full(len(sites), self.covariance.variance(sites, noise=with_noise))
        return Targets(sites, columns, variances)

    def _block_targets(self, centres: Sites, drift: np.ndarray, offsets: np.ndarray) -> Targets:
        """Blocks, each with the mean of its points' trend rows and of their covariances."""
        shares = even_shares(offsets)
        # The loop is over the points of a block, and takes that point of every block at once.
        offsets_by_point = np.moveaxis(offsets[..., :2], -2, 0)
        column_sums = np.zeros(())
        for offset, point_drift in zip(offsets_by_point, drift.swapaxes(0, 1)):
            column_sums = column_sums + self.problem.columns(centres.xy + offset, point_drift)
        variances = [
            covariances @ shares @ shares
            for covariances in block_covariances(self.covariance, centres, offsets)
        ]
        return Targets(
            centres,
            columns=column_sums / len(shares),
            # Blocks that are all alike have only one variance between them.
            variance=np.full(len(centres), np.concatenate(variances)),
            offsets=np.broadcast_to(offsets, (len(centres), *offsets.shape[-2:])),
            shares=shares,
        )

    def solve_block_points(
        self, centres: Sites, drift: np.ndarray, offsets: np.ndarray
    ) -> tuple[Solution, np.ndarray]:
        """Kriges the points of each block, which follow one another in the solution.

        With it come their errors' covariances less the nugget, (blocks, points, points).
        """
        blocks = self._block_targets(centres, drift, offsets)
        points_per_block = offsets.shape[-2]
        point_count = len(centres) * points_per_block
        block_of_point = np.arange(len(centres)).repeat(points_per_block)
        point_offsets = np.asarray(blocks.offsets).reshape(point_count, -1)
        point_sites = centres[block_of_point].moved(point_offsets)
        point_drift = drift.reshape(point_count, drift.shape[-1])
        points = self.targets(point_sites, point_drift, MEASUREMENT)
        solution, explained = self.solver.solve_blocks(blocks, points)
        prior_covariances = np.vstack(list(block_covariances(self.covariance, centres, offsets)))
        return solution, prior_covariances - explained

    def _trial_estimates(self, solver: Solver, xy: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Estimates by a solver on trial, at places with the covariates and levels of `rows`."""
        neighbours = self.problem.samples.take(rows)
        columns = self.problem.columns(xy, neighbours.drift)
        variances = np.full(len(xy), solver.covariance.signal)
        targets = Targets(neighbours.sites.beside(xy), columns, variances)
        return solver.solve(targets, with_variance=False).estimate
