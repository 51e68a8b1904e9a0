"""The user's choices, as values that can be compared, kept and handed to another thread."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

from ...core.messages import Message, phrase
from ...core.model.model import Model
from ...core.transforms.transform import AUTOMATIC, Transform
from ...core.variogram.lags import DEFAULT_LAGS, DEFAULT_TOLERANCE, Direction, LagPlan, lag_plan

Key = tuple[int, str]
"""A parameter: the index of its structure, and its name."""
NUGGET: Key = (-1, "nugget")
DIRECTIONS = {
    0: phrase("All together"),
    1: phrase("One"),
    2: phrase("Two, at right angles"),
    4: phrase("Four, 45° apart"),
}


@dataclass(frozen=True)
class View:
    """Which empirical variograms to estimate."""

    estimator: str = "matheron"
    overlays: tuple[str, ...] = ()
    max_lag: float | None = None
    lags: int = DEFAULT_LAGS
    directions: int = 0
    """How many, evenly spread from `azimuth`. 0 is all directions together."""
    azimuth: float = 0.0
    tolerance: float = DEFAULT_TOLERANCE
    bandwidth: float | None = None
    edges: tuple[float, ...] = ()
    step: float | None = None
    step_tolerance: float | None = None

    @property
    def plan(self) -> LagPlan:
        """Boxes that do not apply are greyed out, and keep their values."""
        step = None if self.edges else self.step
        return lag_plan(self.lags, self.edges, step, step and self.step_tolerance)

    @property
    def reach(self) -> float | None:
        return None if self.edges else self.max_lag

    @property
    def estimators(self) -> list[str]:
        return list(dict.fromkeys([self.estimator, *self.overlays]))

    @property
    def ways(self) -> list[Direction | None]:
        turns = [self.azimuth + 180 * index / self.directions for index in range(self.directions)]
        return [Direction(turn % 180, self.tolerance, self.bandwidth) for turn in turns] or [None]


@dataclass(frozen=True)
class Options:
    """The choices that change no variogram."""

    counts: bool = True
    robust: bool = False
    """Whether the cloud shows roots of differences."""
    envelope: str = "none"
    method: str = "auto"
    page: str = "variograms"
    structure: int = 0
    hull: bool = False
    outline: bool = True
    cell_size: float | None = None
    """In metres, if the samples are in degrees."""
    projected: bool = True
    """Whether samples in degrees get a map in metres."""
    support: str = "point"
    neighbours: int | None = None
    minimum: float | None = None
    maximum: float | None = None
    folder: str = ""
    """Where results are saved. Empty: temporary files."""
    report: bool = False

    @property
    def predicting(self) -> Predicting:
        return Predicting(self.hull, self.outline, self.neighbours, self.minimum, self.maximum)


class Predicting(NamedTuple):
    """Those of the options that the scores and the preview follow."""

    hull: bool
    outline: bool
    neighbours: int | None
    minimum: float | None
    maximum: float | None


@dataclass(frozen=True)
class MeanChoices:
    trend: str = "constant"
    transform: Transform = AUTOMATIC

    @classmethod
    def of(cls, model: Model) -> MeanChoices:
        return cls(model.trend, replace(model.transform, table=None))


@dataclass(frozen=True)
class Draft:
    """What Undo brings back."""

    mean: MeanChoices = MeanChoices()
    model: Model | None = None
    locks: frozenset[Key] = frozenset()
    notes: tuple[Message, ...] = ()
    outdated: bool = True
    """The model belongs to another mean, and serves only as the pattern for the next fit."""
    chosen: Model | None = None
    """What the automatic choice gave."""

    @property
    def automatic(self) -> bool:
        """Whether the user has left the model to Pepita, which may then choose again."""
        return self.model is self.chosen

    @property
    def untouched(self) -> bool:
        """Whether it holds none of the user's work."""
        return self.automatic and self.mean == MeanChoices() and not self.locks


class History:
    def __init__(self) -> None:
        self.past: list[Draft] = []
        self.future: list[Draft] = []

    def record(self, draft: Draft) -> None:
        self.future.clear()
        if not draft.outdated:
            self.past.append(draft)

    def travel(self, now: Draft, back: bool) -> Draft:
        source, target = (self.past, self.future) if back else (self.future, self.past)
        if not source:
            return now
        if not now.outdated:
            target.append(now)
        return source.pop()
