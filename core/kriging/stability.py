"""Adds the least nugget that makes a fragile system behave, and says so.

A smooth model without a nugget, the Gaussian above all, gives a singular matrix when samples are
close, and wild swings when the data are rougher than the model allows.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..linalg.singular import FRAGILE, JITTER
from ..messages import Caution, Message, PepitaError
from ..model.covariance import Covariance
from ..samples.samples import Samples
from .solvers.system import Observations, Solver

# Nuggets to try, as shares of the sill.
_LADDER = (JITTER, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
# Predictions may leave the data's range by this share of it.
_OVERSHOOT = 0.5
# Leave-one-out errors of this many standard deviations show a model too smooth for its data.
_TOO_SMOOTH = 2.0


def stabilised(
    covariance: Covariance,
    samples: Samples,
    observations: Observations,
    build: Callable[[Covariance], Solver],
    predict: Callable[[Solver, np.ndarray, np.ndarray], np.ndarray] | None,
) -> tuple[Covariance, Solver, list[Message]]:
    """`predict(solver, xy, rows)` kriges at places that have the covariates of those rows."""
    nuggets, totals = covariance.sills(nugget=True), covariance.split()[1].sills().diagonal().copy()
    if not covariance.has_sill:
        totals *= (covariance.nugget + covariance.semivariance(samples.diameter, [0])) / totals[0]
    floors = [share * totals for share in _LADDER if (share * totals > np.diag(nuggets)).any()]
    fragile = any(t.correlation.order > 1 for t in covariance.terms if t.correlation) or (
        covariance.nugget < FRAGILE * totals[0]
        and not np.diff(samples.sites.coordinates).any(axis=0).all()
    )
    candidate, probe = covariance, None
    for floor in (*floors, None):
        try:
            solver = build(candidate)
            if not fragile or floor is None or predict is None:
                break
            probe = probe or _Probe(samples, observations.values[: len(samples)])
            if probe.behaves(solver, predict, totals[0]):
                break
        except np.linalg.LinAlgError:
            if floor is None:
                raise unsolvable() from None
        np.fill_diagonal(nuggets, np.maximum(np.diag(nuggets), floor))
        candidate = covariance.with_nugget(nuggets)
    note = Caution(
        "The model is too smooth for samples this close: kriging would be unstable. Its nugget "
        "was raised from {old} to {new}. To avoid this, fit a nugget or use a rougher family.",
        old=covariance.nugget,
        new=candidate.nugget,
    )
    return candidate, solver, [] if candidate is covariance else [note]


def unsolvable() -> PepitaError:
    return PepitaError(
        "The model's covariances cannot be solved for these samples. Give the model a larger "
        "nugget."
    )


class _Probe:
    """Where trouble shows first: beside the steepest pairs, and across the samples' extent."""

    def __init__(self, samples: Samples, values: np.ndarray) -> None:
        self.values = values
        distances, near = samples.tree.query(samples.xy, 2)
        gaps, other = distances[:, 1], np.minimum(near[:, 1], len(values) - 1)
        slopes = np.abs(values - values[other]) / np.maximum(gaps, 1e-9 * samples.spacing + 1e-300)
        worst = np.r_[np.argsort(-slopes)[:40], np.argsort(gaps)[:10]]
        self.rows = np.union1d(worst, np.arange(0, len(values), len(values) // 200 + 1))
        turns = np.arange(8) * np.pi / 4
        ring = np.c_[np.sin(turns), np.cos(turns)] * samples.spacing
        low, high = samples.xy.min(axis=0), samples.xy.max(axis=0)
        lattice = low + (high - low) * np.mgrid[0:1:24j, 0:1:24j].reshape(2, -1).T
        self.places = np.vstack([lattice, (samples.xy[worst, None] + ring).reshape(-1, 2)])
        self.nearest = samples.tree.query(self.places)[1]

    def behaves(
        self,
        solver: Solver,
        predict: Callable[[Solver, np.ndarray, np.ndarray], np.ndarray],
        sill: float,
    ) -> bool:
        estimate, variance, *_ = solver.leave_out(self.rows)
        if (variance < FRAGILE * sill).any():
            return False
        squares = (self.values[self.rows] - estimate) ** 2 / variance
        if np.nansum(squares) <= _TOO_SMOOTH**2 * len(squares):
            return True
        low, high = self.values.min(), self.values.max()
        beyond = np.abs(predict(solver, self.places, self.nearest) - (low + high) / 2)
        return not (beyond > (0.5 + _OVERSHOOT) * (high - low)).any()
