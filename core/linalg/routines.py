"""The few BLAS and LAPACK routines that threads share, called without the interpreter's lock.

scipy's Python wrappers hold that lock. Its Cython tables offer the same routines as C functions,
and ctypes lets go of it. Where a table is not as expected, the wrappers do the work on one core.

The C functions take Fortran's arguments, all by reference, and matrices that lie by columns.
"""

from __future__ import annotations

import ctypes
import importlib
import re
from functools import cache, lru_cache
from typing import Callable

import numpy as np
from scipy.linalg import blas, lapack

from ..blas_threads import controls

_Routine = Callable[..., None]

# Each routine's module, and its arguments: c is a letter, i a 32-bit integer and d a double.
_SIGNATURES = {
    "dgemm": ("cython_blas", "cciiiddididdi"),
    "dgemv": ("cython_blas", "ciiddididdi"),
    "dtrmm": ("cython_blas", "cccciiddidi"),
    "dtrsm": ("cython_blas", "cccciiddidi"),
    "dpotrf": ("cython_lapack", "cidii"),
    "dlauum": ("cython_lapack", "cidii"),
    "dtrtri": ("cython_lapack", "ccidii"),
}
# How Cython spells each kind of argument in a signature.
_C_TYPE_PATTERNS = {"c": r"char \*", "i": r"int \*", "d": r"(?:double|\w+_d) \*"}
# With fewer multiplications, handing the lock over costs more than it frees.
_FEWEST_MULTIPLICATIONS = 30_000
# For so few columns, gemm spends longer repacking the matrix than multiplying.
_MOST_COLUMNS_FOR_GEMV = 3
_ONE = ctypes.byref(ctypes.c_double(1))
_ZERO = ctypes.byref(ctypes.c_double(0))


def gains_from_threads() -> bool:
    """Whether work that is mostly these routines gains from threads."""
    return bool(unlocked() and controls())


