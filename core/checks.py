"""Takes the arguments of a call, and refuses an impossible one by its name."""

from __future__ import annotations

import math
from dataclasses import fields
from typing import Any, TypeVar

from .messages import Message, PepitaError

Options = TypeVar("Options", bound=Any)


def options_of(kind: type[Options], arguments: dict[str, Any]) -> Options:
    """A dataclass from the arguments that have the names of its fields."""
    return kind(**{field.name: arguments[field.name] for field in fields(kind)})


def check_value(name: str, value: float, fine: bool, rule: Message) -> None:
    if not (fine and math.isfinite(value)):
        raise PepitaError(
            "'{name}' must be {rule}, not {value}.", name=name, rule=rule, value=value
        )


def check_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        check_value(name, value, False, Message("above zero"))


def check_not_negative(name: str, value: float) -> None:
    if not 0 <= value < math.inf:
        check_value(name, value, False, Message("zero or more"))


def check_between(name: str, value: float, low: float, high: float) -> None:
    if not (low <= value <= high and math.isfinite(value)):
        check_value(name, value, False, Message("between {low} and {high}", low=low, high=high))


def check_bounds(minimum: float | None, maximum: float | None) -> None:
    for name, value in (("minimum", minimum), ("maximum", maximum)):
        if value is not None:
            check_value(name, value, True, Message("a finite number"))
    if minimum is not None and maximum is not None and minimum >= maximum:
        raise PepitaError(
            "The minimum, {low}, must be below the maximum, {high}.", low=minimum, high=maximum
        )


def check_option(value: str, options: Any) -> None:
    if not isinstance(value, str) or value not in options:
        raise PepitaError(
            "'{value}' is not known. Use one of: {options}.", value=value, options=list(options)
        )
