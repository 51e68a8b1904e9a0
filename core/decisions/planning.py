"""Where to sample, and how many samples to take."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..aliases import Geometry
from ..checks import check_between, check_option, check_positive
from ..geometry.crs import describe, ground_sides
from ..geometry.frame import Frame, frame_for
from ..geometry.polygons import contains, merged, moved, parts_of, rim_points
from ..messages import Caution, Message, PepitaError
from ..model.matching import among_barriers, in_unit
from ..model.model import Model, model_in
from ..model.random_function import covariance_of
from ..model.strata import among_strata
from ..progress import Progress, stage, step
from ..refusals import PLAN, require_compatible
from ..samples.confining import barrier_notes, confined
from ..samples.samples import Samples
from ..samples.stratifying import StrataGiven
from .coverage import close_partners, covering, lattice, unfolded, walk_length, walking_order
from .design import (
    ErrorCovariances,
    kriging_variances,
    main_member,
    samples_at,
    with_new_samples,
    without_values,
)
from .hectares import AREA_TOLERANCE
from .open_ground import frame_with_barriers, open_part, stratified_frame
from .patterns import PATTERNS, apportioned, regular_grid
from .sample_size import MOST_OPTIMISED, MOST_POINTS, count_for_error, fewest_for_trend

# Without a model, this share of the samples goes into close pairs. More tell the nugget better,
# and leave wider gaps in the map.
_DEFAULT_CLOSE_SHARE = 0.1
# The mean kriging variance is taken over about this many points. More are finer, and slower.
_VARIANCE_POINTS = 4000
# The lattice that even coverage picks from: its points for each sample, and their fewest and most
# in all. A finer one places the samples more evenly, and takes longer.
_COVERAGE_POINTS_PER_SAMPLE = 60
_COVERAGE_POINTS = (6000, 100_000)
# The lattice that optimised samples may move to, in the same terms. It is coarser, since its
# matrix has an entry for every pair of points.
_CANDIDATES_PER_SAMPLE = 12
_CANDIDATES = (1500, 3000)


@dataclass(frozen=True, eq=False)
class Plan:
    """What `plan_samples` gives: the new places, and what they do for the kriging variance."""

    xy: np.ndarray
    """The new places, in walking order, in the area's CRS."""
    close: np.ndarray
    """Whether each is the second of a close pair."""
    walk: float
    """The length of the walk, in the frame's unit."""
    variance_before: float
    """The mean kriging variance over the area. Without samples it is the sill."""
    variance_after: float
    """The mean kriging variance with the new samples, or NaN without a model."""
    curve: np.ndarray
    """Rows of a count and the root of the mean variance that it gives."""
    frame: Frame
    notes: tuple[Message, ...]
    zones: tuple[str, ...]
    """Each place's zone, if the area has zones."""
    ground: Geometry
    """The open part of the area, in the frame."""


