"""Takes the arguments of a call, and refuses an impossible one by its name."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import fields
from typing import Any, TypeVar

from .messages import Message, PepitaError

Options = TypeVar("Options", bound=Any)
"""Any dataclass."""


def options_of(kind: type[Options], arguments: dict[str, Any]) -> Options:
    """Builds a dataclass from those of the arguments that have the names of its fields."""
    return kind(**{field.name: arguments[field.name] for field in fields(kind)})


def check_value(name: str, value: float, is_valid: bool, rule: Message) -> None:
    """Refuses a value that is not valid or not finite. The `rule` says what it must be."""
    if not (is_valid and math.isfinite(value)):
        raise _broken_rule(name, value, rule)


def check_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise _broken_rule(name, value, Message("above zero"))


def check_not_negative(name: str, value: float) -> None:
    if not 0 <= value < math.inf:
        raise _broken_rule(name, value, Message("zero or more"))


def check_between(name: str, value: float, low: float, high: float) -> None:
    """Refuses a value below `low` or above `high`. The ends themselves are allowed."""
    if not (low <= value <= high and math.isfinite(value)):
        raise _broken_rule(name, value, Message("between {low} and {high}", low=low, high=high))


def check_bounds(minimum: float | None, maximum: float | None) -> None:
    """Refuses a variable's bounds if they are not finite or not in order. Either may be absent."""
    for name, value in (("minimum", minimum), ("maximum", maximum)):
        if value is not None and not math.isfinite(value):
            raise _broken_rule(name, value, Message("a finite number"))
    if minimum is not None and maximum is not None and minimum >= maximum:
        raise PepitaError(
            "The minimum, {low}, must be below the maximum, {high}.", low=minimum, high=maximum
        )


def check_option(value: str, options: Collection[str]) -> None:
    """Refuses a value that is not one of the options, and lists those."""
    if not isinstance(value, str) or value not in options:
        raise PepitaError(
            "'{value}' is not known. Use one of: {options}.", value=value, options=list(options)
        )


def _broken_rule(name: str, value: float, rule: Message) -> PepitaError:
    return PepitaError("'{name}' must be {rule}, not {value}.", name=name, rule=rule, value=value)
