"""Unconditional realisations, how they are dealt among an average's members, and their summary."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Callable

import numpy as np

from ..aliases import LevelsAsked
from ..checks import check_between
from ..geometry.frame import Frame
from ..geometry.layout import DEPTH, TIME
from ..messages import PepitaError, Remedy
from ..model.matching import among_barriers, axis_scales, require_axes
from ..model.model import Model
from ..model.random_function import RandomFunction
from ..progress import Progress, chunks, stage, step
from ..samples.bands import TITLES, Bands, bands_of
from ..samples.domain import Domain
from ..samples.intervals import Intervals
from ..samples.levels import Levels
from ..samples.locations import Locations
from ..transforms.back_transform import BackTransform
from .field import Field, as_stations

if TYPE_CHECKING:
    pass

MOST_PLACES = 4_000_000
"""The most cells and samples in a simulation. Each keeps its neighbours' weights in memory."""
MOST_REALISATIONS = 10_000
"""The most realisations in one run. It also seeds the dealing, since none has this number."""
# A member draws about this many values at once, however many are asked for. More take more memory.
_VALUES_PER_BATCH = 4_000_000
# It draws at most so many realisations at once, since none is handed on until all are done.
_MOST_PER_BATCH = 64

Draw = Callable[[Sequence[np.random.Generator], Progress], np.ndarray]
"""Gives one realisation from each generator: (places, realisations)."""


def unconditional(
    model: Model,
    locations: Locations,
    count: int,
    seed: int,
    mean: float = 0.0,
    progress: Progress = None,
) -> Iterator[np.ndarray]:
    """Yields `count` realisations in the data's units. `mean` is on the transformed scale."""
    require_axes(among_barriers(model, Frame()), locations.levels.kinds)
    if not model.has_sill:
        raise PepitaError(
            "A model without a sill has no level of its own, so it can only be simulated "
            "conditionally. Give samples, or use another family."
        )
    check_size(len(locations), count)
    sites = Domain(axes=axis_scales(model)).sites(locations)
    if model.axes:
        sites = as_stations(sites)
    function = RandomFunction.of(replace(model.primary().with_linear_drift(), strata=()))
    weights, covariances = zip(*function.members)
    back_transform = BackTransform(function.transform, *function.bounds)

    def prepare(member: int, member_progress: Progress) -> Draw:
        return Field(sites, covariances[member], member_progress).draw

    for field in from_members(prepare, weights, len(locations), count, seed, progress):
        values = back_transform(field + mean)
        if not np.isfinite(values).all():
            raise PepitaError(
                "The simulated values pass the end of the model's transform. Check the mean, "
                "which is on the transformed scale, or give samples."
            )
        yield values


def bands_without_samples(
    model: Model,
    depth: LevelsAsked,
    time: LevelsAsked,
    titles: Mapping[str, str] = TITLES,
) -> Bands:
    """The bands at these depths and times, on the model's axes and in its units.

    Without samples there are no usual levels to fall back on, so some must be given.
    """
    empty = np.empty(0)
    no_levels = Levels(tuple(Intervals(axis.of, empty, empty, axis.unit) for axis in model.axes))
    bands = bands_of({DEPTH: depth, TIME: time}, no_levels, no_levels, titles)
    if not len(bands):
        raise PepitaError(
            "Without samples, a model in depth or time needs to be told where: give {names}.",
            names=[f"'{titles[kind]}'" for kind in no_levels.kinds],
        )
    return bands


def in_every_band(places: Locations, bands: Bands) -> Locations:
    """The places at every band's level, to be drawn together. Too many are refused."""
    check_size(len(places) * len(bands), count=1)
    return places.on(bands.levels)


def check_size(places: int, count: int) -> None:
    """Refuses `count` realisations at so many places if either number is out of range."""
    check_between("realisations", count, 1, MOST_REALISATIONS)
    if not 0 < places <= MOST_PLACES:
        raise PepitaError(
            "A simulation takes from 1 to {most} cells and samples, and this one has {count}. "
            "Change the cell size, the extent or the mask.",
            most=MOST_PLACES,
            count=places,
        ).advising(Remedy("Or ask for fewer depths or times.", needs="DEPTHS TIMES"))


def from_members(
    source: Callable[[int, Progress], Draw],
    weights: Sequence[float],
    places: int,
    count: int,
    seed: int,
    progress: Progress,
) -> Iterator[np.ndarray]:
    """Yields `count` realisations, each from one member of an average with these `weights`.

    `source(member, progress)` prepares a member for drawing. A realisation's member and generator
    depend only on its number and the seed, so a run of a hundred starts with the run of ten.
    """
    member_of = _deal_members(weights, count, seed)
    members = np.unique(member_of).tolist()
    preparing = stage(progress, 0, 0.3)
    drawing = stage(progress, 0.3, 1)
    draw_from = {
        member: source(member, step(preparing, turn, len(members)))
        for turn, member in enumerate(members)
    }

    per_member = min(_VALUES_PER_BATCH // places, _MOST_PER_BATCH)
    batches = chunks(count, per_member * len(members))
    for batch_number, batch in enumerate(batches):
        batch_progress = step(drawing, batch_number, len(batches))
        fields: dict[int, np.ndarray] = {}
        for turn, member in enumerate(members):
            numbers = (batch.start + np.flatnonzero(member_of[batch] == member)).tolist()
            if numbers:
                generators = [np.random.default_rng([seed, number]) for number in numbers]
                member_progress = step(batch_progress, turn, len(members))
                fields.update(zip(numbers, draw_from[member](generators, member_progress).T))
        for number in sorted(fields):
            yield fields[number]


def _deal_members(weights: Sequence[float], count: int, seed: int) -> np.ndarray:
    """Each realisation's member. Steps of the golden ratio keep any run close to the weights."""
    start = np.random.default_rng([seed, MOST_REALISATIONS]).random()
    fractions = (start + np.arange(count) * (5**0.5 - 1) / 2) % 1
    return np.searchsorted(np.cumsum(weights)[:-1], fractions)


@dataclass(frozen=True, eq=False)
class Summary:
    """Statistics of the realisations at each place."""

    fields: np.ndarray
    """The simulated values, (realisations, ...)."""

    def average(self) -> np.ndarray:
        return self.fields.mean(axis=0)

    def quantiles(self, probabilities: list[float]) -> np.ndarray:
        """A map for each probability.

        The k-th smallest of n stands for k / (n + 1), the chance that a new value lies below it.
        """
        n = len(self.fields)
        k = np.array(probabilities) * (n + 1)
        # numpy has the k-th smallest at (k - 1) / (n - 1).
        positions = (k - 1) / max(n - 1, 1)
        return np.quantile(self.fields, np.clip(positions, 0, 1), axis=0)

    def interquartile_range(self) -> np.ndarray:
        lower, upper = self.quantiles([0.25, 0.75])
        return upper - lower

    def exceedance(self, threshold: float) -> np.ndarray:
        """The share of the realisations above the threshold, or NaN where there are none."""
        return np.where(np.isnan(self.fields[0]), np.nan, (self.fields > threshold).mean(axis=0))
