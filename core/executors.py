"""Work on any `concurrent.futures.Executor`, whose workers each get the large part only once.

An executor cannot be told to send something to every worker. So a task first goes without it, and
a worker that lacks it says so.
"""

from __future__ import annotations

import itertools
import os
import platform
import threading
import uuid
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from dataclasses import dataclass
from typing import Any, Callable, NamedTuple

from .messages import PepitaError
from .progress import PATIENCE, Progress, advance, without_threads

# Tasks that are out at once. Their results may all wait in memory.
MOST_OUT = 128
_KEPT, _DRAINING = 2, 10.0
_at_home, _received, _receiving = dict[str, Any](), dict[str, Any](), threading.Lock()


@dataclass(frozen=True, eq=False)
class Parcel:
    """Keeps Dask from looking for tasks of its own inside."""

    content: Any


class _Answer(NamedTuple):
    worker: tuple[str, int]
    lacking: bool
    result: Any = None


def as_they_come(
    work: Callable[[Any, Any], Any],
    shared: Any,
    items: Iterable[Any],
    count: int,
    executor: Executor,
    progress: Progress = None,
) -> Generator[Any, None, None]:
    """Yields `work(shared, item)` for each of the `count` items. A failure is raised as it was."""
    token, parcel = uuid.uuid4().hex, Parcel(shared)
    out, served = dict[Future, tuple[Any, Any]](), set[Any]()
    waiting, attempts, done = iter(items), itertools.count(), 0

    def send(item: Any, to: Any = None) -> None:
        # Dask would answer a call that it has seen with the same result, hence the attempt.
        task = _task, work, token, parcel if to else None, item, next(attempts)
        out[executor.submit(*task)] = item, to

    # Threads find it here, and so do processes that are forked from now on.
    _at_home[token] = shared
    try:
        while done < count:
            for item in itertools.islice(waiting, MOST_OUT - len(out)):
                send(item)
            advance(progress, done / count)
            # `wait` does not notice a task that was cancelled before any worker took it.
            ended = wait(out, PATIENCE, FIRST_COMPLETED).done | set(filter(Future.cancelled, out))
            for future in [own for own in out if own in ended]:
                item, (worker, lacking, result) = out.pop(future)[0], _answer(future)
                if lacking:
                    # Its answer may be older than the copy that it has by now, or is about to get.
                    has_one = worker in served or any(to == worker for _, to in out.values())
                    send(item, None if has_one else worker)
                    served.discard(worker)
                else:
                    done, served = done + 1, served | {worker}
                    yield result
        advance(progress, 1.0)
    finally:
        del _at_home[token]
        for future in out:
            future.cancel()
        # Before Python 3.11.3, a process pool hangs if it is shut down with these still queued.
        wait(out, _DRAINING)


def _answer(future: Future) -> _Answer:
    try:
        return future.result()
    except CancelledError as error:
        raise PepitaError(
            "The executor gave up a part of the work, so there is no result."
        ) from error


def _task(
    work: Callable[[Any, Any], Any], token: str, parcel: Parcel | None, item: Any, _: int
) -> _Answer:
    if (shared := _at_home.get(token)) is None:
        with _receiving:
            if token not in _received and parcel is not None:
                _received[token] = parcel.content
                for oldest in list(_received)[:-_KEPT]:
                    del _received[oldest]
            shared = _received.get(token)
    worker = platform.node(), os.getpid()
    if shared is None:
        return _Answer(worker, True)
    with without_threads():
        return _Answer(worker, False, work(shared, item))
