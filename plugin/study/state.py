"""The user's choices, as values that can be compared, kept and handed to another thread.

The fields of `View`, and most of those of `Options`, are saved by name in users' projects.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

from ...core.fitting.specification import METHODS
from ...core.messages import Message, phrase
from ...core.model.model import Model
from ...core.transforms.transform import AUTOMATIC, Transform
from ...core.variogram.lags import DEFAULT_LAGS, DEFAULT_TOLERANCE, Direction, LagPlan, lag_plan

ParameterKey = tuple[int, str]
"""Names a parameter of a model: the index of its structure, and its name there."""
NUGGET_INDEX = -1
"""Stands where a structure's index would, for the nugget."""
NUGGET: ParameterKey = (NUGGET_INDEX, "nugget")
VARIANCE_PARAMETERS = ("nugget", "psill")
"""The parameters that are variances, so that their values hold only on one transform's scale."""
DIRECTIONS = {
    0: phrase("All together"),
    1: phrase("One"),
    2: phrase("Two, at right angles"),
    4: phrase("Four, 45° apart"),
}
"""The numbers of directions on offer, with their labels."""


@dataclass(frozen=True)
class View:
    """Says which experimental variograms to estimate: their estimators, lags and directions.

    Choices that do not apply, such as `max_lag` beside `edges`, keep their values while their boxes
    are greyed out. The properties give what is in force.
    """

    estimator: str = "matheron"
    overlays: tuple[str, ...] = ()
    """Further estimators, which are drawn with the main one."""
    max_lag: float | None = None
    lags: int = DEFAULT_LAGS
    """The number of lags."""
    directions: int = 0
    """The number of directions, evenly spaced from `azimuth`. 0 is all directions together."""
    azimuth: float = 0.0
    tolerance: float = DEFAULT_TOLERANCE
    """The angle on either side of a direction, in degrees."""
    bandwidth: float | None = None
    edges: tuple[float, ...] = ()
    """The edges of unequal lags. They override every other choice about the lags."""
    step: float | None = None
    """If it is given, the lags are centred on its multiples."""
    step_tolerance: float | None = None

    @property
    def max_lag_in_force(self) -> float | None:
        return None if self.edges else self.max_lag

    @property
    def step_in_force(self) -> float | None:
        return None if self.edges else self.step

    @property
    def step_tolerance_in_force(self) -> float | None:
        return self.step_tolerance if self.step_in_force else None

    @property
    def lag_plan(self) -> LagPlan:
        return lag_plan(self.lags, self.edges, self.step_in_force, self.step_tolerance_in_force)

    @property
    def estimators(self) -> list[str]:
        """The main estimator and then the overlays, each once."""
        return list(dict.fromkeys([self.estimator, *self.overlays]))

    @property
    def variogram_directions(self) -> list[Direction | None]:
        """The direction of each variogram. None stands for the omnidirectional one."""
        if not self.directions:
            return [None]
        count = self.directions
        azimuths = [self.azimuth + 180 * index / count for index in range(count)]
        return [Direction(azimuth % 180, self.tolerance, self.bandwidth) for azimuth in azimuths]


@dataclass(frozen=True)
class Options:
    """The choices that change no experimental variogram."""

    counts: bool = True
    """Whether the plot shows the number of pairs in each lag."""
    robust: bool = False
    """Whether the cloud shows roots of differences."""
    envelope: str = "none"
    """The replicates that the envelope is made of: "none", "permutation" or "model"."""
    method: str = "auto"
    """The method by which the user's own model is fitted. The automatic choice has its own."""
    page: str = "variograms"
    """The open tab, by the name of the product that it shows."""
    structure: int = 0
    """The index of the structure that is being edited."""
    hull: bool = False
    """Whether the map is clipped to the samples' convex hull."""
    outline: bool = True
    """Whether the map keeps to the sampled area."""
    cell_size: float | None = None
    """The side of a cell. It is in metres if the samples are in degrees."""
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
    def for_prediction(self) -> PredictionOptions:
        return PredictionOptions(
            self.hull, self.outline, self.neighbours, self.minimum, self.maximum
        )


class PredictionOptions(NamedTuple):
    """The options that the scores and the preview depend on. No other one recomputes them."""

    hull: bool
    outline: bool
    neighbours: int | None
    minimum: float | None
    maximum: float | None


@dataclass(frozen=True)
class MeanChoices:
    """The trend, and the transform on whose scale it is fitted."""

    trend: str = "constant"
    transform: Transform = AUTOMATIC

    @classmethod
    def of(cls, model: Model) -> MeanChoices:
        """The choices that lead to a model. A table of normal scores is a result, and left out."""
        return cls(model.trend, replace(model.transform, table=None))


@dataclass(frozen=True)
class Draft:
    """The model being worked on, with its locks, trend and transform: what Undo brings back."""

    mean: MeanChoices = MeanChoices()
    model: Model | None = None
    locks: frozenset[ParameterKey] = frozenset()
    """The parameters that fits and drags leave as they are."""
    notes: tuple[Message, ...] = ()
    outdated: bool = True
    """The model belongs to another mean, and serves only as the template for the next fit."""
    automatic_model: Model | None = None
    """The model that the automatic choice gave."""

    @property
    def automatic(self) -> bool:
        """Whether the user has left the model to Pepita, which may then choose again."""
        return self.model is self.automatic_model

    @property
    def method(self) -> str:
        """The method that the user's model was fitted by, or "auto" if it names none."""
        method = None if self.model is None or self.automatic else self.model.fitted.get("method")
        return method if isinstance(method, str) and method in METHODS else "auto"

    @property
    def untouched(self) -> bool:
        """Whether the draft holds none of the user's work."""
        return self.automatic and self.mean == MeanChoices() and not self.locks


class History:
    """The drafts that Undo and Redo lead to. An outdated one has no model, and is not kept."""

    def __init__(self) -> None:
        self.past: list[Draft] = []
        self.future: list[Draft] = []

    def record(self, draft: Draft) -> None:
        """Keeps the draft that a change is about to replace."""
        self.future.clear()
        if not draft.outdated:
            self.past.append(draft)

    def undo(self, current: Draft) -> Draft:
        """The draft before the current one, or the current one if there is none."""
        return _exchange(current, take_from=self.past, put_on=self.future)

    def redo(self, current: Draft) -> Draft:
        """The draft after the current one, or the current one if there is none."""
        return _exchange(current, take_from=self.future, put_on=self.past)


def _exchange(current: Draft, take_from: list[Draft], put_on: list[Draft]) -> Draft:
    if not take_from:
        return current
    if not current.outdated:
        put_on.append(current)
    return take_from.pop()
