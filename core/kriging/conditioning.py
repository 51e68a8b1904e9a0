"""Conditional simulation by kriging: realisations that pass through the samples.

An unconditional field is drawn at the samples and at the targets together. Then, at each target,

    realisation = the field + the kriging of (the samples' values - the field at the samples)

The local variance then scales each realisation's departure from the kriged map.

Two things would move the realisations' average off the map: cutting them off at a bound, where
there is no transform, and the local variance, where there is one. Each place's are shifted back.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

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
) -> Iterator[np.ndarray]:
    """Yields fields in the data's units."""
    fields = kriging_scale_realisations(ensemble, distributions, locations, count, seed, progress)
    back = distributions.back
    is_only_clipped = back.bounded and back.transform.is_identity
    is_stretched = ensemble.local_scale is not None and not back.transform.is_identity
    if not (is_only_clipped or is_stretched):
        return (back(field) for field in fields)
    kriged = krige_locations(
        ensemble, distributions, locations, "point", with_variance=True, progress=None
    )
    shifts = _shifts_to_map(kriged)
    return (back(field + shifts) for field in fields)


def _shifts_to_map(kriged: Prediction) -> np.ndarray:
    """How far each place's realisations must move on the kriging scale, to average to the map."""
    if kriged.transform.is_identity:
        deviation = np.sqrt(kriged.spread)
        return mean_keeping_shifts(kriged.centre, deviation, kriged.floor, kriged.ceiling)
    shifts = kriged.with_mean(kriged.pred).centre - kriged.centre
    return np.where(kriged.spread > 0, shifts, 0)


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
