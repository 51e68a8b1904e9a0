"""Holds the BLAS to one thread while Pepita's threads run, or the two would fight over the cores.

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
from typing import Callable, NamedTuple

# For each BLAS, the function that gets its number of threads, and the one that sets it.
_NAMES = [
    ("openblas_get_num_threads", "openblas_set_num_threads"),
    # The wheels of numpy and scipy rename OpenBLAS's functions.
    ("openblas_get_num_threads64_", "openblas_set_num_threads64_"),
    ("scipy_openblas_get_num_threads", "scipy_openblas_set_num_threads"),
    ("scipy_openblas_get_num_threads64_", "scipy_openblas_set_num_threads64_"),
    ("MKL_Get_Max_Threads", "MKL_Set_Num_Threads"),
    ("flexiblas_get_num_threads", "flexiblas_set_num_threads"),
]
# From macOS 15 on, each thread sets Apple's Accelerate to one of these for itself.
_ACCELERATE_SEVERAL = 0
_ACCELERATE_SINGLE = 1
# Room in the list of a Windows process's DLLs. Any beyond it would not be searched.
_MOST_DLLS = 4096

_lock = threading.Lock()
# How many `one_blas_thread` blocks are open, and each BLAS's threads before the first of them.
_open_blocks = 0
_original_counts: list[int] = []


class ThreadControl(NamedTuple):
    """The two functions of one BLAS that get and set its number of threads."""

    get: Callable[[], int]
    set: Callable[[int], object]


@cache
def controls() -> tuple[ThreadControl, ...]:
    """A control for each BLAS in use, or none at all if scipy's cannot be controlled."""
    try:
        scipy_controls = _controls_in(_libraries_behind("scipy.linalg.cython_blas"))
        if not scipy_controls:
            return ()
        numpy_controls = _controls_in(_libraries_behind("numpy.linalg._umath_linalg"))
    except (ImportError, OSError, AttributeError):
        return ()
    return tuple((scipy_controls | numpy_controls).values())


def _libraries_behind(module: str) -> list[ctypes.CDLL]:
    """The loaded libraries in which to look for the BLAS of a compiled module.

    A look-up in the module also searches what it depends on, except on Windows. There, every
    library of the process is listed.
    """
    path = importlib.import_module(module).__file__
    if sys.platform != "win32":
        return [ctypes.CDLL(path)]
    handles = (ctypes.c_void_p * _MOST_DLLS)()
    bytes_needed = ctypes.c_ulong()
    this_process = ctypes.c_void_p(-1)
    list_modules = ctypes.WinDLL("kernel32").K32EnumProcessModules
    list_modules(this_process, handles, ctypes.sizeof(handles), ctypes.byref(bytes_needed))
    return [ctypes.CDLL("loaded", handle=handle) for handle in handles if handle]


def _controls_in(libraries: list[ctypes.CDLL]) -> dict[int | None, ThreadControl]:
    """The libraries' controls by their setter's address, so that a shared BLAS counts once."""
    by_address = {}
    for library in libraries:
        for getter_name, setter_name in _NAMES:
            with suppress(AttributeError):
                getter = library[getter_name]
                setter = library[setter_name]
                setter.restype = None
                address = ctypes.cast(setter, ctypes.c_void_p).value
                by_address[address] = ThreadControl(getter, setter)
        with suppress(AttributeError):
            address = ctypes.cast(library["BLASSetThreading"], ctypes.c_void_p).value
            by_address[address] = _accelerate_control(library)
    return by_address


def _accelerate_control(library: ctypes.CDLL) -> ThreadControl:
    """Accelerate takes no count, so 2 stands for as many threads as it likes."""
    get_threading = library["BLASGetThreading"]
    set_threading = library["BLASSetThreading"]
    return ThreadControl(
        get=lambda: 1 if get_threading() == _ACCELERATE_SINGLE else 2,
        set=lambda count: set_threading(_ACCELERATE_SINGLE if count == 1 else _ACCELERATE_SEVERAL),
    )


def keep_to_one() -> None:
    """Sets every BLAS to one thread.

    Accelerate and builds on OpenMP keep a setting for each thread, so every worker calls this too.
    """
    for control in controls():
        if control.get() != 1:
            control.set(1)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Holds every BLAS to one thread inside the block.

    Blocks may overlap. The last to end puts back the numbers of threads that the first one found.
    """
    global _open_blocks
    with _lock:
        if _open_blocks == 0:
            _original_counts[:] = [control.get() for control in controls()]
        keep_to_one()
        _open_blocks += 1
    try:
        yield
    finally:
        with _lock:
            _open_blocks -= 1
            if _open_blocks == 0:
                for control, count in zip(controls(), _original_counts):
                    control.set(count)
