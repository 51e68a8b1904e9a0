"""Reads saved values one by one, so that a damaged one costs no other.

Each value goes through a `Check`. The functions below the class are checks, or make them.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import Any, Callable, TypeVar

Check = Callable[[Any], Any]
"""Takes a value from JSON, and gives it as the dialog holds it, or raises ValueError."""

_Value = TypeVar("_Value")
_MISSING = object()
# JSON can hold NaN, infinities and whole numbers that overflow a float. None of them is below this.
_LARGEST_NUMBER = 1e308


class SavedEntries:
    """The entries of one JSON object. It remembers which of them could not be read."""

    def __init__(self, entries: Mapping[str, Any]) -> None:
        self._untaken = dict(entries)
        self._failed_names: list[str] = []

    @property
    def unread(self) -> list[str]:
        """The names of the entries that failed their checks, and of those not asked for."""
        return [*self._failed_names, *self._untaken]

    def take(self, name: str, check: Check, default: Any = None) -> Any:
        """An entry's checked value, or the default if the entry is missing or wrong."""
        if name not in self._untaken:
            return default
        try:
            return check(self._untaken.pop(name))
        except ValueError:
            self._failed_names.append(name)
            return default

    def take_all(self, checks: Mapping[str, Check]) -> dict[str, Any]:
        """The checked values of those named entries that are there and right."""
        values = {name: self.take(name, check, _MISSING) for name, check in checks.items()}
        return {name: value for name, value in values.items() if value is not _MISSING}


def accept_if(condition: bool, value: _Value) -> _Value:
    """The value, if the condition holds. Otherwise it raises ValueError."""
    if not condition:
        raise ValueError(value)
    return value


def of_type(expected_type: type) -> Check:
    """A check for exactly this type, so that True does not pass for a number."""
    return lambda value: accept_if(type(value) is expected_type, value)


def valid_text(value: object) -> str:
    # JSON can hold half of a surrogate pair, which cannot be written as UTF-8.
    text: str = of_type(str)(value)
    return text.encode().decode()


def one_of(options: Collection[object]) -> Check:
    """A check for one of the options, in the option's own type."""

    def check(value: object) -> object:
        is_option = any(type(value) is type(option) and value == option for option in options)
        return accept_if(is_option, value)

    return check


def between(low: float = -math.inf, high: float = math.inf, whole: bool = False) -> Check:
    """A check for a finite number from `low` to `high`, both included."""
    number_types = (int,) if whole else (int, float)

    def check(value: Any) -> float:
        is_finite_number = type(value) in number_types and abs(value) < _LARGEST_NUMBER
        return accept_if(is_finite_number and low <= value <= high, value)

    return check


def optional(check: Check) -> Check:
    """A check that also lets None through."""
    return lambda value: None if value is None else check(value)


def list_of(check: Check) -> Check:
    """A check for a list of any length, whose values all pass `check`. It gives a tuple."""
    return lambda values: tuple(check(value) for value in of_type(list)(values))


def tuple_of(*checks: Check) -> Check:
    """A check for a list with one value for each of the checks. It gives a tuple."""

    def check_in_turn(saved: object) -> tuple[Any, ...]:
        values = of_type(list)(saved)
        accept_if(len(values) == len(checks), values)
        return tuple(check(value) for check, value in zip(checks, values))

    return check_in_turn


boolean = of_type(bool)
finite_number = between()
positive_number = between(low=math.ulp(0))
