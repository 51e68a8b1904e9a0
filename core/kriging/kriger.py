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
    """`covariance` is the one given, unless its nugget had to be raised, as `notes` then says."""

    def __init__(
        self,
        problem: Problem,
        covariance: Covariance,
        function: RandomFunction,
        progress: Progress = None,
    ) -> None:
        line_factor, probe = function.line_factor, self._probe if function.probed else None

        def build(own: Covariance) -> Solver:
            weighed = own.with_nugget(own.sills(nugget=True) * line_factor)
            return problem.solver(weighed if line_factor > 1 else own, progress)

        self.problem, known = problem, problem.observations
        self.covariance, self.solver, self.notes = stabilised(
            covariance.on(known.sites), problem.samples, known, build, probe
        )
        self.excess = self.solver.covariance.nugget - self.covariance.nugget
        """What the line factor adds to the samples' nugget, and not to a new measurement's."""

    def leave_out(self, rows: np.ndarray, progress: Progress) -> Solution:
        made = self.solver.leave_out(rows, progress)
        return made._replace(variance=made.variance - self.excess)

    def targets(
        self, sites: Sites, drift: np.ndarray, support: str, offsets: np.ndarray | None = None
    ) -> Targets:
        """Blocks are the points at `offsets` from each site, with a drift for each point."""
        problem, covariance, xy, count = self.problem, self.covariance, sites.xy, len(sites)
        if offsets is not None:
            shares = even_shares(offsets)
            points = zip(np.moveaxis(offsets[..., :2], -2, 0), drift.swapaxes(0, 1))
            columns = sum((problem.columns(xy + step, own) for step, own in points), np.zeros(()))
            parts = block_covariances(covariance, sites, offsets)
            variances = np.concatenate([part @ shares @ shares for part in parts]) + np.zeros(count)
            offsets = np.broadcast_to(offsets, (count, *offsets.shape[-2:]))
            return Targets(sites, columns / len(shares), variances, offsets, shares)
        noise = support != "signal"
        sites = problem.measurement_sites(sites) if noise else replace(sites, measured=False)
        variances = np.full(count, covariance.variance(sites, noise))
        return Targets(sites, problem.columns(xy, drift), variances)

    def cell_points(
        self, sites: Sites, drift: np.ndarray, offsets: np.ndarray
    ) -> tuple[Solution, np.ndarray]:
        """The points of each cell in turn, and their errors' covariances less the nugget."""
        blocks, size = self.targets(sites, drift, "block", offsets), offsets.shape[-2]
        steps = np.reshape(np.asarray(blocks.offsets), (len(sites) * size, -1))
        places = sites[np.arange(len(sites)).repeat(size)].moved(steps)
        known = drift.reshape(len(places), drift.shape[-1])
        made, explained = self.solver.solve_blocks(blocks, self.targets(places, known, MEASUREMENT))
        return made, np.vstack(list(block_covariances(self.covariance, sites, offsets))) - explained

    def _probe(self, solver: Solver, xy: np.ndarray, rows: np.ndarray) -> np.ndarray:
        near = self.problem.samples.take(rows)
        columns, variances = self.problem.columns(xy, near.drift), np.zeros(len(xy))
        return solver.solve(
            Targets(near.sites.beside(xy), columns, variances + solver.covariance.signal), False
        ).estimate
