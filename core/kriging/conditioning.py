"""Realisations that pass through the samples: a free field, plus its kriged misfit to them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..geometry.sites import STATION, Sites
from ..progress import Progress, in_order, stage
from ..samples.locations import Locations
from ..simulation.field import Field, as_stations
from ..simulation.realisations import Draw, check_size, from_members
from ..transforms.back_transform import BackTransform
from .ensemble import Ensemble
from .kriger import MEASUREMENT, Kriger


def conditional(
    ensemble: Ensemble,
    back: BackTransform,
    locations: Locations,
    count: int,
    seed: int,
    progress: Progress = None,
) -> Iterator[np.ndarray]:
    """Yields fields in the data's units. On the kriging scale, their moments are kriging's."""
    domain = ensemble.problem.samples.domain
    places = len(locations) + len(ensemble.problem.observations.values)
    check_size(places, count)
    sites, drift = domain.sites(locations), domain.drift(locations)
    closed = ~domain.frame.is_open(locations.xy)

    def source(index: int, done: Progress) -> Draw:
        return _Conditioned(ensemble.krigers[index], sites, drift, done).draw

    fields = from_members(source, ensemble.weights, places, count, seed, progress)
    return (np.where(closed, np.nan, back(field)) for field in fields)


class _Conditioned:
    def __init__(self, kriger: Kriger, sites: Sites, drift: np.ndarray, progress: Progress) -> None:
        self._kriger, self._sites, self._drift = kriger, sites, drift
        problem = kriger.problem
        known = problem.observations.sites
        targets = problem.measurement_sites(problem.at_stations(sites))
        both = known + replace(targets, measured=False)
        if STATION in known.labels:
            both = as_stations(both)
        self._field = Field(both, kriger.covariance, progress, measured=len(known))
        self._parts = problem.batches(sites.xy, np.arange(len(sites)), kriger.solver.batch_size)

    def draw(self, generators: Sequence[np.random.Generator], progress: Progress) -> np.ndarray:
        kriger, problem, sites = self._kriger, self._kriger.problem, self._sites
        free = self._field.draw(generators, stage(progress, 0, 0.3))
        at_samples, fields = np.split(free, [len(problem.observations.values)])
        known, (points, rows) = problem.observations.sites.error, problem.with_known_error(sites)
        # The true value at a sample shares its nugget, but not its error.
        fields[points] = true = at_samples[rows]
        if np.any(extra := kriger.excess + (0 if known is None else known[:, None])):
            noise = [rng.standard_normal(len(at_samples)) for rng in generators]
            at_samples += extra**0.5 * np.column_stack(noise)
        misses = problem.observations.values[:, None] - at_samples
        krige = kriger.solver.interpolator(misses)

        def correct(part: np.ndarray) -> None:
            batch = problem.at_stations(sites[part])
            fields[part] += krige(kriger.targets(batch, self._drift[part], MEASUREMENT))

        list(in_order(correct, self._parts, stage(progress, 0.3, 1), kriger.solver.threaded))
        if known is not None:
            kept = kriger.covariance.nugget / (kriger.covariance.nugget + known[rows, None])
            fields[points] += kept * (true + misses[rows] - fields[points])
        fields += np.reshape(problem.known_trend(sites.xy, self._drift), (-1, 1))
        on_sample, measured = problem.measured(sites)
        fields[on_sample] = measured[:, None]
        return fields + problem.level