def product(left: np.ndarray, right: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """The product `left @ right`, laid out by rows. Some builds of numpy have no optimised BLAS.

    A matrix that lies by rows is its transpose lying by columns. So the BLAS is asked for
    `out' = right' left'`, with each factor passed as it lies, as `a` and `b`.
    """
    rows, inner = left.shape
    right_rows, columns = right.shape
    if out is None:
        out = np.empty((rows, columns))
    shapes_match = right_rows == inner and out.shape == (rows, columns)
    if not shapes_match or not out.flags.carray or out.dtype != float:
        raise ValueError("the shapes of a product do not match")
    if not left.size or not right.size:
        out[:] = 0
        return out

    transpose_a = right.flags.f_contiguous
    transpose_b = left.flags.f_contiguous
    a = _by_columns(right if transpose_a else right.T)
    b = _by_columns(left if transpose_b else left.T)
    routines = unlocked() if rows * inner * columns > _FEWEST_MULTIPLICATIONS else {}
    if not routines:
        blas.dgemm(
            1.0, a, b, beta=0.0, c=out.T, trans_a=transpose_a, trans_b=transpose_b, overwrite_c=1
        )
    elif columns <= _MOST_COLUMNS_FOR_GEMV and not transpose_b:
        # An array is passed as its address, and the step between its columns or its elements.
        sizes = _integer(inner), _integer(rows)
        matrix = _address(b), _integer(inner)
        for number, column in enumerate(np.array(right.T, float, order="C")):
            vector = _address(column), _integer(1)
            result = _address(out[:, number]), _integer(columns)
            routines["dgemv"](b"T", *sizes, _ONE, *matrix, *vector, _ZERO, *result)
    else:
        routines["dgemm"](
            b"T" if transpose_a else b"N",
            b"T" if transpose_b else b"N",
            _integer(columns),
            _integer(rows),
            _integer(inner),
            _ONE,
            _address(a),
            _integer(len(a)),
            _address(b),
            _integer(len(b)),
            _ZERO,
            _address(out),
            _integer(columns),
        )
    return out


def times_lower(
    lower: np.ndarray, columns: np.ndarray, transposed: bool = False, overwrite: bool = False
) -> np.ndarray:
    """The product `L columns` with a lower triangle L, or if `transposed`, `L' columns`."""
    return _apply_triangle("dtrmm", lower, columns, transposed, overwrite)


def solve_lower(
    lower: np.ndarray, columns: np.ndarray, transposed: bool = False, overwrite: bool = False
) -> np.ndarray:
    """The solution `L^-1 columns` for a lower triangle L, or if `transposed`, `L'^-1 columns`."""
    return _apply_triangle("dtrsm", lower, columns, transposed, overwrite)


def factor_lower(matrix: np.ndarray) -> np.ndarray:
    """Cholesky's factor, written over the lower triangle. The upper one is left as it was."""
    return _overwrite_triangle("dpotrf", matrix, (b"L",), {"clean": 0, "overwrite_a": 1})


def invert_lower(lower: np.ndarray) -> np.ndarray:
    """The inverse of a lower triangle, written over it. The upper one is left as it was."""
    return _overwrite_triangle("dtrtri", lower, (b"L", b"N"), {"overwrite_c": 1})


def square_lower(lower: np.ndarray) -> np.ndarray:
    """The lower triangle of `L' L`, written over L. The upper one is left as it was."""
    return _overwrite_triangle("dlauum", lower, (b"L",), {"overwrite_c": 1})


def _apply_triangle(
    name: str, lower: np.ndarray, columns: np.ndarray, transposed: bool, overwrite: bool
) -> np.ndarray:
    """Calls dtrmm or dtrsm, which take the same arguments."""
    if not columns.size:
        return columns
    if lower.shape != (len(columns), len(columns)):
        raise ValueError("the shapes of a triangular system do not match")
    routines = unlocked() if len(lower) * columns.size > _FEWEST_MULTIPLICATIONS else {}
    if not routines:
        wrapper = getattr(blas, name)
        return wrapper(1.0, lower, columns, lower=1, trans_a=transposed, overwrite_b=overwrite)

    # Columns that lie by rows are worked from the right, as `columns' L'`, which saves a copy.
    from_right = overwrite and not columns.flags.f_contiguous
    lower = _by_columns(lower)
    result = _by_columns(columns.T if from_right else columns, copy=not overwrite)
    routines[name](
        b"R" if from_right else b"L",
        b"L",  # The triangle is a lower one.
        b"T" if transposed != from_right else b"N",
        b"N",  # Its diagonal is not all ones.
        _integer(len(result)),
        _integer(result.size // len(result)),
        _ONE,
        _address(lower),
        _integer(len(lower)),
        _address(result),
        _integer(len(result)),
    )
    return result.T if from_right else result


def _overwrite_triangle(
    name: str, matrix: np.ndarray, flags: tuple[bytes, ...], wrapper_options: dict[str, int]
) -> np.ndarray:
    """Calls dpotrf, dtrtri or dlauum, which take n³ / 6 multiplications.

    A matrix that does not lie by columns is copied first, and so is not overwritten.
    """
    size = len(matrix)
    is_worthwhile = matrix.shape == (size, size) and size**3 > 6 * _FEWEST_MULTIPLICATIONS
    routines = unlocked() if is_worthwhile else {}
    if routines:
        matrix = _by_columns(matrix)
        status = ctypes.c_int()
        routines[name](
            *flags, _integer(size), _address(matrix), _integer(size), ctypes.byref(status)
        )
        failed = status.value
    else:
        matrix, failed = getattr(lapack, name)(matrix, lower=1, **wrapper_options)
    if failed:
        raise np.linalg.LinAlgError("not positive definite")
    return matrix


@cache
def unlocked() -> dict[str, _Routine]:
    """The C functions by name: all of them, or none if any is not as expected."""
    try:
        return {
            name: _c_function(name, module, argument_kinds)
            for name, (module, argument_kinds) in _SIGNATURES.items()
        }
    except (ImportError, AttributeError, KeyError, ValueError, TypeError):
        return {}


def _c_function(name: str, module: str, argument_kinds: str) -> _Routine:
    """A routine from one of scipy's Cython tables. Any other signature raises `ValueError`."""
    capsule = importlib.import_module(f"scipy.linalg.{module}").__pyx_capi__[name]
    # Prototypes of our own, since those of `pythonapi` belong to the whole process.
    name_prototype = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    pointer_prototype = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    get_name = name_prototype(("PyCapsule_GetName", ctypes.pythonapi))
    get_pointer = pointer_prototype(("PyCapsule_GetPointer", ctypes.pythonapi))

    # Cython names a capsule by its function's signature.
    signature = get_name(capsule)
    arguments = ", ".join(_C_TYPE_PATTERNS[kind] for kind in argument_kinds)
    if not re.fullmatch(rf"void \({arguments}\)", signature.decode()):
        raise ValueError(signature)
    return ctypes.CFUNCTYPE(None)(get_pointer(capsule, signature))


@lru_cache(4096)
def _integer(number: int) -> object:
    """A reference to a C integer with this value."""
    return ctypes.byref(ctypes.c_int(number))


def _address(array: np.ndarray) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def _by_columns(matrix: np.ndarray, copy: bool = False) -> np.ndarray:
    """The matrix as doubles in Fortran's order. It is copied only if it must be, or on request."""
    if copy or not (matrix.flags.f_contiguous and matrix.flags.behaved and matrix.dtype == float):
        return np.array(matrix, float, order="F")
    return matrix
