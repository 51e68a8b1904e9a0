"""Management zones: parts of a field that are alike in several layers, and fit to drive."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter

from ..checks import check_between, check_not_negative
from ..geometry.grid import Grid
from ..messages import Caution, Message, PepitaError
from ..progress import Progress, advance, stage, step
from .classes import as_raster, coded_values, zeros_around
from .driving import drawn, masked, means_by_class, within
from .fuzzy import Partition, explained, memberships, partition
from .hectares import cell_hectares
from .patches import sieved

COUNTS, MOST_ZONES = range(2, 9), 20
FUZZINESS = 1.3
_ROWS = 20_000
# In standard deviations. A few wild cells would otherwise get a zone to themselves.
_WILD = 4
_SMALLEST_SHARE = 0.01
# Each further zone is more work, so it must make the partition clearer by this share.
_CLEARER = 0.1


@dataclass(frozen=True, eq=False)
class Zoning:
    zones: np.ndarray
    """Of the grid's shape: each cell's zone from 1, or 0 where a layer has no value."""
    hectares: np.ndarray
    means: np.ndarray
    """(zones, layers), in the layers' own units."""
    explained: np.ndarray
    """For each layer, the share of its variance that lies between the final zones."""
    trials: tuple[Partition, ...]
    """For each count that was tried: its `count`, `fpi`, `nce` and the variance `explained`."""
    chosen: Partition
    notes: tuple[Message, ...] = ()
    rates: np.ndarray | None = None
    polygons: tuple[Any, ...] = ()
    """With a width or a mask, each zone as a shapely geometry. The hectares are then theirs."""

    @property
    def count(self) -> int:
        return len(self.hectares)

    @property
    def total(self) -> float:
        """Of rate times hectares. NaN without rates."""
        return math.nan if self.rates is None else float(self.rates @ self.hectares)


