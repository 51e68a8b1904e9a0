"""Management zones: parts of a field that are alike in several layers, and fit to drive."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..aliases import Geometry
from ..checks import check_between, check_not_negative
from ..geometry.grid import Grid
from ..messages import Caution, Message, PepitaError
from ..packages import require
from ..progress import Progress, advance, stage, step
from .driving import means_by_class
from .fields import Boundaries, DrawnField, cells_in_fields, draw_fields, locate_fields
from .fuzzy import Partition, explained_share, memberships, partition
from .hectares import cell_hectares
from .patches import sieved
from .rasters import as_raster, clipped_zero_warnings, masked, no_data_warnings
from .step_totals import StepTotal, changing_steps, notes_on_totals, own_doses

# The numbers of zones that are always compared. Each costs a run of fuzzy c-means.
_TRIED_COUNTS = range(2, 9)
# The most zones that may be asked for. Each needs a membership for every cell of the map.
MOST_ZONES = 20
# The default exponent of fuzzy c-means. Near 1 it is k-means, and a large one blurs all zones.
FUZZINESS = 1.3
# The centres are found from this many random cells. More would hardly move them, and take longer.
_CLUSTERED_CELLS = 20_000
# In standard deviations. A few wild cells would otherwise get a zone to themselves.
_CLIPPING_LIMIT = 4
# By default the smallest patch is this share of a field. A larger one loses small zones.
_SMALLEST_PATCH_SHARE = 0.01
# Each further zone is more work, so it must make the partition clearer by this share.
_LEAST_GAIN_IN_CLARITY = 0.1
# Losing over this share of the first layer to gaps in the others is a warning. Edges cost less.
_MUCH_LOST_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Zoning:
    """What `find_zones` gives. Zones are numbered by the first layer's mean, from the lowest."""

    zones: np.ndarray
    """Each cell's zone from 1, or 0 where a layer has no value, in the grid's shape."""
    hectares: np.ndarray
    means: np.ndarray
    """Each zone's mean of each layer, in the layers' own units: (zones, layers)."""
    explained: np.ndarray
    """For each layer, the share of its variance that lies between the final zones."""
    trials: tuple[Partition, ...]
    """For each count that was tried: its `count`, `fpi`, `nce` and the variance `explained`."""
    chosen: Partition
    notes: tuple[Message, ...] = ()
    rates: np.ndarray | None = None
    polygons: tuple[Geometry, ...] = ()
    """With a width or a mask, each zone as a shapely geometry. The hectares are then theirs."""
    fields: tuple[DrawnField, ...] = ()
    """Each field's `name`, `total`, and `hectares` and `polygons` for each zone."""
    totals: tuple[StepTotal, ...] = ()
    """With rates, the `total` at first, and after each `step` that changed it."""

    @property
    def count(self) -> int:
        return len(self.hectares)

    @property
    def total(self) -> float:
        """The sum of rate times hectares, or NaN without rates."""
        return math.nan if self.rates is None else float(self.rates @ self.hectares)


