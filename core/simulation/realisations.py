"""Free realisations, dealing them among an average's members, and their summary maps."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..checks import check_between
from ..geometry.frame import Frame
from ..geometry.layout import DEPTH, TIME
from ..messages import PepitaError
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

MOST_PLACES = 4_000_000
MOST_REALISATIONS = 10_000
# Realisations are made in batches of about this many values, however many are asked for.
_BATCH_VALUES = 4_000_000
_MOST_IN_A_BATCH = 64

Draw = Callable[[Sequence[np.random.Generator], Progress], np.ndarray]


def unconditional(
    model: Model,
    locations: Locations,
    count: int,
    seed: int,
    mean: float = 0.0,
    progress: Progress = None,
) -> Iterator[np.ndarray]:
    """Yields `count` fields at these places. `mean` is on the transformed scale."""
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
    function = RandomFunction.of(model.primary().with_linear_drift())
    (weights, covariances), back = (
        zip(*function.members),
        BackTransform(function.transform, *function.bounds),
    )

    def source(index: int, done: Progress) -> Draw:
        return Field(sites, covariances[index], done).draw

    for field in from_members(source, weights, len(locations), count, seed, progress):
        values = back(field + mean)
        if not np.isfinite(values).all():
            raise PepitaError(
                "The simulated values pass the end of the model's transform. Check the mean, "
                "which is on the transformed scale, or give samples."
            )
        yield values


def bands_without_samples(
    model: Model, depth: Any, time: Any, titles: Mapping[str, str] = TITLES
) -> Bands:
    """On the model's axes and in its units. There are no usual ones."""
    empty = np.empty(0)
    axes = Levels(tuple(Intervals(axis.of, empty, empty, axis.unit) for axis in model.axes))
    bands = bands_of({DEPTH: depth, TIME: time}, axes, axes, titles)
    if not len(bands):
        raise PepitaError(
            "Without samples, a model in depth or time needs to be told where: give {names}.",
            names=[f"'{titles[kind]}'" for kind in axes.kinds],
        )
    return bands


def in_every_band(places: Locations, bands: Bands) -> Locations:
    """A simulation draws all the bands together, if they are not too many."""
    check_size(len(places) * len(bands), 1)
    return places.on(bands.levels)


def check_size(places: int, count: int) -> None:
    check_between("realisations", count, 1, MOST_REALISATIONS)
    if not 0 < places <= MOST_PLACES:
        raise PepitaError(
            "A simulation takes from 1 to {most} cells and samples, and this one has {count}. "
            "Change the cell size, the extent or the mask, or ask for fewer depths or times.",
            most=MOST_PLACES,
            count=places,
        )


def from_members(
    source: Callable[[int, Progress], Draw],
    weights: Sequence[float],
    places: int,
    count: int,
    seed: int,
    progress: Progress,
) -> Iterator[np.ndarray]:
    """Each realisation has its own generator and member, so the first ten of a hundred are the ten.

    Members are dealt out by the golden ratio, which keeps any run of them close to the weights.
    """
    first = np.random.default_rng([seed, MOST_REALISATIONS]).random()
    turns = (first + np.arange(count) * (5**0.5 - 1) / 2) % 1
    members = np.searchsorted(np.cumsum(weights)[:-1], turns)
    needed = np.unique(members).tolist()
    preparing, drawing = stage(progress, 0, 0.3), stage(progress, 0.3, 1)
    draws = {m: source(m, step(preparing, index, len(needed))) for index, m in enumerate(needed)}
    parts = chunks(count, min(_BATCH_VALUES // places, _MOST_IN_A_BATCH) * len(needed))
    for index, part in enumerate(parts):
        fields: dict[int, np.ndarray] = {}
        for turn, member in enumerate(needed):
            numbers = (part.start + np.flatnonzero(members[part] == member)).tolist()
            if numbers:
                generators = [np.random.default_rng([seed, number]) for number in numbers]
                done = step(step(drawing, index, len(parts)), turn, len(needed))
                fields.update(zip(numbers, draws[member](generators, done).T))
        yield from (fields[number] for number in sorted(fields))


@dataclass(frozen=True, eq=False)
class Summary:
    """Maps over (realisations, ...) values."""

    fields: np.ndarray

    def average(self) -> np.ndarray:
        return self.fields.mean(axis=0)

    def quantiles(self, probabilities: list[float]) -> np.ndarray:
        """The k-th of n stands for k / (n + 1), the chance that a new value lies below it."""
        count = len(self.fields)
        ranks = (np.array(probabilities) * (count + 1) - 1) / max(count - 1, 1)
        return np.quantile(self.fields, np.clip(ranks, 0, 1), axis=0)

    def interquartile_range(self) -> np.ndarray:
        return np.diff(self.quantiles([0.25, 0.75]), axis=0)[0]

    def exceedance(self, threshold: float) -> np.ndarray:
        return np.where(np.isnan(self.fields[0]), np.nan, (self.fields > threshold).mean(axis=0))