def find_zones(
    layers: Sequence[Any],
    grid: Grid,
    *,
    zones: int | None = None,
    min_area: float | None = None,
    fuzziness: float = FUZZINESS,
    seed: int = 0,
    names: Sequence[str] = (),
    rates: Sequence[float] = (),
    width: float = 0.0,
    mask: Any = None,
    progress: Progress = None,
) -> Zoning:
    """Finds management zones, by fuzzy c-means on rasters of one grid.

    Parameters
    ----------
    layers : sequence of array_like
        Each in the grid's shape. NaN is no value.
    grid : Grid
        The cells, with their CRS, which gives the hectares.
    zones : int, optional
        How many. By default as many as the rates, or else the clearest count from 2 to 8.
    min_area : float, optional
        The smallest patch, in hectares. By default 1% of the area.
    fuzziness : float
        The exponent of fuzzy c-means, from 1.05 to 5.
    seed : int
        The same seed gives the same result.
    names : sequence of str
        The layers' names, for messages.
    rates : sequence of float
        One for each zone, from the first.
    width : float
        The implement's, in metres. The zones are redrawn, with smooth borders, so that it fits.
    mask : shapely polygon, optional
        The field's boundary, in the grid's CRS. The zones cover exactly that.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Zoning
        With each cell's zone in `zones`, numbered from 1 by the first layer's mean, and each zone's
        `hectares` and `means`. With rates, their `total`; with a width or a mask, the `polygons`.

    Examples
    --------
    >>> import numpy as np
    >>> from pepita.core import Grid, find_zones
    >>> cells = Grid(500_000, 7_500_000, 10, 10, rows=20, columns=20, crs="EPSG:31983")
    >>> clay = np.tile(np.linspace(20, 40, 20), (20, 1))
    >>> find_zones([clay], cells, zones=2).hectares.round(1).tolist()
    [2.0, 2.0]
    """
    zones = zone_count(zones, rates)
    check_between("zones", COUNTS[0] if zones is None else zones, COUNTS[0], MOST_ZONES)
    check_between("fuzziness", fuzziness, 1.05, 5)
    check_not_negative("min_area", min_area or 0)
    names = list(names) or [str(number + 1) for number in range(len(layers))]
    inside = within(mask, grid)
    layers = [as_raster(each, grid) for each in layers]
    mapped = np.all([np.isfinite(each) for each in layers], axis=0)
    layers = [masked(each, inside) for each in layers]
    known, columns, notes = _shared_cells(layers, names)
    for name, layer in zip(names, layers):
        notes += [Caution("{name}: {text}", name=name, text=own) for own in zeros_around(layer)]
    hectares, said = cell_hectares(grid)
    data, rng = _standardised(columns, names, notes), np.random.default_rng(seed)
    some = data[rng.permutation(len(data))[:_ROWS]]
    distinct = len(np.unique(some.round(9), axis=0))
    if distinct < (zones or 2):
        raise PepitaError(
            "The layers have only {count} different combinations of values. Ask for fewer zones.",
            count=distinct,
        )
    counts = sorted({*(count for count in COUNTS if count <= distinct), zones or 2})
    trying = stage(progress, 0.1, 0.7)
    trials = [
        partition(
            some,
            count,
            fuzziness,
            np.random.default_rng([seed, count]),
            step(trying, at, len(counts)),
        )
        for at, count in enumerate(counts)
    ]
    chosen = trials[counts.index(zones)] if zones else _clearest(trials, notes)
    ground = hectares[known]
    least = _SMALLEST_SHARE * ground.sum() if min_area is None else min_area
    cells = _mapped(
        data, known, chosen, fuzziness, math.sqrt(least / ground.mean()), stage(progress, 0.7, 0.85)
    )
    cells, joined = sieved(cells, hectares, least, stage(progress, 0.85, 0.9))
    areas = np.bincount(cells[known], ground)
    left = np.flatnonzero(areas)
    means = (
        np.array([np.bincount(cells[known], ground * own)[left] for own in columns]).T
        / areas[left, None]
    )
    order, number = np.argsort(means[:, 0], kind="stable"), np.zeros(len(areas), np.uint8)
    number[left[order]] = np.arange(len(left)) + 1
    if len(left) < len(rates):
        raise PepitaError(
            "Of {wanted} zones, only {count} have a patch of {least} ha or more, so the rates do "
            "not match. Lower the smallest area, or give fewer rates.",
            wanted=chosen.count,
            count=len(left),
            least=least,
        )
    if len(left) < chosen.count:
        joined.append(
            Caution(
                "Of {wanted} zones, only {count} have a patch of {least} ha or more. Lower the "
                "smallest area to keep the others.",
                wanted=chosen.count,
                count=len(left),
                least=least,
            )
        )
    cells, areas, means = number[cells], areas[left][order], means[order]
    doses, polygons = np.array(rates, float) if len(rates) else None, tuple[Any, ...]()
    if width or mask is not None:
        made = drawn(
            cells,
            grid,
            hectares,
            len(areas),
            doses,
            width,
            mask,
            mapped,
            least,
            stage(progress, 0.9, 1),
        )
        cells, areas, polygons, joined = (
            made.classes,
            made.hectares,
            made.polygons,
            [*joined, *made.notes],
        )
        means = np.column_stack(
            [means_by_class(cells, own, hectares, before) for own, before in zip(layers, means.T)]
        )
        if not areas.all():
            empty = (np.flatnonzero(areas == 0) + 1).tolist()
            joined.append(
                Caution(
                    "Zones too narrow for the implement, which are left with no area: {zones}.",
                    zones=empty,
                )
            )
    shares = np.array([explained(own, cells[known]) for own in columns])
    return Zoning(
        cells,
        areas,
        means,
        shares,
        tuple(trials),
        chosen,
        (*said, *notes, *joined),
        doses,
        polygons,
    )


