"""Reads saved values one by one, so that a damaged one costs no other."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import Any, Callable

Check = Callable[[Any], Any]
"""Gives the value as the dialog holds it, or raises ValueError."""


class SavedEntries:
    def __init__(self, content: Mapping[str, Any]) -> None:
        self._left, self._failed = dict(content), list[str]()

    @property
    def unread(self) -> list[str]:
        """Those that were wrong, and those that nothing asked for."""
        return [*self._failed, *self._left]

    def take(self, name: str, check: Check, default: Any = None) -> Any:
        try:
            return check(self._left.pop(name)) if name in self._left else default
        except ValueError:
            self._failed.append(name)
            return default

    def take_all(self, checks: Mapping[str, Check]) -> dict[str, Any]:
        """Those that are there and right."""
        taken = {name: self.take(name, check, ...) for name, check in checks.items()}
        return {name: value for name, value in taken.items() if value is not ...}


def checked(value: Any, fine: bool) -> Any:
    if not fine:
        raise ValueError(value)
    return value


def of_type(kind: type) -> Check:
    return lambda value: checked(value, type(value) is kind)


def text(value: Any) -> str:
    # JSON can hold half of a surrogate pair, which cannot be written as UTF-8.
    return str(of_type(str)(value).encode().decode())


def one_of(options: Collection[Any]) -> Check:
    return lambda value: checked(value, any(type(value) is type(o) and value == o for o in options))


def between(low: float = -math.inf, high: float = math.inf, whole: bool = False) -> Check:
    kinds = (int,) if whole else (int, float)
    return lambda v: checked(v, type(v) in kinds and abs(v) < 1e308 and low <= v <= high)


def optional(check: Check) -> Check:
    return lambda value: None if value is None else check(value)


def each(check: Check) -> Check:
    return lambda values: tuple(map(check, of_type(list)(values)))


def together(*checks: Check) -> Check:
    def check(values: Any) -> tuple[Any, ...]:
        checked(values, len(of_type(list)(values)) == len(checks))
        return tuple(own(value) for own, value in zip(checks, values))

    return check


flag, positive = of_type(bool), between(math.ulp(0))
