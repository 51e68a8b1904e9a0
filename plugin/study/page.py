"""One field's study, and how it is saved."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ...core.model.file import model_from_json, model_to_json
from ...core.model.model import Model
from ...core.model.variable_bounds import with_bounds
from ...core.samples.trend import TRENDS
from ...core.transforms.transform import Transform
from ...core.variogram.estimators import ESTIMATORS
from ...core.variogram.lags import MOST_LAGS
from .entries import (
    SavedEntries,
    between,
    checked,
    each,
    flag,
    of_type,
    one_of,
    optional,
    positive,
    text,
    together,
)
from .state import DIRECTIONS, NUGGET, Draft, Key, MeanChoices, View

_VIEW = {
    "estimator": one_of(ESTIMATORS),
    "overlays": each(one_of(ESTIMATORS)),
    "max_lag": optional(positive),
    "lags": between(1, MOST_LAGS, whole=True),
    "directions": one_of(DIRECTIONS),
    "azimuth": between(-360, 360),
    "tolerance": between(0, 90),
    "bandwidth": optional(positive),
    "edges": each(between()),
    "step": optional(positive),
    "step_tolerance": optional(positive),
}
_LAMBDA = between(-10, 10)
_LOCKABLE = ("psill", "range", "kappa", "azimuth", "ratio")


@dataclass(frozen=True)
class FieldStudy:
    view: View
    draft: Draft
    candidates: tuple[Model, ...]
    minimum: float | None
    maximum: float | None
    errors: str = ""
    unread: tuple[str, ...] = field(default=(), compare=False)
    """The saved entries that could not be read, and have their defaults."""

    @property
    def shapes_the_map(self) -> bool:
        return (
            not self.draft.untouched
            or (self.minimum, self.maximum) != (None, None)
            or bool(self.errors)
        )

    @property
    def model(self) -> Model | None:
        """With its bounds, if its map is not the one that Pepita would make anyway."""
        if self.draft.model is None or self.draft.outdated or not self.shapes_the_map:
            return None
        return with_bounds(self.draft.model, self.minimum, self.maximum)

    def entry(self) -> dict[str, Any] | None:
        """None when there is nothing to keep."""
        if not (self.shapes_the_map or self.candidates or self.view != View()):
            return None
        draft, transform = self.draft, self.draft.mean.transform
        shifted = {"boxcox": transform.boxcox, "shift": transform.shift}
        return {
            "view": vars(self.view),
            "trend": draft.mean.trend,
            "boxcox": shifted if transform.shift else transform.boxcox,
            "model": model_to_json(draft.model) if draft.model and self.shapes_the_map else None,
            "automatic": draft.automatic,
            "outdated": draft.outdated and self.shapes_the_map,
            "locks": sorted(draft.locks),
            "candidates": list(map(model_to_json, self.candidates)),
            "bounds": [self.minimum, self.maximum],
            "errors": self.errors,
        }

    @classmethod
    def of(cls, entry: Any) -> FieldStudy:
        """All that can be read of it."""
        saved = SavedEntries(entry if isinstance(entry, dict) else {"study": entry})
        view, draft = SavedEntries(saved.take("view", of_type(dict), {})), _draft(saved)
        kept = SavedEntries(
            {f"candidate {n}": own for n, own in saved.take("candidates", _numbered, ())}
        )
        minimum, maximum = saved.take("bounds", together(*[optional(between())] * 2), (None, None))
        return cls(
            View(**view.take_all(_VIEW)),
            draft,
            tuple(kept.take_all(dict.fromkeys(kept.unread, _model)).values()),
            minimum,
            maximum,
            errors=saved.take("errors", text, ""),
            unread=(*view.unread, *saved.unread, *kept.unread),
        )


def _draft(saved: SavedEntries) -> Draft:
    model = saved.take("model", optional(_model))
    usual = MeanChoices() if model is None else MeanChoices.of(model)
    mean = MeanChoices(
        saved.take("trend", one_of(TRENDS), usual.trend),
        saved.take("boxcox", _transform, usual.transform),
    )
    locks = saved.take("locks", each(lambda key: _lock(key, model)), ())
    outdated, automatic = saved.take("outdated", flag, False), saved.take("automatic", flag, False)
    chosen = model if automatic else None
    return Draft(mean, model, frozenset(locks), outdated=outdated or model is None, chosen=chosen)


def _numbered(values: Any) -> list[tuple[int, Any]]:
    return list(enumerate(of_type(list)(values), 1))


def _model(saved: Any) -> Model:
    return model_from_json(text(saved))


def _transform(saved: Any) -> Transform:
    if isinstance(saved, dict):
        checked(saved, saved.keys() == {"boxcox", "shift"})
        return Transform.read(_LAMBDA(saved["boxcox"]), between()(saved["shift"]))
    return Transform.read(saved if saved is None or isinstance(saved, str) else _LAMBDA(saved))


def _lock(saved: Any, model: Model | None) -> Key:
    index, name = key = together(between(-1, whole=True), text)(saved)
    count = 0 if model is None else len(model.structures)
    return checked(key, key == NUGGET or (0 <= index < count and name in _LOCKABLE))