def zone_count(zones: int | None, rates: Sequence[float]) -> int | None:
    """It refuses rates that do not go with the zones."""
    if len(rates) and (zones or len(rates)) != len(rates):
        raise PepitaError(
            "There are {count} zones but {given} rates. Give one rate for each zone, from the "
            "first.",
            count=zones,
            given=len(rates),
        )
    for rate in rates:
        check_not_negative("rates", rate)
    return len(rates) or None if zones is None else zones


def _shared_cells(
    layers: Sequence[np.ndarray], names: Sequence[str]
) -> tuple[np.ndarray, list[np.ndarray], list[Message]]:
    if not layers:
        raise PepitaError("Choose at least one raster.")
    known, notes = np.isfinite(layers[0]), list[Message]()
    first = int(known.sum())
    for name, layer in zip(names, layers):
        known &= np.isfinite(layer)
        if not known.any():
            raise PepitaError(
                "'{name}' has no value where the other rasters have one. Check that it is not "
                "empty, that they overlap, and their CRS.",
                name=name,
            )
    if lost := first - int(known.sum()):
        kind = Caution if lost > 0.05 * first else Message
        facts = Message(
            "{percent}% of '{name}' gets no zone, because another raster has no value there.",
            percent=round(100 * lost / first, 1),
            name=names[0],
        )
        notes.append(kind("{text}", text=facts))
    return known, [layer[known] for layer in layers], notes


def _standardised(
    columns: Sequence[np.ndarray], names: Sequence[str], notes: list[Message]
) -> np.ndarray:
    used = []
    for name, values in zip(names, columns):
        notes += [Caution("{name}: {text}", name=name, text=note) for note in coded_values(values)]
        if np.ptp(values) <= 1e-12 * np.abs(values).max():
            notes.append(
                Caution("'{name}' is the same everywhere, so it shapes no zone.", name=name)
            )
            continue
        own = (values - values.mean()) / values.std()
        if (wild := int((np.abs(own) > _WILD).sum())) > 0:
            own = np.clip(own, -_WILD, _WILD)
            own = (own - own.mean()) / own.std()
            notes.append(
                Message(
                    "Cells of '{name}' over {limit} standard deviations from its mean, which were "
                    "clustered as if at that limit: {count}.",
                    name=name,
                    limit=_WILD,
                    count=wild,
                )
            )
        used.append(own)
    if not used:
        raise PepitaError("No raster varies over the area that they share, so there are no zones.")
    return np.column_stack(used)


def _clearest(trials: Sequence[Partition], notes: list[Message]) -> Partition:
    lowest = min(trial.fpi + trial.nce for trial in trials)
    chosen = next(
        trial for trial in trials if trial.fpi + trial.nce <= (1 + _CLEARER) * lowest + 1e-9
    )
    notes.append(
        Message(
            "Zones chosen: {count}. It is the fewest whose FPI and NCE together are within 10% of "
            "the lowest.",
            count=chosen.count,
        )
    )
    return chosen


def _mapped(
    data: np.ndarray,
    known: np.ndarray,
    chosen: Partition,
    fuzziness: float,
    side: float,
    progress: Progress,
) -> np.ndarray:
    """Each cell takes the cluster that prevails around it. `side` is that of the smallest patch, in
    cells, so strips much narrower than that go."""
    width = 2 * int(min(side / 4, max(known.shape))) + 1
    shares = memberships(data, chosen.centres, fuzziness)
    best, cells = np.full(known.shape, -1.0), np.zeros(known.shape, np.uint8)
    for index, own in enumerate(shares):
        advance(progress, index / len(shares))
        around = np.zeros(known.shape)
        around[known] = own
        for _ in range(2 * (width > 1)):
            around = uniform_filter(around, width, mode="constant")
        # Rounded, so that the layers' units cannot tip a tie.
        better = (around.round(9) > best) & known
        best[better], cells[better] = around[better].round(9), index + 1
    return cells