def plan_samples(
    area: Geometry | Mapping[str, Geometry],
    *,
    count: int | None = None,
    target_error: float | None = None,
    samples: Samples | None = None,
    model: Model | None = None,
    close_share: float | None = None,
    crs: str | None = None,
    seed: int = 0,
    hectares: float | None = None,
    pattern: str = "spread",
    within: Geometry | None = None,
    barriers: Geometry | None = None,
    strata: StrataGiven = None,
    progress: Progress = None,
) -> Plan:
    """Says where to take new samples.

    With a model they lower the mean kriging variance most. Without one they cover the area evenly.

    Parameters
    ----------
    area : shapely polygon, or a mapping of them
        Where to sample. Zones, each under its name, share the samples in proportion to their
        areas, with at least one each.
    count : int, optional
        How many new samples.
    target_error : float, optional
        In place of `count`: the root of the mean kriging variance to reach. It needs a model.
    samples : Samples, optional
        Those already taken.
    model : Model, optional
        From this survey, or from a similar field.
    close_share : float, optional
        The share put beside another, to tell the nugget. By default a tenth without a model, and
        otherwise none.
    crs : str, optional
        The area's. By default that of `samples`.
    seed : int
        The same seed gives the same result.
    hectares : float, optional
        In place of `count`: one sample for every so many hectares.
    pattern : {"spread", "grid"}
        A grid is square and north up. It has no close pairs unless they are asked for.
    within : shapely geometry, optional
        Polygons that no path leaves, in the area's CRS. The new samples keep to the open ground,
        and distances go round. By default, any that `samples` were prepared with hold.
    barriers : shapely geometry, optional
        Lines or polygons that no path crosses.
    strata : mapping or sequence of shapely geometry, optional
        As in `prepare_samples`, but in the area's CRS. By default those of `samples`.
    progress : callable, optional
        Called with the fraction done. If it returns False, `Cancelled` is raised.

    Returns
    -------
    Plan
        With the places as `xy`, in walking order, whether each is `close` to another, and the
        `variance_before` and `variance_after`.

    Examples
    --------
    >>> from pepita.core import plan_samples
    >>> from shapely.geometry import box
    >>> plan_samples(box(0, 0, 400, 300), count=20).xy.shape
    (20, 2)
    """
    check_request(count, target_error, close_share, hectares, has_model=model is not None)
    check_option(pattern, PATTERNS)
    if model is not None:
        model = model_in(model).primary()
        require_compatible(PLAN, *model.features)
    if samples:
        require_compatible(PLAN, *samples.levels.kinds)
    whole_area, zones = _area_and_zones(area)

    notes: list[Message] = []
    if samples:
        frame = samples.frame
        crs = crs or frame.crs
    else:
        crs = crs or ""
        frame, notes = frame_for(rim_points(whole_area, math.inf), crs)
    if within is not None or barriers is not None:
        frame = frame_with_barriers(frame, whole_area, samples, within, barriers, crs)
        if samples is not None:
            # Any samples on land are moved to open ground.
            samples = confined(replace(samples, frame=frame, notes=()), None, None)
            notes += samples.notes
        notes += barrier_notes(frame)
    if strata is not None:
        frame, strata_notes = stratified_frame(frame, whole_area, samples, strata, crs)
        samples = None if samples is None else replace(samples, frame=frame)
        notes += strata_notes
    if model is not None:
        model = _model_in_frame(model, frame, notes)
    if samples is None:
        existing = samples_at(np.empty((0, 2)), frame)
    else:
        existing = without_values(samples, model)

    ground = _open_ground(whole_area, frame, crs)
    zones = {name: _open_ground(zone, frame, crs) for name, zone in zones.items()}
    grid_spacing = None
    if hectares is not None:
        area_per_sample = 1e4 * hectares / _square_metres_per_unit(ground, frame, notes)
        count = max(round(ground.area / area_per_sample), len(zones), 1)
        grid_spacing = math.sqrt(area_per_sample)
    _check_count(count, len(zones))
    if close_share is None:
        close_share = _DEFAULT_CLOSE_SHARE if model is None and pattern != "grid" else 0.0
    arrangement = _Arrangement(pattern == "grid", grid_spacing, list(zones.values()))
    planner = _Planner(ground, existing, model, close_share, seed, arrangement)

    if target_error is not None and model is not None:
        count = count_for_error(
            target_error, planner, model, ground, len(existing), stage(progress, 0, 0.85)
        )
        notes.append(
            Message(
                "New samples needed for an error of {error}: {count}.",
                error=target_error,
                count=count,
            )
        )
    count = max(count, len(zones)) if count else 0
    placing = stage(progress, 0.85 if target_error else 0.0, 0.95)
    xy, close = planner.places(count, optimised=True, progress=placing)
    variance_after = planner.variance(count, optimised=True)
    order = walking_order(xy, frame, stage(progress, 0.95, 1))
    xy = xy[order]

    notes += _notes_on_unsampled_parts(ground, np.vstack([existing.xy, xy]))
    if len(xy) != count:
        notes.append(
            Message(
                "A regular grid has room for {count} samples here, and not {asked}.",
                count=len(xy),
                asked=count,
            )
        )
    # The curve has a point for every count that was evaluated, so this comes before it.
    variance_before = planner.variance(0, optimised=True)
    return Plan(
        xy=frame.restore(xy, crs) if count else xy,
        close=close[order],
        walk=walk_length(xy, frame),
        variance_before=variance_before,
        variance_after=variance_after,
        curve=planner.error_curve(),
        frame=frame,
        notes=tuple(notes),
        zones=tuple(_zone_at(place, zones) for place in xy) if zones else (),
        ground=ground,
    )


def check_request(
    count: int | None,
    target_error: float | None,
    close_share: float | None,
    hectares: float | None,
    has_model: bool,
) -> None:
    """Refuses arguments of `plan_samples` that cannot work, before any layer is read or fitted."""
    if [count, target_error, hectares].count(None) != 2:
        raise PepitaError(
            "Give just one of these: the number of new samples, the hectares for each, or a "
            "target error."
        )
    if hectares is not None:
        check_positive("hectares", hectares)
    if count is not None:
        check_between("count", count, 1, MOST_POINTS)
    if target_error is not None:
        check_positive("target_error", target_error)
        if not has_model:
            raise PepitaError(
                "A target error needs a variogram. Give a model file, or existing samples and "
                "their field."
            )
    check_between("close_share", close_share or 0, 0, 0.5)


