"""One field's study, which is a page of the layer's notebook, and its form in JSON."""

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
    accept_if,
    between,
    boolean,
    finite_number,
    list_of,
    of_type,
    one_of,
    optional,
    positive_number,
    tuple_of,
    valid_text,
)
from .state import DIRECTIONS, NUGGET, NUGGET_INDEX, Draft, MeanChoices, ParameterKey, View

_VIEW_CHECKS = {
    "estimator": one_of(ESTIMATORS),
    "overlays": list_of(one_of(ESTIMATORS)),
    "max_lag": optional(positive_number),
    "lags": between(1, MOST_LAGS, whole=True),
    "directions": one_of(DIRECTIONS),
    "azimuth": between(-360, 360),
    "tolerance": between(0, 90),
    "bandwidth": optional(positive_number),
    "edges": list_of(finite_number),
    "step": optional(positive_number),
    "step_tolerance": optional(positive_number),
}
_check_lambda = between(-10, 10)
_check_bounds = tuple_of(optional(finite_number), optional(finite_number))
_check_parameter_key = tuple_of(between(low=NUGGET_INDEX, whole=True), valid_text)
_LOCKABLE_IN_A_STRUCTURE = ("psill", "range", "kappa", "azimuth", "ratio")


@dataclass(frozen=True)
class FieldStudy:
    """All that is saved of the work on one field."""

    view: View
    draft: Draft
    candidates: tuple[Model, ...]
    minimum: float | None
    maximum: float | None
    errors: str = ""
    """The field of error variances."""
    unread: tuple[str, ...] = field(default=(), compare=False)
    """The names of the saved entries that could not be read, and have their defaults."""

    @property
    def affects_the_map(self) -> bool:
        """Whether the user chose anything that makes the map differ from the automatic one."""
        has_bounds = self.minimum is not None or self.maximum is not None
        return not self.draft.untouched or has_bounds or bool(self.errors)

    @property
    def model(self) -> Model | None:
        """The model with its bounds, or None if it is not fitted or Pepita would make it anyway."""
        if self.draft.model is None or self.draft.outdated or not self.affects_the_map:
            return None
        return with_bounds(self.draft.model, self.minimum, self.maximum)

    def to_entry(self) -> dict[str, Any] | None:
        """The study as JSON's values, or None when it holds nothing worth keeping."""
        if not (self.affects_the_map or self.candidates or self.view != View()):
            return None
        draft = self.draft
        model_text = None
        if draft.model is not None and self.affects_the_map:
            model_text = model_to_json(draft.model)
        return {
            "view": vars(self.view),
            "trend": draft.mean.trend,
            "boxcox": _transform_entry(draft.mean.transform),
            "model": model_text,
            "automatic": draft.automatic,
            "outdated": draft.outdated and self.affects_the_map,
            "locks": sorted(draft.locks),
            "candidates": [model_to_json(model) for model in self.candidates],
            "bounds": [self.minimum, self.maximum],
            "errors": self.errors,
        }

    @classmethod
    def from_entry(cls, entry: object) -> FieldStudy:
        """Reads all that it can of a saved entry, and names the remainder in `unread`."""
        # An entry that is no JSON object is left unread as a whole, under the name "study".
        saved = SavedEntries(entry if isinstance(entry, dict) else {"study": entry})
        saved_view = SavedEntries(saved.take("view", of_type(dict), default={}))
        view = View(**saved_view.take_all(_VIEW_CHECKS))
        draft = _read_draft(saved)

        # Each candidate is an entry of its own, so that a damaged one costs no other.
        model_texts = saved.take("candidates", of_type(list), default=[])
        texts_by_name = {f"candidate {n}": text for n, text in enumerate(model_texts, start=1)}
        saved_candidates = SavedEntries(texts_by_name)
        candidates = saved_candidates.take_all(dict.fromkeys(texts_by_name, _read_model))

        minimum, maximum = saved.take("bounds", _check_bounds, default=(None, None))
        errors = saved.take("errors", valid_text, default="")
        unread = (*saved_view.unread, *saved.unread, *saved_candidates.unread)
        return cls(view, draft, tuple(candidates.values()), minimum, maximum, errors, unread)


def _transform_entry(transform: Transform) -> object:
    if transform.shift:
        return {"boxcox": transform.boxcox, "shift": transform.shift}
    return transform.boxcox


def _read_draft(saved: SavedEntries) -> Draft:
    model = saved.take("model", optional(_read_model))
    default_mean = MeanChoices() if model is None else MeanChoices.of(model)
    trend = saved.take("trend", one_of(TRENDS), default_mean.trend)
    transform = saved.take("boxcox", _read_transform, default_mean.transform)
    locks = saved.take("locks", list_of(lambda lock: _read_lock(lock, model)), default=())
    outdated = saved.take("outdated", boolean, default=False)
    automatic = saved.take("automatic", boolean, default=False)
    return Draft(
        MeanChoices(trend, transform),
        model,
        frozenset(locks),
        outdated=outdated or model is None,
        automatic_model=model if automatic else None,
    )


def _read_model(saved: object) -> Model:
    return model_from_json(valid_text(saved))


def _read_transform(saved: object) -> Transform:
    """A transform from None, a name, a Box-Cox lambda, or a lambda with a shift."""
    if saved is None or isinstance(saved, str):
        return Transform.read(saved)
    if isinstance(saved, dict):
        accept_if(saved.keys() == {"boxcox", "shift"}, saved)
        return Transform.read(_check_lambda(saved["boxcox"]), finite_number(saved["shift"]))
    return Transform.read(_check_lambda(saved))


def _read_lock(saved: object, model: Model | None) -> ParameterKey:
    """A lock, which must name the nugget or a parameter of one of the model's structures."""
    key = _check_parameter_key(saved)
    index, name = key
    structure_count = 0 if model is None else len(model.structures)
    in_a_structure = 0 <= index < structure_count and name in _LOCKABLE_IN_A_STRUCTURE
    return accept_if(key == NUGGET or in_a_structure, key)
