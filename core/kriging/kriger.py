"""One covariance model on a problem: its solver, and its targets on each support."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..messages import phrase
from ..model.covariance import Covariance, Sites
from ..model.model import Model
from ..progress import Progress
from .blocks import block_variances, even_shares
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
    """`model` is the one given, unless its nugget had to be raised, which `notes` then says."""

    def __init__(self, problem: Problem, model: Model, progress: Progress = None) -> None:
        self.problem, radius = problem, problem.observations.sites.radius
        self.model, self.solver, self.notes = stabilised(
            model,
            problem.samples,
            problem.observations,
            lambda candidate: problem.solver(Covariance(_as_weighed(candidate), radius), progress),
            self._probe,
        )
        self.excess = self.solver.covariance.nugget - self.model.nugget
        """What the line factor adds to the samples' nugget, and not to a new measurement's."""

    def leave_out(self, rows: np.ndarray, progress: Progress) -> Solution:
        made = self.solver.leave_out(rows, progress)
        return made._replace(variance=made.variance - self.excess)

    def targets(
        self,
        xy: np.ndarray,
        covariates: np.ndarray,
        support: str,
        offsets: np.ndarray | None = None,
    ) -> Targets:
        """Blocks are the points at `offsets` from each place, with covariates for each point."""
        problem, covariance, count = self.problem, self.solver.covariance, len(xy)
        if offsets is not None:
            shares = even_shares(offsets)
            points = zip(np.moveaxis(offsets, -2, 0), covariates.swapaxes(0, 1))
            columns = sum((problem.columns(xy + step, own) for step, own in points), np.zeros(()))
            variances = block_variances(covariance, offsets.reshape(-1, len(shares), 2), shares)
            offsets = np.broadcast_to(offsets, (count, len(shares), 2))
            return Targets(
                Sites.at(xy), columns / len(shares), variances + np.zeros(count), offsets, shares
            )
        if support == "signal":
            return self._signal(covariance, xy, covariates)
        sites = problem.measurement_sites(xy)
        variances = np.full(count, covariance.variance(sites) - self.excess)
        return Targets(sites, problem.columns(xy, covariates), variances)

    def cell_points(
        self, xy: np.ndarray, covariates: np.ndarray, offsets: np.ndarray
    ) -> tuple[Solution, np.ndarray]:
        """The points of each cell in turn, and their errors' covariances less the nugget."""
        steps = Sites.at(offsets.reshape(-1, *offsets.shape[-2:]))
        places = (xy[:, None] + offsets).reshape(-1, 2)
        points = self.targets(
            places, covariates.reshape(len(places), covariates.shape[-1]), MEASUREMENT
        )
        blocks = self.targets(xy, covariates, "block", offsets)
        solution, explained = self.solver.solve_blocks(blocks, points)
        return solution, self.solver.covariance.between(
            steps[:, :, None], steps[:, None]
        ) - explained

    def _signal(self, covariance: Covariance, xy: np.ndarray, covariates: np.ndarray) -> Targets:
        columns = self.problem.columns(xy, covariates)
        return Targets(Sites.at(xy), columns, np.full(len(xy), covariance.signal))

    def _probe(self, solver: Solver, xy: np.ndarray, rows: np.ndarray) -> np.ndarray:
        targets = self._signal(solver.covariance, xy, self.problem.samples.covariates[rows])
        return solver.solve(targets, False).estimate


def _as_weighed(model: Model) -> Model:
    return (
        replace(model, nugget=model.nugget * model.line_factor) if model.line_factor > 1 else model
    )
