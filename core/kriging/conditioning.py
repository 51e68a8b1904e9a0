"""Conditional simulation by kriging: realisations that pass through the samples.

An unconditional field is drawn at the samples and at the targets together. Then, at each target,

    realisation = the field + the kriging of (the samples' values - the field at the samples)

The local variance then scales each realisation's departure from the kriged map.

Two things would move the realisations' total off the map's. Without a transform, cutting them off
at a bound does, and each place's are shifted until they average to the map. With one, the local
variance does. All places then share one small shift, so each nearly keeps its limits and chances.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from ..geometry.sites import STATION, Sites
from ..progress import Progress, map_in_threads, stage
from ..samples.locations import Locations
from ..simulation.field import Field, as_stations
from ..simulation.realisations import Draw, check_size, from_members
from ..transforms.clipping import mean_keeping_shifts
from .distributions import Distributions
from .ensemble import Ensemble
from .kriger import MEASUREMENT, Kriger
from .prediction import Prediction
from .supports import krige_locations

# The share of the progress bar for drawing the unconditional fields. Kriging has the remainder.
_DRAWING_PROGRESS = 0.3


def conditional_realisations(
    ensemble: Ensemble,
    distributions: Distributions,
    locations: Locations,
    count: int,
    seed: int,
    progress: Progress = None,
    shift: float = 0.0,
) -> Iterator[np.ndarray]:
    """Yields fields in the data's units. All are first moved by `shift`, on the kriging scale."""
    fields = kriging_scale_realisations(ensemble, distributions, locations, count, seed, progress)
    back = distributions.back
    shifts: np.ndarray | float = shift
    if back.bounded and back.transform.is_identity:
        kriged = krige_locations(
            ensemble, distributions, locations, "point", with_variance=True, progress=None
        )
        deviation = np.sqrt(kriged.spread)
        shifts = mean_keeping_shifts(kriged.centre, deviation, back.floor, back.ceiling)
    elif shift:
        # A realisation still passes through the samples.
        sites = ensemble.problem.samples.domain.sites(locations)
        on_sample, _ = ensemble.problem.on_exact_samples(sites)
        shifts = np.full(len(locations), shift)
        shifts[on_sample] = 0
    return (back(field + shifts) for field in fields)


def total_keeping_shift(left_out: Prediction) -> float:
    """The shift with which values drawn from these predictions would have their total.

    After a transform, the local variance moves each one's mean, though it leaves the map alone.
    """
    is_known = np.isfinite(left_out.centre)
    centre = left_out.centre[is_known]
    spread = left_out.spread[is_known]
    wanted = left_out.pred[is_known].sum()

    def excess(shift: float) -> float:
        means, _ = left_out.back.moments(centre + shift, spread)
        return float(means.sum() - wanted)

    reach = math.sqrt(spread.mean())
    return float(brentq(excess, -reach, reach)) if excess(-reach) < 0 < excess(reach) else 0.0


def kriging_scale_realisations(
    ensemble: Ensemble,
    distributions: Distributions,
    locations: Locations,
    count: int,
    seed: int,
    progress: Progress = None,
) -> Iterator[np.ndarray]:
    """Yields fields on the kriging scale, with the moments of kriging, and NaN on barriers."""
    domain = ensemble.problem.samples.domain
    site_count = len(locations) + len(ensemble.problem.observations.values)
    check_size(site_count, count)
    sites = domain.sites(locations)
    drift = domain.drift(locations)
    on_barrier = ~domain.frame.is_open(locations.xy)

    def draw_of_member(member: int, member_progress: Progress) -> Draw:
        return _ConditionalField(ensemble.krigers[member], sites, drift, member_progress).draw

    fields = from_members(draw_of_member, ensemble.weights, site_count, count, seed, progress)
    if ensemble.local_scale is not None:
        scales = ensemble.local_scale.at(locations)
        kriged = krige_locations(
            ensemble, distributions, locations, "point", with_variance=False, progress=None
        ).centre
        fields = (kriged + scales * (field - kriged) for field in fields)
    return (np.where(on_barrier, np.nan, field) for field in fields)


class _ConditionalField:
    """Draws realisations at some sites, on the kriging scale, from one member of an ensemble."""

    def __init__(self, kriger: Kriger, sites: Sites, drift: np.ndarray, progress: Progress) -> None:
        self._kriger = kriger
        self._sites = sites
        self._drift = drift
        problem = kriger.problem
        observed = problem.observations.sites
        targets = problem.measurement_sites(problem.at_stations(sites))
        all_sites = observed + replace(targets, measured=False)
        if STATION in observed.labels:
            all_sites = as_stations(all_sites)
        self._unconditional = Field(all_sites, kriger.covariance, progress, measured=len(observed))
        self._batches = problem.batches(sites.xy, np.arange(len(sites)), kriger.solver.batch_size)

    def draw(self, generators: Sequence[np.random.Generator], progress: Progress) -> np.ndarray:
        """The realisations, (sites, generators): one from each generator."""
        problem = self._kriger.problem
        observations = problem.observations
        drawn = self._unconditional.draw(generators, stage(progress, 0, _DRAWING_PROGRESS))
        at_samples, fields = np.split(drawn, [len(observations.values)])

        # The true value at a sample shares its nugget, but not its known error.
        on_inexact_sample, inexact_rows = problem.on_inexact_samples(self._sites)
        true_values = at_samples[inexact_rows]
        fields[on_inexact_sample] = true_values

        self._add_measurement_errors(at_samples, generators)
        misfits = observations.values[:, None] - at_samples
        self._add_kriged(misfits, fields, stage(progress, _DRAWING_PROGRESS, 1))

        known_errors = observations.sites.error
        if known_errors is not None:
            # The solver took those targets for new measurements, with nuggets of their own. They
            # get the nugget's share of what it left of their sample's misfit.
            nugget = self._kriger.covariance.nugget
            nugget_share = nugget / (nugget + known_errors[inexact_rows, None])
            remainder = true_values + misfits[inexact_rows] - fields[on_inexact_sample]
            fields[on_inexact_sample] += nugget_share * remainder

        fields += np.reshape(problem.known_trend(self._sites.xy, self._drift), (-1, 1))
        on_exact_sample, sample_values = problem.on_exact_samples(self._sites)
        fields[on_exact_sample] = sample_values[:, None]
        return fields + problem.level

    def _add_measurement_errors(
        self, at_samples: np.ndarray, generators: Sequence[np.random.Generator]
    ) -> None:
        """Adds the noise that only the samples have: known errors, and the line factor's."""
        known_errors = self._kriger.problem.observations.sites.error
        variance: float | np.ndarray = self._kriger.excess_nugget
        if known_errors is not None:
            variance = variance + known_errors[:, None]
        if np.any(variance):
            noise = [generator.standard_normal(len(at_samples)) for generator in generators]
            at_samples += variance**0.5 * np.column_stack(noise)

    def _add_kriged(self, misfits: np.ndarray, fields: np.ndarray, progress: Progress) -> None:
        """Kriges the misfits, (observations, realisations), and adds the result to the fields."""
        kriger = self._kriger
        interpolate = kriger.solver.interpolator(misfits)

        def correct_batch(rows: np.ndarray) -> None:
            sites = kriger.problem.at_stations(self._sites[rows])
            fields[rows] += interpolate(kriger.targets(sites, self._drift[rows], MEASUREMENT))

        list(map_in_threads(correct_batch, self._batches, progress, kriger.solver.threaded))
