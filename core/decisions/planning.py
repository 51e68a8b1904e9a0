"""Where to sample, and how many samples to take."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..checks import check_between, check_option, check_positive
from ..geometry.barriers.barriers import Barriers
from ..geometry.barriers.shapes import checked, in_frame, moved_whole
from ..geometry.crs import describe, ground_sides, ring_mover
from ..geometry.frame import Frame, frame_for
from ..geometry.polygons import contains, merged, moved, parts_of, rim_points
from ..messages import Caution, Message, PepitaError
from ..model.matching import among_barriers, in_unit
from ..model.model import Model, model_in
from ..model.random_function import covariance_of
from ..progress import Progress, stage, step
from ..refusals import PLAN, require_compatible
from ..samples.confining import about_barriers, confined
from ..samples.samples import Samples
from .coverage import close_partners, covering, lattice, unfolded, walk_length, walking_order
from .design import ErrorCovariances, as_taken, placed, variances, with_new
from .hectares import NEAR_ENOUGH
from .patterns import PATTERNS, regular_grid, shared_out

MOST_POINTS = 5000
CLOSE_SHARE = 0.1
# Beyond this, even coverage is used as it is: a search gains next to nothing, and takes long.
MOST_OPTIMISED = 150
_CHECKS = 4000
# A target under this share of a regular grid's error is refused without a search.
_HOPELESS = 0.8


@dataclass(frozen=True, eq=False)
class Plan:
    xy: np.ndarray
    """The new places, in walking order, in the area's CRS."""
    close: np.ndarray
    """Whether each is the second of a close pair."""
    walk: float
    """The length of the walk, in the frame's unit."""
    variance_before: float
    """The mean kriging variance over the area. Without samples it is the sill."""
    variance_after: float
    """NaN without a model."""
    curve: np.ndarray
    """Rows of a count and the root of the mean variance that it gives."""
    frame: Frame
    notes: tuple[Message, ...] = ()
    zones: tuple[str, ...] = ()
    """Each place's zone, if the area has zones."""
    ground: Any = None
    """The open part of the area, in the frame."""