def find_zones(
    layers: Sequence[ArrayLike],
    grid: Grid,
    *,
    zones: int | None = None,
    min_area: float | None = None,
    fuzziness: float = FUZZINESS,
    seed: int = 0,
    names: Sequence[str] = (),
    rates: Sequence[float] = (),
    width: float = 0.0,
    mask: Boundaries = None,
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
        The smallest patch, in hectares. By default 1% of the area, or of the mean field's.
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
    mask : shapely polygon or dict of them, optional
        The field's boundary, in the grid's CRS. The zones cover exactly that. Several fields, by
        their names, share the zones and are each drawn by itself.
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
    asked_count = zone_count(zones, rates)
    if asked_count is not None:
        check_between("zones", asked_count, _TRIED_COUNTS[0], MOST_ZONES)
    check_between("fuzziness", fuzziness, 1.05, 5)
    check_not_negative("min_area", min_area or 0)
    names = list(names) or [str(number + 1) for number in range(len(layers))]
    if len(names) != len(layers):
        raise PepitaError(
            "Give a name for each layer. Layers: {layers}. Names: {names}.",
            layers=len(layers),
            names=len(names),
        )

    fields = locate_fields(mask, grid)
    inside = cells_in_fields(fields, grid)
    rasters = [as_raster(layer, grid) for layer in layers]
    mapped = np.all([np.isfinite(raster) for raster in rasters], axis=0)
    rasters = [masked(raster, inside) for raster in rasters]
    known, layer_notes = _common_cells(rasters, names)
    for name, raster in zip(names, rasters):
        layer_notes += _about_layer(name, clipped_zero_warnings(raster))
    cell_areas, notes = cell_hectares(grid)
    notes += layer_notes
    known_values = [raster[known] for raster in rasters]
    known_areas = cell_areas[known]

    data = _standardised(known_values, names, notes)
    trials = _trial_partitions(data, asked_count, fuzziness, seed, stage(progress, 0.1, 0.7))
    if asked_count:
        chosen = next(trial for trial in trials if trial.count == asked_count)
    else:
        chosen = _clearest(trials, notes)

    if min_area is None:
        min_area = _SMALLEST_PATCH_SHARE * known_areas.sum() / len(fields)
    patch_side = math.sqrt(min_area / known_areas.mean())
    clusters = _prevailing_clusters(
        data, known, chosen, fuzziness, patch_side, stage(progress, 0.7, 0.85)
    )
    clusters, sieve_notes = sieved(clusters, cell_areas, min_area, stage(progress, 0.85, 0.9))
    # The drawing warns of any patch that is still too small.
    notes += [note for note in sieve_notes if not isinstance(note, Caution)]
    zone_of_cluster, means = _numbered_zones(clusters[known], known_areas, known_values)
    notes += _notes_on_lost_zones(len(means), chosen.count, len(rates), min_area)

    zone_rates = np.array(rates, float) if len(rates) else None
    drawing = draw_fields(
        zone_of_cluster[clusters],
        fields,
        cell_areas,
        class_count=len(means),
        rates=zone_rates,
        width=width,
        mapped=mapped,
        min_area=min_area,
        progress=stage(progress, 0.9, 1),
    )
    notes += drawing.notes
    notes += _notes_on_empty_zones(drawing.hectares)
    totals: tuple[StepTotal, ...] = ()
    if zone_rates is not None:
        own_zones = zone_of_cluster[_prevailing_clusters(data, known, chosen, fuzziness)[known]]
        first_total = float(zone_rates[own_zones - 1] @ known_areas)
        totals = changing_steps([own_doses(first_total), *drawing.totals])
        notes += notes_on_totals(totals)

    cell_zones = drawing.classes
    means_by_layer = [
        means_by_class(cell_zones, raster, cell_areas, fallback=layer_means)
        for raster, layer_means in zip(rasters, means.T)
    ]
    return Zoning(
        zones=cell_zones,
        hectares=drawing.hectares,
        means=np.column_stack(means_by_layer),
        explained=np.array([explained_share(values, cell_zones[known]) for values in known_values]),
        trials=tuple(trials),
        chosen=chosen,
        notes=tuple(notes),
        rates=zone_rates,
        polygons=drawing.polygons,
        fields=drawing.fields,
        totals=totals,
    )


def zone_count(zones: int | None, rates: Sequence[float]) -> int | None:
    """The number of zones asked for, if any. Rates that do not go with the zones are refused."""
    if len(rates) and zones and zones != len(rates):
        raise PepitaError(
            "There are {count} zones but {given} rates. Give one rate for each zone, from the "
            "first.",
            count=zones,
            given=len(rates),
        )
    for rate in rates:
        check_not_negative("rates", rate)
    if zones is None and len(rates):
        return len(rates)
    return zones


def _about_layer(name: str, warnings: Sequence[Message]) -> list[Message]:
    return [Caution("{name}: {text}", name=name, text=warning) for warning in warnings]


def _common_cells(
    rasters: Sequence[np.ndarray], names: Sequence[str]
) -> tuple[np.ndarray, list[Message]]:
    """Whether each cell has a value in every raster, and a note on what the first one loses."""
    if not rasters:
        raise PepitaError("Choose at least one raster.")
    known = np.isfinite(rasters[0])
    first_count = int(known.sum())
    for name, raster in zip(names, rasters):
        known &= np.isfinite(raster)
        if not known.any():
            raise PepitaError(
                "'{name}' has no value where the other rasters have one. Check that it is not "
                "empty, that they overlap, and their CRS.",
                name=name,
            )
    lost_count = first_count - int(known.sum())
    if not lost_count:
        return known, []
    facts = Message(
        "{percent}% of '{name}' gets no zone, because another raster has no value there.",
        percent=round(100 * lost_count / first_count, 1),
        name=names[0],
    )
    severity = Caution if lost_count > _MUCH_LOST_SHARE * first_count else Message
    return known, [severity("{text}", text=facts)]


def _standardised(
    layer_values: Sequence[np.ndarray], names: Sequence[str], notes: list[Message]
) -> np.ndarray:
    """The layers that vary, with mean 0 and variance 1: (cells, layers). It adds to `notes`."""
    columns = []
    for name, values in zip(names, layer_values):
        notes += _about_layer(name, no_data_warnings(values))
        if np.ptp(values) <= 1e-12 * np.abs(values).max():
            notes.append(
                Caution("'{name}' is the same everywhere, so it shapes no zone.", name=name)
            )
            continue
        z = (values - values.mean()) / values.std()
        clipped_count = int((np.abs(z) > _CLIPPING_LIMIT).sum())
        if clipped_count:
            z = np.clip(z, -_CLIPPING_LIMIT, _CLIPPING_LIMIT)
            z = (z - z.mean()) / z.std()
            notes.append(
                Message(
                    "Cells of '{name}' over {limit} standard deviations from its mean, which were "
                    "clustered as if at that limit: {count}.",
                    name=name,
                    limit=_CLIPPING_LIMIT,
                    count=clipped_count,
                )
            )
        columns.append(z)
    if not columns:
        raise PepitaError("No raster varies over the area that they share, so there are no zones.")
    return np.column_stack(columns)


def _trial_partitions(
    data: np.ndarray, asked_count: int | None, fuzziness: float, seed: int, progress: Progress
) -> list[Partition]:
    """Fuzzy c-means on a random subset of the cells, for each usual count and the one asked for."""
    subset = data[np.random.default_rng(seed).permutation(len(data))[:_CLUSTERED_CELLS]]
    distinct_count = len(np.unique(subset.round(9), axis=0))
    needed_count = asked_count or _TRIED_COUNTS[0]
    if distinct_count < needed_count:
        raise PepitaError(
            "The layers have only {count} different combinations of values. Ask for fewer zones.",
            count=distinct_count,
        )
    possible_counts = [count for count in _TRIED_COUNTS if count <= distinct_count]
    counts = sorted({*possible_counts, needed_count})
    trials = []
    for index, count in enumerate(counts):
        rng = np.random.default_rng([seed, count])
        trials.append(partition(subset, count, fuzziness, rng, step(progress, index, len(counts))))
    return trials


def _clearest(trials: Sequence[Partition], notes: list[Message]) -> Partition:
    """The partition with the fewest zones among those that are about the clearest."""
    lowest = min(trial.fpi + trial.nce for trial in trials)
    limit = (1 + _LEAST_GAIN_IN_CLARITY) * lowest + 1e-9
    chosen = next(trial for trial in trials if trial.fpi + trial.nce <= limit)
    notes.append(
        Message(
            "Zones chosen: {count}. It is the fewest whose FPI and NCE together are within 10% of "
            "the lowest.",
            count=chosen.count,
        )
    )
    return chosen


def _prevailing_clusters(
    data: np.ndarray,
    known: np.ndarray,
    chosen: Partition,
    fuzziness: float,
    patch_side: float = 0.0,
    progress: Progress = None,
) -> np.ndarray:
    """The cluster, from 1, whose membership is highest around each cell.

    `patch_side` is that of the smallest patch, in cells, so strips much narrower than that go.
    """
    # An odd window of about half that side.
    window = 2 * int(min(patch_side / 4, max(known.shape))) + 1
    highest = np.full(known.shape, -1.0)
    clusters = np.zeros(known.shape, np.uint8)
    for index, membership in enumerate(memberships(data, chosen.centres, fuzziness)):
        advance(progress, index / chosen.count)
        smoothed = np.zeros(known.shape)
        smoothed[known] = membership
        if window > 1:
            ndimage = require("scipy.ndimage")
            # Twice, so that the weights fall off with distance.
            smoothed = ndimage.uniform_filter(smoothed, window, mode="constant")
            smoothed = ndimage.uniform_filter(smoothed, window, mode="constant")
        # Rounded, so that the layers' units cannot tip a tie.
        smoothed = smoothed.round(9)
        prevails = (smoothed > highest) & known
        highest[prevails] = smoothed[prevails]
        clusters[prevails] = index + 1
    return clusters


def _numbered_zones(
    known_clusters: np.ndarray, known_areas: np.ndarray, known_values: Sequence[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Numbers the clusters that have any area by the first layer's mean, as the zones.

    It gives each cluster's zone, and the zones' means as (zones, layers).
    """
    areas = np.bincount(known_clusters, known_areas)
    present = np.flatnonzero(areas)
    weighted_sums = [
        np.bincount(known_clusters, known_areas * values)[present] for values in known_values
    ]
    means = np.array(weighted_sums).T / areas[present, None]
    order = np.argsort(means[:, 0], kind="stable")
    zone_of_cluster = np.zeros(len(areas), np.uint8)
    zone_of_cluster[present[order]] = np.arange(len(present)) + 1
    return zone_of_cluster, means[order]


def _notes_on_lost_zones(
    count: int, wanted_count: int, rate_count: int, min_area: float
) -> list[Message]:
    """Warns of zones that had no patch large enough, or refuses that if each has a rate."""
    if count < rate_count:
        raise PepitaError(
            "Of {wanted} zones, only {count} have a patch of {least} ha or more, so the rates do "
            "not match. Lower the smallest area, or give fewer rates.",
            wanted=wanted_count,
            count=count,
            least=min_area,
        )
    if count >= wanted_count:
        return []
    warning = Caution(
        "Of {wanted} zones, only {count} have a patch of {least} ha or more. Lower the "
        "smallest area to keep the others.",
        wanted=wanted_count,
        count=count,
        least=min_area,
    )
    return [warning]


def _notes_on_empty_zones(hectares: np.ndarray) -> list[Message]:
    if hectares.all():
        return []
    warning = Caution(
        "Zones too narrow for the implement, which are left with no area: {zones}.",
        zones=(np.flatnonzero(hectares == 0) + 1).tolist(),
    )
    return [warning]