def _check_count(count: int | None, zone_count: int) -> None:
    if count is not None and count < zone_count:
        raise PepitaError(
            "{count} samples are too few for {zones} zones, each of which needs one.",
            count=count,
            zones=zone_count,
        )
    needed = max(count or 0, zone_count)
    if needed > MOST_POINTS:
        raise PepitaError(
            "That would be {count} samples, and the limit is {most}. Check the hectares for "
            "each, and the zones.",
            count=needed,
            most=MOST_POINTS,
        )


def _area_and_zones(
    area: Geometry | Mapping[str, Geometry],
) -> tuple[Geometry, dict[str, Geometry]]:
    """The whole area as one geometry, and those of its zones that have a polygon."""
    zones = {}
    if isinstance(area, Mapping):
        zones = {str(name): zone for name, zone in area.items() if parts_of(zone)}
        area = merged(zones.values())
    if not parts_of(area):
        raise PepitaError("The area has no polygon.")
    return area, zones


def _open_ground(area: Geometry, frame: Frame, crs: str) -> Geometry:
    """An area in `crs`, brought into the frame and less its barriers."""
    return open_part(moved(area, lambda xy: frame.project(xy, crs)), frame)


def _model_in_frame(model: Model, frame: Frame, notes: list[Message]) -> Model:
    """The model in the frame's unit, and suited to its barriers. What changed goes to `notes`."""
    earlier_note_count = len(model.notes)
    model = among_strata(among_barriers(in_unit(model, frame.unit), frame), frame)
    notes += model.notes[earlier_note_count:]
    if not model.transform.is_identity:
        notes.append(
            Caution(
                "Errors and variances are on {scale}, as the model is.", scale=model.transform.label
            )
        )
    return model


def _square_metres_per_unit(area: Geometry, frame: Frame, notes: list[Message]) -> float:
    """The ground that a square unit of the frame covers. A projection like UTM keeps its own."""
    if not frame.crs:
        notes.append(Caution("The area has no CRS, so its unit is taken to be the metre."))
    if not frame.crs or frame.centre is not None:
        return 1.0
    measured = float(ground_sides(np.array(area.centroid.coords[0]), frame.crs).prod())
    nominal = describe(frame.crs).unit_size ** 2
    return nominal if abs(measured / nominal - 1) < AREA_TOLERANCE else measured


def _zone_at(place: np.ndarray, zones: Mapping[str, Geometry]) -> str:
    """The name of the first zone that holds the place, or '' if none does."""
    for name, zone in zones.items():
        if contains(zone, place[None])[0]:
            return name
    return ""


def _notes_on_unsampled_parts(area: Geometry, sampled_xy: np.ndarray) -> list[Message]:
    polygons = parts_of(area)
    unsampled = sum(not contains(polygon, sampled_xy).any() for polygon in polygons)
    if not unsampled:
        return []
    warning = Caution(
        "Parts of the area that get no sample: {count} of {total}. Plan more samples, or plan "
        "those parts on their own.",
        count=unsampled,
        total=len(polygons),
    )
    return [warning]


class _Arrangement(NamedTuple):
    """What a plan must keep to, besides its count."""

    on_grid: bool
    grid_spacing: float | None = None
    """The grid's spacing, or None for whatever gives the count."""
    zones: Sequence[Geometry] = ()


class _NewPlaces(NamedTuple):
    """The places of a plan, in the frame and in no particular order."""

    xy: np.ndarray
    close: np.ndarray
    """Whether each is the second of a close pair."""


