"""Adds the least nugget that makes a fragile system behave, and says so.

A smooth model without a nugget, the Gaussian above all, gives a singular matrix when samples are
close, and wild swings when the data are rougher than the model allows.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..linalg.singular import FRAGILE, JITTER
from ..messages import Caution, Message, PepitaError, Remedy
from ..model.covariance import Covariance
from ..samples.samples import Samples
from .solvers.system import Observations, Solver

TrialPredictor = Callable[[Solver, np.ndarray, np.ndarray], np.ndarray]
"""`predict(solver, xy, rows)` kriges at places that have the covariates of those samples."""

# The nuggets to try in turn, as shares of the sill. Finer steps would add less, but each one costs
# a new solver.
_NUGGET_SHARES = (JITTER, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
# Leave-one-out errors of this many standard deviations show a model too smooth for its data. A
# lower limit would send sound models on to the slower test of their predictions.
_TOO_SMOOTH_DEVIATIONS = 2.0
# Predictions may leave the data's range by this share of it. Less would raise the nugget of models
# that only carry a slope on a little; more would let wild swings through.
_MOST_OVERSHOOT = 0.5

# The size of the probe. More of any of these miss less trouble, and make every trial slower.
# The samples with the steepest slope to their nearest neighbour, and those that are closest to it.
_STEEPEST_SAMPLES = 40
_CLOSEST_SAMPLES = 10
# At most this many others are left out too, evenly through the rows.
_OTHER_SAMPLES = 200
# The places on a ring around each steep or close sample, and along a side of a lattice over all.
_RING_POINTS = 8
_LATTICE_SIDE = 24


def stabilised(
    covariance: Covariance,
    samples: Samples,
    observations: Observations,
    build_solver: Callable[[Covariance], Solver],
    predict: TrialPredictor | None,
) -> tuple[Covariance, Solver, list[Message]]:
    """The covariance with the least nugget that works, its solver, and a note if that was raised.

    Without `predict`, only a singular matrix raises the nugget.
    """
    nuggets = covariance.sills(nugget=True)
    sills = _reference_sills(covariance, samples)
    # Each variable's least nugget, at each step that would raise any.
    floors = [share * sills for share in _NUGGET_SHARES if (share * sills > np.diag(nuggets)).any()]
    is_fragile = _is_fragile(covariance, samples, sills[0])

    candidate = covariance
    probe = None
    for attempt in range(len(floors) + 1):
        is_last_try = attempt == len(floors)
        try:
            solver = build_solver(candidate)
            if is_last_try or not is_fragile or predict is None:
                break
            if probe is None:
                probe = _Probe(samples, observations.values[: len(samples)])
            if probe.behaves(solver, predict, sills[0]):
                break
        except np.linalg.LinAlgError:
            if is_last_try:
                raise unsolvable() from None
        np.fill_diagonal(nuggets, np.maximum(np.diag(nuggets), floors[attempt]))
        candidate = covariance.with_nugget(nuggets)

    if candidate is covariance:
        return covariance, solver, []
    note = Caution(
        "The model is too smooth for samples this close: kriging would be unstable. Its "
        "nugget was raised from {old} to {new}.",
        old=covariance.nugget,
        new=candidate.nugget,
    ).advising(Remedy("To avoid this, fit a nugget or use a rougher family.", needs="FAMILY"))
    return candidate, solver, [note]


def unsolvable() -> PepitaError:
    """The error for a system that stays singular."""
    return PepitaError(
        "The model's covariances cannot be solved for these samples. Give the model a larger "
        "nugget."
    )


def _reference_sills(covariance: Covariance, samples: Samples) -> np.ndarray:
    """Each variable's sill, without the terms on covariates, to measure its nugget against.

    For a model without a sill, gamma across the samples' diameter stands in.
    """
    _, spatial = covariance.split()
    sills = spatial.sills().diagonal().copy()
    if not covariance.has_sill:
        gamma = covariance.nugget + covariance.semivariance(samples.diameter, azimuths=[0])
        sills *= gamma / sills[0]
    return sills


def _is_fragile(covariance: Covariance, samples: Samples, sill: float) -> bool:
    """Whether the model is smooth, or has no nugget to tell repeated measurements apart."""
    if any(term.correlation.order > 1 for term in covariance.terms if term.correlation):
        return True
    if not covariance.nugget < FRAGILE * sill:
        return False
    differs_from_previous = np.diff(samples.sites.coordinates).any(axis=0)
    return not differs_from_previous.all()


class _Probe:
    """Tries a solver where trouble shows first: beside steep pairs, and across the extent."""

    def __init__(self, samples: Samples, values: np.ndarray) -> None:
        self._values = values
        suspects = _steepest_and_closest(samples, values)
        evenly_picked = np.arange(0, len(values), len(values) // _OTHER_SAMPLES + 1)
        self._left_out_rows = np.union1d(suspects, evenly_picked)

        azimuths = np.arange(_RING_POINTS) * np.pi / (_RING_POINTS / 2)
        ring = np.column_stack([np.sin(azimuths), np.cos(azimuths)]) * samples.spacing
        around_suspects = (samples.xy[suspects, None] + ring).reshape(-1, 2)
        low = samples.xy.min(axis=0)
        high = samples.xy.max(axis=0)
        fractions = np.indices((_LATTICE_SIDE, _LATTICE_SIDE)) * (1 / (_LATTICE_SIDE - 1))
        lattice = low + (high - low) * fractions.reshape(2, -1).T
        self._places = np.vstack([lattice, around_suspects])
        _, self._nearest_rows = samples.tree.query(self._places)

    def behaves(self, solver: Solver, predict: TrialPredictor, sill: float) -> bool:
        """Whether the solver keeps its digits, and fits the data or stays near their range."""
        left_out = solver.leave_out(self._left_out_rows)
        if (left_out.variance < FRAGILE * sill).any():
            return False
        errors = self._values[self._left_out_rows] - left_out.estimate
        squared_z_scores = errors**2 / left_out.variance
        if np.nansum(squared_z_scores) <= _TOO_SMOOTH_DEVIATIONS**2 * len(squared_z_scores):
            return True
        low = self._values.min()
        high = self._values.max()
        estimates = predict(solver, self._places, self._nearest_rows)
        from_middle = np.abs(estimates - (low + high) / 2)
        return not (from_middle > (0.5 + _MOST_OVERSHOOT) * (high - low)).any()


def _steepest_and_closest(samples: Samples, values: np.ndarray) -> np.ndarray:
    """The rows of the samples that differ most from their nearest neighbour, or lie closest."""
    # The nearest to each sample is itself, so its neighbour is the second.
    distances, rows = samples.tree.query(samples.xy, k=2)
    separations = distances[:, 1]
    # The tree marks a missing neighbour by a row past the last.
    neighbours = np.minimum(rows[:, 1], len(values) - 1)
    least_separation = 1e-9 * samples.spacing + 1e-300
    slopes = np.abs(values - values[neighbours]) / np.maximum(separations, least_separation)
    steepest = np.argsort(-slopes)[:_STEEPEST_SAMPLES]
    closest = np.argsort(separations)[:_CLOSEST_SAMPLES]
    return np.concatenate([steepest, closest])
