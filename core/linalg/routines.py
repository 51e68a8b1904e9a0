"""The few BLAS and LAPACK routines that threads share, called without the interpreter's lock.

scipy's Python wrappers hold that lock. Its Cython tables offer the same routines as C functions,
and ctypes lets go of it. Where a table is not as expected, the wrappers do the work on one core.
"""

from __future__ import annotations

import ctypes
import importlib
import re
from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy.linalg import blas, lapack

from ..blas_threads import controls

# Each one's module, and its arguments: letters, 32-bit integers and doubles, all by reference.
_SIGNATURES = {
    "dgemm": ("cython_blas", "cciiiddididdi"),
    "dgemv": ("cython_blas", "ciiddididdi"),
    "dtrmm": ("cython_blas", "cccciiddidi"),
    "dtrsm": ("cython_blas", "cccciiddidi"),
    "dpotrf": ("cython_lapack", "cidii"),
    "dtrtri": ("cython_lapack", "ccidii"),
}
_KINDS = {"c": r"char \*", "i": r"int \*", "d": r"(?:double|\w+_d) \*"}
# With fewer multiplications, handing the lock over costs more than it frees.
_WORTH = 30_000
_ONE, _ZERO = (ctypes.byref(ctypes.c_double(own)) for own in (1, 0))


@cache
def unlocked() -> dict[str, Any]:
    """All the routines, or none."""
    try:
        return {name: _function(name, *own) for name, own in _SIGNATURES.items()}
    except (ImportError, AttributeError, KeyError, ValueError, TypeError):
        return {}


def _function(name: str, module: str, kinds: str) -> Any:
    capsule = importlib.import_module(f"scipy.linalg.{module}").__pyx_capi__[name]
    # Prototypes of our own, since those of `pythonapi` belong to the whole process.
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    signature = name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    if not re.fullmatch(
        rf"void \({', '.join(map(_KINDS.__getitem__, kinds))}\)", signature.decode()
    ):
        raise ValueError(signature)
    return ctypes.CFUNCTYPE(None)(
        pointer_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, signature)
    )


@lru_cache(4096)
def _whole(number: int) -> Any:
    return ctypes.byref(ctypes.c_int(number))


def _address(array: np.ndarray) -> Any:
    return ctypes.c_void_p(array.ctypes.data)


def _by_columns(matrix: np.ndarray, copy: bool = False) -> np.ndarray:
    if copy or not (matrix.flags.f_contiguous and matrix.flags.behaved and matrix.dtype == float):
        return np.array(matrix, float, order="F")
    return matrix


def product(left: np.ndarray, right: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """`left @ right`, laid out by rows. Some builds of numpy have no optimised BLAS."""
    (rows, inner), (same, columns) = left.shape, right.shape
    out = np.empty((rows, columns)) if out is None else out
    if same != inner or out.shape != (rows, columns) or not out.flags.carray or out.dtype != float:
        raise ValueError("the shapes of a product do not match")
    if not left.size or not right.size:
        out[:] = 0
        return out
    # BLAS works by columns, so it is given the transposes, each in the order that it lies in.
    (one, turn_one), (other, turn_other) = (
        (_by_columns(own), 1) if own.flags.f_contiguous else (_by_columns(own.T), 0)
        for own in (right, left)
    )
    if not (routines := rows * inner * columns > _WORTH and unlocked()):
        blas.dgemm(1.0, one, other, 0.0, out.T, turn_one, turn_other, 1)
    elif columns <= 3 and not turn_other:
        # For so few columns, gemm spends longer repacking the matrix than multiplying.
        for at, column in enumerate(np.array(right.T, float, order="C")):
            sizes, target = (_whole(inner), _whole(rows)), (_address(out[:, at]), _whole(columns))
            factors = _address(other), sizes[0], _address(column), _whole(1)
            routines["dgemv"](b"T", *sizes, _ONE, *factors, _ZERO, *target)
    else:
        turns = (b"T" if own else b"N" for own in (turn_one, turn_other))
        sizes = _whole(columns), _whole(rows), _whole(inner)  # type: ignore[assignment]
        factors = _address(one), _whole(len(one)), _address(other), _whole(len(other))
        routines["dgemm"](*turns, *sizes, _ONE, *factors, _ZERO, _address(out), sizes[0])
    return out


def times_lower(
    lower: np.ndarray, columns: np.ndarray, transposed: bool = False, overwrite: bool = False
) -> np.ndarray:
    """`L columns`, or `L' columns`."""
    return _triangular("dtrmm", lower, columns, transposed, overwrite)


def solve_lower(lower: np.ndarray, columns: np.ndarray, transposed: bool = False) -> np.ndarray:
    """`L^-1 columns`, or `L'^-1 columns`."""
    return _triangular("dtrsm", lower, columns, transposed, False)


def _triangular(
    name: str, lower: np.ndarray, columns: np.ndarray, transposed: bool, overwrite: bool
) -> np.ndarray:
    if not columns.size:
        return columns
    if lower.shape != (len(columns),) * 2:
        raise ValueError("the shapes of a triangular system do not match")
    if not (routines := lower.size * columns.size > _WORTH * len(lower) and unlocked()):
        return getattr(blas, name)(1.0, lower, columns, 0, 1, transposed, 0, overwrite)
    # Columns that lie by rows are worked from the right, as their transpose, which saves a copy.
    turned = overwrite and not columns.flags.f_contiguous
    lower, own = _by_columns(lower), _by_columns(columns.T if turned else columns, not overwrite)
    flags = b"R" if turned else b"L", b"L", b"T" if transposed != turned else b"N", b"N"
    size, rows, count = map(_whole, (len(lower), len(own), own.size // len(own)))
    routines[name](*flags, rows, count, _ONE, _address(lower), size, _address(own), rows)
    return own.T if turned else own


def factor_lower(matrix: np.ndarray) -> np.ndarray:
    """Cholesky's factor, over the lower triangle. The upper one is left as it was."""
    return _in_place("dpotrf", matrix, (b"L",), {"clean": 0, "overwrite_a": 1})


def invert_lower(lower: np.ndarray) -> np.ndarray:
    """The same for the inverse of a triangle."""
    return _in_place("dtrtri", lower, (b"L", b"N"), {"overwrite_c": 1})


def _in_place(name: str, matrix: np.ndarray, flags: tuple, options: dict[str, int]) -> np.ndarray:
    if (
        routines := matrix.shape == (len(matrix),) * 2
        and len(matrix) ** 3 > 6 * _WORTH
        and unlocked()
    ):
        matrix, size, status = _by_columns(matrix), _whole(len(matrix)), ctypes.c_int()
        routines[name](*flags, size, _address(matrix), size, ctypes.byref(status))
        failed = status.value
    else:
        matrix, failed = getattr(lapack, name)(matrix, lower=1, **options)
    if failed:
        raise np.linalg.LinAlgError("not positive definite")
    return matrix


def can_share() -> bool:
    """Whether work that is mostly these routines gains from threads."""
    return bool(unlocked() and controls())