def plan_samples(
    area: Any,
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
    within: Any = None,
    barriers: Any = None,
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
    check_request(count, target_error, close_share, model is not None, hectares)
    check_option(pattern, PATTERNS)
    model = None if model is None else model_in(model).primary()
    require_compatible(PLAN, *(model.features if model else ()))
    require_compatible(PLAN, *(samples.levels.kinds if samples else ()))
    zones = (
        {str(name): own for name, own in area.items() if parts_of(own)}
        if isinstance(area, Mapping)
        else {}
    )
    area = merged(zones.values()) if isinstance(area, Mapping) else area
    if not parts_of(area):
        raise PepitaError("The area has no polygon.")
    crs = crs or (samples.frame.crs if samples else "")
    frame, notes = (samples.frame, []) if samples else frame_for(rim_points(area, math.inf), crs)
    frame, samples = _confined(frame, samples, area, (within, barriers), crs, notes)
    if model is not None:
        model = _suited(model, frame, notes)
    share = (
        CLOSE_SHARE * (model is None and pattern != "grid") if close_share is None else close_share
    )
    existing = placed(np.empty((0, 2)), frame) if samples is None else as_taken(samples, model)
    flat, *parts = (
        moved(own, lambda xy: frame.project(xy, crs)) for own in (area, *zones.values())
    )
    flat, *parts = (_open_part(shape, frame) for shape in (flat, *parts))
    if not all(map(parts_of, (flat, *parts))):
        raise _no_open_ground()
    spacing = None
    if hectares is not None:
        square = 1e4 * hectares / _square_metres(flat, frame, notes)
        count, spacing = max(round(flat.area / square), len(zones), 1), math.sqrt(square)
    _check_count(count, len(zones))
    planner = _Planner(
        flat, existing, model, share, seed, _Layout(pattern == "grid", spacing, parts)
    )
    if count is None and target_error is not None:
        count = planner.count_for(target_error, stage(progress, 0, 0.85))
        notes.append(
            Message(
                "New samples needed for an error of {error}: {count}.",
                error=target_error,
                count=count,
            )
        )
    count = max(count, len(zones)) if count else 0
    xy, close = planner.places(count, True, stage(progress, 0.85 * bool(target_error), 0.95))
    after = planner.variance(count, True)
    order = walking_order(xy, frame, stage(progress, 0.95, 1))
    walk = walk_length(xy[order], frame)
    notes += planner.notes(xy)
    if len(xy) != count:
        notes.append(
            Message(
                "A regular grid has room for {count} samples here, and not {asked}.",
                count=len(xy),
                asked=count,
            )
        )
    names = [
        next((n for n, own in zip(zones, parts) if contains(own, at[None])[0]), "")
        for at in xy[order]
        if zones
    ]
    places = frame.restore(xy[order], crs) if count else xy
    return Plan(
        places,
        close[order],
        walk,
        planner.variance(0, True),
        after,
        planner.curve,
        frame,
        tuple(notes),
        tuple(names),
        flat,
    )


def check_request(
    count: int | None,
    target: float | None,
    share: float | None,
    modelled: bool,
    hectares: float | None = None,
) -> None:
    if [count, target, hectares].count(None) != 2:
        raise PepitaError(
            "Give just one of these: the number of new samples, the hectares for each, or a "
            "target error."
        )
    if hectares is not None:
        check_positive("hectares", hectares)
    if count is not None:
        check_between("count", count, 1, MOST_POINTS)
    if target is not None:
        check_positive("target_error", target)
        if not modelled:
            raise PepitaError(
                "A target error needs a variogram. Give a model file, or existing samples and "
                "their field."
            )
    check_between("close_share", share or 0, 0, 0.5)


def _square_metres(area: Any, frame: Frame, notes: list[Message]) -> float:
    """On the ground, in a square unit of the frame. UTM's own are near enough."""
    if not frame.crs:
        notes.append(Caution("The area has no CRS, so its unit is taken to be the metre."))
    if not frame.crs or frame.centre is not None:
        return 1.0
    true = float(ground_sides(np.array(area.centroid.coords[0]), frame.crs).prod())
    own = describe(frame.crs).unit_size ** 2
    return own if abs(true / own - 1) < NEAR_ENOUGH else true


def _check_count(count: int | None, zones: int) -> None:
    if count is not None and count < zones:
        raise PepitaError(
            "{count} samples are too few for {zones} zones, each of which needs one.",
            count=count,
            zones=zones,
        )
    if max(count or 0, zones) > MOST_POINTS:
        raise PepitaError(
            "That would be {count} samples, and the limit is {most}. Check the hectares for "
            "each, and the zones.",
            count=max(count or 0, zones),
            most=MOST_POINTS,
        )


def _confined(
    frame: Frame,
    samples: Samples | None,
    area: Any,
    shapes: tuple[Any, Any],
    crs: str,
    notes: list[Message],
) -> tuple[Frame, Samples | None]:
    """The frame with a mesh over both the area and the samples, and those moved to open ground."""
    within, barriers = shapes
    if within is None and barriers is None:
        return frame, samples
    xy = frame.project(rim_points(area, math.inf), crs)
    if samples is not None:
        xy = np.vstack([xy, samples.xy])
    given = checked("within", within, lines=False), checked("barriers", barriers, lines=True)
    in_its_crs = (shape and moved_whole(shape, ring_mover(crs, frame.crs)) for shape in given)
    ground = Barriers.around(xy, *(in_frame(shape, frame, xy) for shape in in_its_crs))
    if not ground.ground.area:
        raise _no_open_ground()
    frame = replace(frame, barriers=ground)
    if samples is not None:
        samples = confined(replace(samples, frame=frame, notes=()), None, None)
        notes += samples.notes
    notes += about_barriers(frame)
    return frame, samples


def _open_part(shape: Any, frame: Frame) -> Any:
    if (barriers := frame.barriers) is None:
        return shape
    if barriers.within is not None:
        shape = merged([shape.intersection(barriers.within)])
    return merged([shape.difference(barriers.land)]) if shape.area and barriers.land.area else shape


def _no_open_ground() -> PepitaError:
    return PepitaError(
        "The area, or one of its zones, has no open ground. Check the shore and the barriers."
    )


def _suited(model: Model, frame: Frame, notes: list[Message]) -> Model:
    said = len(model.notes)
    model = among_barriers(in_unit(model, frame.unit), frame)
    notes += model.notes[said:]
    if not model.transform.is_identity:
        notes.append(
            Caution(
                "Errors and variances are on {scale}, as the model is.", scale=model.transform.label
            )
        )
    return model


class _Layout(NamedTuple):
    grid: bool = False
    spacing: float | None = None
    """Of a grid. None: whatever gives the count."""
    zones: Sequence[Any] = ()


class _Planner:
    """Everything is in the frame. A count always gives the same plan, which is made only once."""

    def __init__(
        self,
        area: Any,
        existing: Samples,
        model: Model | None,
        share: float,
        seed: int,
        layout: _Layout,
    ) -> None:
        self._area, self._existing, self._model = area, existing, model
        self._share, self._seed, self._layout = share, seed, layout
        self._checks = lattice(area, _CHECKS, np.random.default_rng([seed, 0]))
        self._plans: dict[tuple[int, bool], tuple[np.ndarray, np.ndarray]] = {}
        self._variances: dict[tuple[int, bool], float] = {}

    @property
    def curve(self) -> np.ndarray:
        """The best plan for each count that was tried."""
        known = {count: variance for (count, _), variance in sorted(self._variances.items())}
        rows = np.reshape(list(known.items()), (-1, 2)) ** np.array([1, 0.5])
        return rows[np.isfinite(rows[:, 1]) & (rows[:, 0] + len(self._existing) > 0)]

    def places(
        self, count: int, best: bool, progress: Progress = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Even coverage, which with `best` is then improved under the model."""
        if (count, best) not in self._plans and count and self._layout.zones:
            self._plans[count, best] = self._by_zone(count, best, progress)
        if (count, best) not in self._plans:
            rng, close = (
                np.random.default_rng([self._seed, 1]),
                min(round(self._share * count), count // 2),
            )
            xy = (
                self._spread(count - close, best, rng, progress) if count else self._existing.xy[:0]
            )
            spacing = math.sqrt(self._area.area / max(count - close + len(self._existing), 1))
            pairs = close_partners(
                self._area, xy, min(close, len(xy)), spacing, rng, self._existing.frame
            )
            self._plans[count, best] = (
                np.vstack([xy, pairs]),
                np.arange(len(xy) + len(pairs)) >= len(xy),
            )
        return self._plans[count, best]

    def _by_zone(self, count: int, best: bool, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        zones, made = self._layout.zones, []
        for at, (zone, own) in enumerate(zip(zones, shared_out(count, [z.area for z in zones]))):
            part = _Planner(
                zone,
                self._existing,
                self._model,
                self._share,
                self._seed,
                _Layout(self._layout.grid),
            )
            made.append(part.places(own, best, step(progress, at, len(zones))))
        xy, close = zip(*made)
        return np.vstack(xy), np.concatenate(close)

    def _spread(
        self, count: int, best: bool, rng: np.random.Generator, progress: Progress
    ) -> np.ndarray:
        if self._layout.grid:
            return regular_grid(
                self._area, count, None if self._share else self._layout.spacing, progress
            )
        model, existing = self._model, self._existing
        points = lattice(self._area, int(np.clip(60 * count, 6000, 100_000)), rng)
        if len(points) < count:
            raise PepitaError("The area is too thin to hold {count} samples.", count=count)
        # Even, in the plane where the model is the same in all directions.
        axes = None if model is None else covariance_of(model.averaged()[0][1]).metric()
        plane, fixed = (unfolded(xy, existing.frame, axes) for xy in (points, existing.xy))
        xy = points[covering(plane, count, fixed, rng, stage(progress, 0, 0.2))]
        if not best or model is None or count > MOST_OPTIMISED or not model.averaged()[0][1].psill:
            return xy
        points = np.vstack([xy, lattice(self._area, int(np.clip(12 * count, 1500, 3000)), rng)])
        errors = ErrorCovariances(model, points, existing, count)
        better = points[errors.improved(np.arange(count), stage(progress, 0.2, 1))]
        return min((better, xy), key=self._mean_variance)

    def variance(self, count: int, best: bool, progress: Progress = None) -> float:
        if (count, best) not in self._variances:
            self._variances[count, best] = self._mean_variance(
                self.places(count, best, progress)[0]
            )
        return self._variances[count, best]

    def _mean_variance(self, xy: np.ndarray) -> float:
        model, sampled = self._model, with_new(self._existing, xy)
        if model is None or len(sampled) < _fewest(model):
            return model.sill if model and model.has_sill and not len(sampled) else math.nan
        return float(variances(model, sampled, self._checks).mean())

    def count_for(self, error: float, progress: Progress) -> int:
        """Doubling finds a count that is enough, and halving the least."""
        members = self._model.averaged() if self._model else []
        floor = math.sqrt(sum(weight * member.nugget for weight, member in members))
        if error <= floor:
            raise PepitaError(
                "No number of samples can reach an error of {error}: the nugget alone gives "
                "{floor}. Choose a larger target, or lower the nugget with composite samples or "
                "more precise measurements.",
                error=error,
                floor=floor,
            )
        if len(self._existing) and self._reaches(error, 0, True):
            return 0
        if error < _HOPELESS * (best := self._least_error()):
            raise _too_few(best, floor)
        high = max(_fewest(members[0][1]) - len(self._existing), 1)
        low, least, steps = high - 1, high - 1, math.log2(MOST_POINTS)
        while not self._reaches(
            error, high, False, stage(progress, *[0.4 * math.log2(high) / steps] * 2)
        ):
            if high == MOST_POINTS:
                raise _too_few(math.sqrt(self.variance(high, False)), floor)
            low, high = high, min(2 * high, MOST_POINTS)
        high = self._halved(low, high, False, error, stage(progress, 0.4, 0.6))
        if high > MOST_OPTIMISED or not self._reaches(error, high, True, stage(progress, 0.6, 0.6)):
            self._plans[high, True], self._variances[high, True] = (
                self.places(high, False),
                self.variance(high, False),
            )
            return high
        return self._halved(
            max(int(0.6 * high) - 1, least), high, True, error, stage(progress, 0.6, 1)
        )

    def _reaches(self, error: float, count: int, best: bool, progress: Progress = None) -> bool:
        return math.sqrt(self.variance(count, best, progress)) <= error

    def _least_error(self) -> float:
        """In the middle of a regular grid of the most samples there could be, with no barrier."""
        # A grid is the worst of plans for a zonal model.
        if self._model is None or any(not own.ratio for own in self._model.structures):
            return 0.0
        axes = covariance_of(self._model.averaged()[0][1]).metric()
        axes = np.eye(2) if axes is None else axes
        area, rng = moved(self._area, lambda xy: xy @ axes.T), np.random.default_rng(0)
        grid = lattice(area, MOST_POINTS + len(self._existing), rng)
        middle = area.representative_point().coords[0]
        near = grid[np.argsort(np.hypot(*(grid - middle).T))[:400]]
        # Places between the innermost.
        checks = (rng.dirichlet(np.ones(3), 200)[:, :, None] * rng.choice(near[:9], (200, 3))).sum(
            1
        )
        back = np.linalg.inv(axes).T
        return math.sqrt(variances(self._model, placed(near @ back, Frame()), checks @ back).mean())

    def _halved(self, low: int, high: int, best: bool, error: float, progress: Progress) -> int:
        """To the sample, or among many to 2%."""
        turn = 0
        while high - low > max(1, 0.02 * high):
            middle, turn = (low + high) // 2, turn + 1
            enough = self._reaches(error, middle, best, step(progress, min(turn, 6) - 1, 6))
            low, high = (low, middle) if enough else (middle, high)
        return high

    def notes(self, xy: np.ndarray) -> list[Message]:
        sampled, parts = np.vstack([self._existing.xy, xy]), parts_of(self._area)
        missed = sum(not contains(part, sampled).any() for part in parts)
        note = Caution(
            "Parts of the area that get no sample: {count} of {total}. Plan more samples, or plan "
            "those parts on their own.",
            count=missed,
            total=len(parts),
        )
        return [note] if missed else []


def _too_few(reached: float, floor: float) -> PepitaError:
    return PepitaError(
        "Even {count} new samples leave an error of {reached}. The nugget alone gives {floor}, so "
        "choose a larger target.",
        count=MOST_POINTS,
        reached=reached,
        floor=floor,
    )


def _fewest(model: Model) -> int:
    """For kriging with this trend."""
    return {"constant": 2, "linear": 4, "quadratic": 7}[model.trend]
