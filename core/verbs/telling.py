"""Turns the cautions in a result's notes into Python's warnings."""

from __future__ import annotations

import functools
from typing import Any, Callable, TypeVar, cast

from ..messages import warn

Function = TypeVar("Function", bound=Callable[..., Any])


def with_warnings(function: Function) -> Function:
    """Wraps a function whose result has `notes`, so that a script is warned of its cautions."""

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        result = function(*args, **kwargs)
        warn(*result.notes)
        return result

    return cast(Function, call)