class _Planner:
    """Makes the plan for any count, in the frame.

    A plan covers the area evenly, and an `optimised` one is then improved under the model. A count
    always gives the same plan, which is made only once.
    """

    def __init__(
        self,
        area: Geometry,
        existing: Samples,
        model: Model | None,
        close_share: float,
        seed: int,
        arrangement: _Arrangement,
    ) -> None:
        self._area = area
        self._existing = existing
        self._model = model
        self._close_share = close_share
        self._seed = seed
        self._arrangement = arrangement
        self._variance_points = lattice(area, _VARIANCE_POINTS, np.random.default_rng([seed, 0]))
        # Both are keyed by the count, and whether the plan is optimised.
        self._places: dict[tuple[int, bool], _NewPlaces] = {}
        self._variances: dict[tuple[int, bool], float] = {}

    def places(self, count: int, optimised: bool, progress: Progress = None) -> _NewPlaces:
        """The plan of `count` new samples."""
        key = (count, optimised)
        if key not in self._places:
            if count and self._arrangement.zones:
                self._places[key] = self._plan_each_zone(count, optimised, progress)
            else:
                self._places[key] = self._plan_whole_area(count, optimised, progress)
        return self._places[key]

    def variance(self, count: int, optimised: bool, progress: Progress = None) -> float:
        """The mean kriging variance that the plan of `count` new samples leaves."""
        key = (count, optimised)
        if key not in self._variances:
            self._variances[key] = self._mean_variance(self.places(count, optimised, progress).xy)
        return self._variances[key]

    def settle_for_coverage(self, count: int) -> None:
        """Makes even coverage stand for the optimised plan of this count."""
        self._places[count, True] = self.places(count, optimised=False)
        self._variances[count, True] = self.variance(count, optimised=False)

    def error_curve(self) -> np.ndarray:
        """Rows of each count that was tried, and the error of its best plan."""
        # An optimised plan sorts after the even one of its count, and so replaces it.
        by_count = {count: variance for (count, _), variance in sorted(self._variances.items())}
        curve = np.reshape(list(by_count.items()), (-1, 2)) ** np.array([1, 0.5])
        counts, errors = curve.T
        return curve[np.isfinite(errors) & (counts + len(self._existing) > 0)]

    def _plan_each_zone(self, count: int, optimised: bool, progress: Progress) -> _NewPlaces:
        zones = self._arrangement.zones
        counts = apportioned(count, [zone.area for zone in zones])
        in_a_zone = _Arrangement(self._arrangement.on_grid)
        plans = []
        for index, zone in enumerate(zones):
            planner = _Planner(
                zone, self._existing, self._model, self._close_share, self._seed, in_a_zone
            )
            plans.append(
                planner.places(counts[index], optimised, step(progress, index, len(zones)))
            )
        return _NewPlaces(
            np.vstack([plan.xy for plan in plans]), np.concatenate([plan.close for plan in plans])
        )

    def _plan_whole_area(self, count: int, optimised: bool, progress: Progress) -> _NewPlaces:
        """Spreads the samples that are not close to another, and then adds those that are."""
        rng = np.random.default_rng([self._seed, 1])
        close_count = min(round(self._close_share * count), count // 2)
        spread_count = count - close_count
        if not count:
            xy = self._existing.xy[:0]
        elif self._arrangement.on_grid:
            # Close pairs take samples from the grid, so it cannot keep a given spacing.
            grid_spacing = None if self._close_share else self._arrangement.grid_spacing
            xy = regular_grid(self._area, spread_count, grid_spacing, progress)
        else:
            xy = self._spread_out(spread_count, optimised, rng, progress)

        usual_spacing = math.sqrt(self._area.area / max(spread_count + len(self._existing), 1))
        partners = close_partners(
            self._area, xy, min(close_count, len(xy)), usual_spacing, rng, self._existing.frame
        )
        is_partner = np.arange(len(xy) + len(partners)) >= len(xy)
        return _NewPlaces(np.vstack([xy, partners]), is_partner)

    def _spread_out(
        self, count: int, optimised: bool, rng: np.random.Generator, progress: Progress
    ) -> np.ndarray:
        """Places that cover the area evenly, or if `optimised` any better that exchanges find."""
        model = self._model
        existing = self._existing
        point_count = int(np.clip(_COVERAGE_POINTS_PER_SAMPLE * count, *_COVERAGE_POINTS))
        points = lattice(self._area, point_count, rng)
        if len(points) < count:
            raise PepitaError("The area is too thin to hold {count} samples.", count=count)

        # Coverage is even in the plane where the model is the same in all directions.
        metric = None if model is None else covariance_of(main_member(model)).metric()
        isotropic_points = unfolded(points, existing.frame, metric)
        isotropic_existing = unfolded(existing.xy, existing.frame, metric)
        rows = covering(isotropic_points, count, isotropic_existing, rng, stage(progress, 0, 0.2))
        even_xy = points[rows]
        if not optimised or count > MOST_OPTIMISED:
            return even_xy
        if model is None or not main_member(model).psill:
            return even_xy

        candidate_count = int(np.clip(_CANDIDATES_PER_SAMPLE * count, *_CANDIDATES))
        candidates = np.vstack([even_xy, lattice(self._area, candidate_count, rng)])
        errors = ErrorCovariances(model, candidates, existing, uncounted=count)
        exchanged_xy = candidates[errors.exchange(np.arange(count), stage(progress, 0.2, 1))]
        # The exchanges saw only the main member, on a coarse lattice, so they may have lost.
        return min((exchanged_xy, even_xy), key=self._mean_variance)

    def _mean_variance(self, xy: np.ndarray) -> float:
        """The mean kriging variance with new samples at `xy`, or NaN if they cannot be kriged."""
        model = self._model
        if model is None:
            return math.nan
        samples = with_new_samples(self._existing, xy)
        if not len(samples) and model.has_sill:
            return model.sill
        if len(samples) < fewest_for_trend(model):
            return math.nan
        return float(kriging_variances(model, samples, self._variance_points).mean())
