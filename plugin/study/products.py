"""Results that follow their inputs: each is computed again only when those change."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from ...core.messages import PepitaError
from .tasks import Tasks


class Products:
    def __init__(self, tasks: Tasks, announce: Callable[[str], None]) -> None:
        self._tasks, self._announce = tasks, announce
        self._inputs: dict[str, tuple[Any, ...]] = {}
        self._values: dict[str, Any] = {}
        self.errors: dict[str, PepitaError] = {}

    def get(self, name: str) -> Any:
        """The latest result, which stays on show while the next is computed; or None."""
        return self._values.get(name)

    def want(self, name: str, work: Callable[..., Any], *inputs: Any) -> None:
        """`work` takes the inputs and then a progress callback."""
        if self._inputs.get(name) != inputs:
            self._inputs[name] = inputs
            self.errors.pop(name, None)
            self._tasks.submit(name, partial(work, *inputs), partial(self._set, name))

    def drop(self, *names: str) -> None:
        for name in names:
            self._tasks.cancel(name)
            self._inputs.pop(name, None)
            self.errors.pop(name, None)
            if self._values.pop(name, None) is not None:
                self._announce(name)

    def fail(self, name: str, error: PepitaError) -> None:
        """The inputs are kept, so that what failed is not tried again."""
        self.errors[name] = error
        self._set(name, None)

    def _set(self, name: str, value: Any) -> None:
        self._values[name] = value
        self._announce(name)
