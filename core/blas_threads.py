"""Holds the BLAS to one thread while Pepita's own run, since together they fight over the cores.

QGIS does not ship threadpoolctl. Only libraries that are loaded already are looked into.
"""

from __future__ import annotations

import ctypes
import importlib
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, NamedTuple

# The function that gets the count, and the one that sets it. Wheels rename OpenBLAS's.
_NAMES = [
    *(
        tuple(f"{prefix}openblas_{verb}_num_threads{suffix}" for verb in ("get", "set"))
        for prefix in ("", "scipy_")
        for suffix in ("", "64_")
    ),
    ("MKL_Get_Max_Threads", "MKL_Set_Num_Threads"),
    ("flexiblas_get_num_threads", "flexiblas_set_num_threads"),
]
_lock, _holders, _found_at = threading.Lock(), 0, list[int]()


class Control(NamedTuple):
    get: Any
    set: Any


@cache
def controls() -> tuple[Control, ...]:
    """One for each BLAS in use. None if scipy's cannot be controlled."""
    try:
        own = _controls_in(_libraries("scipy.linalg.cython_blas"))
        both = own and own | _controls_in(_libraries("numpy.linalg._umath_linalg"))
    except (ImportError, OSError, AttributeError):
        return ()
    return tuple(both.values())


def _libraries(module: str) -> list[Any]:
    """Elsewhere a look-up also searches what a library depends on, but not on Windows."""
    path = importlib.import_module(module).__file__
    if sys.platform != "win32":
        return [ctypes.CDLL(path)]
    modules, size = (ctypes.c_void_p * 4096)(), ctypes.c_ulong()
    this_process = ctypes.c_void_p(-1)
    listing = ctypes.WinDLL("kernel32").K32EnumProcessModules
    listing(this_process, modules, ctypes.sizeof(modules), ctypes.byref(size))
    return [ctypes.CDLL("loaded", handle=own) for own in modules if own]


def _controls_in(libraries: list[Any]) -> dict[Any, Control]:
    found = {}
    for library in libraries:
        for getter, setter in _NAMES:
            with suppress(AttributeError):
                control = Control(library[getter], library[setter])
                control.set.restype = None
                found[ctypes.cast(control.set, ctypes.c_void_p).value] = control
    return found


def keep_to_one() -> None:
    """Builds on OpenMP count for each thread apart, so every worker calls this too."""
    for control in controls():
        if control.get() != 1:
            control.set(1)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The last of several that overlap puts back what the first one found."""
    global _holders
    with _lock:
        if not _holders:
            _found_at[:] = [control.get() for control in controls()]
        keep_to_one()
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            for control, count in zip(() if _holders else controls(), _found_at):
                control.set(count)
