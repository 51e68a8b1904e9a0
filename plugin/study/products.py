"""Results that follow their inputs: each is computed again only when those change."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from ...core.messages import PepitaError
from .tasks import Tasks


class ResultCache:
    """A cache of named results, each computed in the lane of `Tasks` that has its name.

    `on_change` is called with a product's name whenever its value arrives or goes.
    """

    def __init__(self, tasks: Tasks, on_change: Callable[[str], None]) -> None:
        self._tasks = tasks
        self._on_change = on_change
        self._inputs: dict[str, tuple[object, ...]] = {}
        self._values: dict[str, object] = {}
        self.errors: dict[str, PepitaError] = {}

    def get(self, name: str) -> Any:
        """The latest result, which stays on show while the next is computed; or None."""
        return self._values.get(name)

    def request(self, name: str, compute: Callable[..., object], *inputs: object) -> None:
        """Starts `compute(*inputs, progress)`, unless the last request had equal inputs."""
        if self._inputs.get(name) != inputs:
            self._inputs[name] = inputs
            self.errors.pop(name, None)
            work = partial(compute, *inputs)
            self._tasks.submit(name, work, on_result=partial(self._set_value, name))

    def drop(self, *names: str) -> None:
        """Forgets these products, and cancels any work on them."""
        for name in names:
            self._tasks.cancel(name)
            self._inputs.pop(name, None)
            self.errors.pop(name, None)
            if self._values.pop(name, None) is not None:
                self._on_change(name)

    def set_error(self, name: str, error: PepitaError) -> None:
        """Records a failure. The inputs are kept, so that what failed is not tried again."""
        self.errors[name] = error
        self._set_value(name, None)

    def _set_value(self, name: str, value: object) -> None:
        self._values[name] = value
        self._on_change(name)
